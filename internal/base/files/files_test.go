package files

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/papal-go/papal/internal/testkit"
)

func saying(name, text string) File {
	return File{Name: name, Write: func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}}
}

func TestAFailureLeavesTheEarlierSet(t *testing.T) {
	dir := t.TempDir()
	testkit.Must(WriteAll(dir, saying("a", "old")))
	_, err := WriteAll(dir, saying("a", "new"),
		File{Name: "b", Write: func(io.Writer) error { return io.ErrShortWrite }})
	testkit.Refused(t, err, "short write")
	_, err = WriteAll(dir, saying("a", "new"), saying("../b", ""))
	testkit.Refused(t, err, "not a plain file name")
	if testkit.Must(ReadText(filepath.Join(dir, "a"), 99)) != "old" || len(testkit.Must(os.ReadDir(dir))) != 1 {
		t.Error("the folder has changed")
	}
}

func TestDecode(t *testing.T) {
	for _, saved := range []string{"é\n", "\ufeffé\r\n", "\xe9\r", "\xff\xfe\xe9\x00\n\x00", "\x00\xe9\x00\n"} {
		if got := Decode([]byte(saved)); got != "é\n" {
			t.Errorf("%q was read as %q", saved, got)
		}
	}
}
