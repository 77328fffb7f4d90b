package cloudfile

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
)

const clean = "x1,x2,weight\n0.5,-1.25,0.25\n2,0.75,0.75\n"

func npy(header string, order binary.ByteOrder, values ...float64) string {
	file := append([]byte("\x93NUMPY\x01\x00"), byte(len(header)), 0)
	return string(testkit.Must(binary.Append(append(file, header...), order, values)))
}

func utf16(order unicode.Endianness, mark unicode.BOMPolicy) string {
	return testkit.Must(unicode.UTF16(order, mark).NewEncoder().String(clean))
}

var likeClean = map[string]string{
	"clean":                  clean,
	"no header":              "0.5,-1.25,0.25\n2,0.75,0.75",
	"any case and order":     "Weight, X2, x1\n1,-1.25,0.5\n3,0.75,2\n",
	"decimal commas":         "x1;x2;weight\r\n0,5;-1,25;0,25\r\n2;0,75;0,75\r\n;;\r\n",
	"quoted decimal commas":  "x1,x2,weight\n\"0,5\",\"-1,25\",25%\n2,\"0,75\",75%\n",
	"tabs and old line ends": "x1\tx2\tweight\r0.5\t−1.25\t0.25\r2\t0.75\t0.75\r",
	"savetxt":                "# x2 x1 weight\n-1.25e+00 5.0e-01 2.5e-01\n  7.5e-01   2.0e+00 7.5e-01\n",
	"title and comments":     "Run 3, final strategy\n\nx1,x2,weight\n# first\n0.5,-1.25,0.25 # heavy\n\n2,0.75,0.75\n",
	"byte-order mark":        "\ufeff" + clean,
	"code page":              "R\xe9sultats\n" + clean,
	"UTF-16":                 utf16(unicode.LittleEndian, unicode.UseBOM),
	"UTF-16 without a mark":  utf16(unicode.BigEndian, unicode.IgnoreBOM),
	"Excel's sep line":       "sep=;\nx1;x2;weight\n0,5;-1,25;0,25\n2;0,75;0,75\n",
	"pandas":                 ",x1,x2,weight\n0,0.5,-1.25,0.25\n1,2,0.75,0.75\n",
	"R's write.csv":          "\"\",\"x1\",\"x2\",\"weight\"\n\"1\",0.5,-1.25,0.25\n\"2\",2,0.75,0.75\n",
	"R's write.table":        "\"x1\" \"x2\" \"weight\"\n\"1\" 0.5 -1.25 0.25\n\"2\" 2 0.75 0.75\n",
	"npy": npy("{'descr': '<f8', 'fortran_order': False, 'shape': (2, 3), }", binary.LittleEndian, 0.5, -1.25, 0.25, 2,
		0.75, 0.75),
	"npy by column": npy("{'descr': '>f8', 'fortran_order': True, 'shape': (2, 3), }", binary.BigEndian, 0.5, 2, -1.25,
		0.75, 0.25, 0.75),
}

var refused = map[string]string{
	"":                       "no rows",
	"x1,x2\n":                "no rows",
	"x1,x2,weight\n1,2,-1\n": "line 2 has a negative weight",
	"x1,x2,weight\n1,2,0\n":  "weight",
	"x1,x2\n1.5,2\n3\n":      "line 3 is ragged",
	"x1,x2\n1.5,2\n3,4,5\n":  "line 3 is ragged",
	"x1,x2\n1.5,\n":          "line 2, column 2 is an empty cell",
	"1.5,\n2,3\n":            "line 2",
	"x1,x2\n1.5,2\n3,abc\n":  "\"abc\" is not a number",
	"x1,x2\n1.5,2\n#N/A,3\n": "line 3",
	"x1,x2\n1.5,nan\n":       "must be finite",
	"x1,x1\n1,2\n":           "two columns",
	"x1,x3\n1,2\n":           "where x2 should be",
	"x1,x2,wieght\n1,2,3\n":  "wieght",
	"x1;x2\n1.5;2,5\n":       "one decimal mark",
	"x1\tx2\n1,500\t2,250\n": "ambiguous",
	"0,5\n0,25\n":            "ambiguous",
	"about 0.5,1.25\n2,3\n":  "line 1, column 1",
	"PK\x03\x04":             "workbook",
	npy("{'descr': '<f8', 'shape': (999999999, 3), }", binary.LittleEndian, 1): "truncated",
	npy("{'descr': '|O', 'shape': (1,), }", binary.LittleEndian, 1):            "float32",
}

func read(text string, dim int) (cloud.Cloud, error) {
	f, err := Parse("a.csv", []byte(text))
	if err != nil {
		return cloud.Cloud{}, err
	}
	return f.Cloud(dim)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for name, text := range likeClean {
		c, err := read(text, 2)
		if err != nil || !slices.Equal(c.Points, []float64{0.5, -1.25, 2, 0.75}) ||
			!slices.Equal(c.Weights, []float64{0.25, 0.75}) {
			t.Errorf("%s: got %v and the error %v", name, c, err)
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for text, cause := range refused {
		_, err := read(text, 2)
		testkit.Refused(t, err, cause)
	}
	_, err := read(likeClean["no header"], 0)
	testkit.Refused(t, err, "ambiguous whether its last column")
}

func TestPairMatchesColumnsByName(t *testing.T) {
	clouds := testkit.Must(Pair(testkit.Must(Parse("a", []byte("age,height\n1,2.5\n"))),
		testkit.Must(Parse("b", []byte("Height,Age\n2.5,1\n"))), 0))
	if !slices.Equal(clouds[0].Points, clouds[1].Points) {
		t.Errorf("the clouds are %v", clouds)
	}
}

func TestTooLargeAFileIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge.csv")
	file := testkit.Must(os.Create(path))
	defer file.Close()
	if err := file.Truncate(MaxSize + 1); err != nil {
		t.Fatal(err)
	}
	_, err := Read(path)
	testkit.Refused(t, err, "larger than the limit")
}

// FuzzParse checks that whatever is read is a valid cloud, which is written and read back exactly.
func FuzzParse(f *testing.F) {
	for _, text := range likeClean {
		f.Add(text, uint8(2))
	}
	for text := range refused {
		f.Add(text, uint8(0))
	}
	f.Fuzz(func(t *testing.T, text string, dim uint8) {
		c, err := read(text, int(dim%4))
		if err != nil {
			return
		}
		var written bytes.Buffer
		if err := Write(&written, "x", c, true); err != nil {
			t.Fatal(err)
		}
		again, err := read(written.String(), c.Dim)
		if err != nil || !slices.Equal(again.Points, c.Points) || math.Abs(again.Weight(0)-c.Weight(0)) > 1e-12 {
			t.Fatalf("%v came back as %v, with the error %v", c, again, err)
		}
	})
}

func TestColumnsThatAreNoCoordinatesAreLeftOutWithANote(t *testing.T) {
	for text, note := range map[string]string{
		"# Stan\nlp__,accept_stat__,a,b\n-7,0.9,1.5,2\n-8,0.8,3,4\n": "lp__",
		"a,b,species\n1.5,2,cat\n3,4,dog\n":                          "species",
		"cat,p,1.5,2\ndog,q,3,4\n":                                   "column 1",
	} {
		file := testkit.Must(Parse("a.csv", []byte(text)))
		got := testkit.Must(file.Cloud(0)).Points
		if !slices.Equal(got, []float64{1.5, 2, 3, 4}) || !strings.Contains(fmt.Sprint(file.Notes()), note) {
			t.Errorf("%q gives %v, with the notes %q", text, got, file.Notes())
		}
	}
}

func TestHeadersBehindACommentSignAreMatched(t *testing.T) {
	a := testkit.Must(Parse("a", []byte("# a b\n1.5 2\n3 4\n")))
	for _, text := range []string{"# b a\n2 1.5\n4 3\n", "b,a\n2,1.5\n4,3\n", "# my points\n1.5 2\n3 4\n"} {
		clouds := testkit.Must(Pair(a, testkit.Must(Parse("b", []byte(text))), 0))
		if !slices.Equal(clouds[0].Points, clouds[1].Points) {
			t.Errorf("%q gives %v beside %v", text, clouds[1].Points, clouds[0].Points)
		}
	}
}

func TestNPYHeadersInAnySpelling(t *testing.T) {
	for _, header := range []string{
		"{'descr':'|u1','fortran_order':True,'shape':(3,2)}",
		`{"shape": ( 3, 2, ), "fortran_order" : True, "descr": "|u1"}`,
	} {
		data := fmt.Appendf(nil, "\x93NUMPY\x01\x00%c\x00%s\x07\x09\x02\x04\x05\x06", len(header), header)
		got := testkit.Must(testkit.Must(Parse("a.npy", data)).Cloud(2)).Points
		if !slices.Equal(got, []float64{7, 4, 9, 5, 2, 6}) {
			t.Errorf("%s gives %v", header, got)
		}
	}
}

func TestASlipInTheFirstLabelledRowIsReported(t *testing.T) {
	for _, row := range []string{"n/a,1.5,cat", ",1.5,cat", "about 2,1.5,cat"} {
		_, err := Parse("a.csv", []byte("a,b,kind\n"+row+"\n2.5,3,dog\n1,7.5,cat\n"))
		testkit.Refused(t, err, "line 2, column 1")
	}
}

// npz packs files as numpy.savez_compressed does. They come as a name and its contents in turn.
func npz(members ...string) []byte {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for member := range slices.Chunk(members, 2) {
		testkit.Must(testkit.Must(archive.Create(member[0])).Write([]byte(member[1])))
	}
	testkit.Must(0, archive.Close())
	return packed.Bytes()
}

func TestHalfFloatsAndALoneArrayInAnArchiveAreRead(t *testing.T) {
	array := npy("{'descr': '>f2', 'fortran_order': False, 'shape': (4,), }", binary.BigEndian) + "\x3c\x00\xc1\x00\x00\x01\x7b\xff"
	for _, data := range [][]byte{[]byte(array), npz("arr_0.npy", array)} {
		got := testkit.Must(testkit.Must(Parse("a", data)).Cloud(1)).Points
		if !slices.Equal(got, []float64{1, -2.5, 0x1p-24, 65504}) {
			t.Errorf("the points are %v", got)
		}
	}
	for cause, data := range map[string][]byte{
		`2 arrays, ["x" "w"]`: npz("x.npy", array, "w.npy", array),
		"workbook":            npz("xl/workbook.xml", ""),
		"truncated":           npz("x.npy", array)[:60],
	} {
		_, err := Parse("a", data)
		testkit.Refused(t, err, cause)
	}
}

func TestAMeasuredWeightIsACoordinateWhenItIsAskedFor(t *testing.T) {
	const measured, summing = "height,weight\n160,50\n180,60\n", "height,weight\n160,0.25\n180,0.75\n"
	both := []string{"height", "weight"}
	for _, c := range []struct {
		text       string
		columns    []string
		dim, notes int
	}{{measured, both, 2, 0}, {measured, nil, 1, 1}, {measured, both[:1], 1, 1}, {summing, nil, 1, 0}, {summing, both, 1, 0}} {
		file := testkit.Must(parse("a.csv", []byte(c.text), c.columns))
		if got := testkit.Must(file.Cloud(0)); got.Dim != c.dim || len(file.Notes()) != c.notes {
			t.Errorf("%+v gives %+v, with the notes %q", c, got, file.Notes())
		}
	}
}
