package solve_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/solve"
)

// saved is a table in a file, as a parameter. A / in the text is a new line.
func saved(t *testing.T, text string) (games.Param, error) {
	path := filepath.Join(t.TempDir(), "table.csv")
	if err := os.WriteFile(path, []byte(strings.ReplaceAll(text, "/", "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	return solve.ParseParam("@" + path)
}

func indexing(table games.Param, rows, columns int, labels ...string) solve.Problem {
	return solve.Problem{
		Payoff: "A[x][y]", Params: games.Params{"A": table}, Labels: labels,
		XDomain: fmt.Sprint("integer:1:", rows), YDomain: fmt.Sprint("integer:1:", columns),
	}
}

// style is how some program writes a table.
type style struct {
	name            string
	separator       string
	corner          string // "-" leaves out the cell
	header, rowName func(i int) string
	// isHidden marks labels that no reader can tell from entries. Only the formula's indices can show those.
	isHidden bool
}

func numbered(format string, first, step int) func(int) string {
	return func(i int) string { return fmt.Sprintf(format, first+step*i) }
}

var styles = []style{
	{name: "NumPy", separator: " "},
	{name: "clean", separator: ","},
	{name: "pandas", separator: ",", header: numbered("%d", 0, 1), rowName: numbered("%d", 0, 1)},
	{name: "pandas without an index", separator: ",", header: numbered("%d", 0, 1)},
	{name: "pandas without a header", separator: ",", rowName: numbered("%d", 0, 1)},
	{name: "pandas read back", separator: ",", corner: "Unnamed: 0", header: numbered("c%d", 0, 1), rowName: numbered("%d", 0, 1)},
	{name: "a pivot table", separator: ",", corner: "bid", header: numbered("%d", 10, 10), rowName: numbered("%d", 5, 5)},
	{name: "prices", separator: ",", corner: "price", header: numbered("plan %d", 1, 1), rowName: numbered("%d", 10, 10)},
	{name: "prices across", separator: ",", header: numbered("%d", 100, 50)},
	{name: "write.csv", separator: ",", corner: `""`, header: numbered(`"V%d"`, 1, 1), rowName: numbered(`"%d"`, 1, 1)},
	{name: "write.table", separator: " ", corner: "-", header: numbered(`"V%d"`, 1, 1), rowName: numbered(`"%d"`, 1, 1)},
	{name: "write.table unquoted", separator: " ", corner: "-", header: numbered("V%d", 1, 1), rowName: numbered("%d", 1, 1)},
	{name: "write.table of numbers", separator: "\t", corner: "-", header: numbered(`"%d"`, 7, 3), rowName: numbered(`"%d"`, 9, -2)},
	{name: "write.table without a header", separator: " ", rowName: numbered(`"%d"`, 1, 1)},
	{name: "Excel", separator: ";", corner: `Red \ Blue`, header: numbered("Move #%d", 1, 1), rowName: numbered("Move #%d", 1, 1)},
	{name: "words down", separator: "\t", rowName: numbered("row %d", 1, 1)},
	{name: "words down and years across", separator: ",", corner: "name", header: numbered("%d", 2020, 1), rowName: numbered("r%d", 1, 1)},
	{name: "a bordered array", separator: " ", corner: "0", header: numbered("%d", 1, 1), rowName: numbered("%d", 1, 1), isHidden: true},
}

func (s style) write(entries []float64, columns int) string {
	var lines []string
	if s.header != nil {
		var cells []string
		if s.rowName != nil && s.corner != "-" {
			cells = append(cells, s.corner)
		}
		for j := range columns {
			cells = append(cells, s.header(j))
		}
		lines = append(lines, strings.Join(cells, s.separator))
	}
	for i := range len(entries) / columns {
		var cells []string
		if s.rowName != nil {
			cells = append(cells, s.rowName(i))
		}
		for _, entry := range entries[i*columns:][:columns] {
			cells = append(cells, fmt.Sprint(entry))
		}
		lines = append(lines, strings.Join(cells, s.separator))
	}
	return strings.Join(lines, "/")
}

// A table is read right, or else the user is told which flag settles it.
func TestNoSavedTableIsSilentlyMisread(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, s := range styles {
		right, tried := 0, 0
		for range 60 {
			rows, columns := 2+random.IntN(5), 2+random.IntN(5)
			entries, unit := make([]float64, rows*columns), float64(1+3*random.IntN(2))
			for i := range entries {
				entries[i] = float64(random.IntN(19)-9) / unit
			}
			text := s.write(entries, columns)
			table, err := saved(t, text)
			if err != nil {
				t.Fatalf("%s: %q: %v", s.name, text, err)
			}
			for _, problem := range []solve.Problem{indexing(table, rows, columns), {Matrix: &table}} {
				settled, err := problem.Settled()
				told := fmt.Sprint(err)
				if err == nil {
					told = fmt.Sprint(testkit.Must(settled.Build()).Legend.Notes)
				}
				tried++
				if slices.Equal(settled.Params["A"].Values, entries) && err == nil {
					right++
				} else if !strings.Contains(told, "`labels`") {
					t.Errorf("%s: %q is read as %v, and the user is told %s", s.name, text, settled.Params["A"].Values, told)
				}
			}
		}
		isPlain := s.header == nil && s.rowName == nil
		if isPlain && 10*right < 9*tried {
			t.Errorf("%s: only %d of %d tables were read without a flag", s.name, right, tried)
		}
		t.Logf("%s: %d of %d were read without a flag", s.name, right, tried)
	}
}

func TestTablesWithLabelsGiveTheCleanValue(t *testing.T) {
	for _, c := range []struct{ text, labels, note string }{
		{"0,1,2/0,1,-2/-1,0,3/2,-3,0", "", "taken as the columns' names: 0, 1, 2"},
		{`"a" "b" "c"/"1" 0 1 -2/"2" -1 0 3/"3" 2 -3 0`, "", "taken as the rows' names: 1, 2, 3"},
		{"price,a,b,c/10,0,1,-2/20,-1,0,3/30,2,-3,0", "A=both", "taken as the rows' names: 10, 20, 30"},
		{"win,draw,lose,fold/0,1,-2,5/-1,0,3,5/2,-3,0,5", "", "no index reaches column 4 (fold) of A"},
		{",1,2,3/1,0,1,-2/2,-1,0,3/3,2,-3,0", "", "taken as the rows' names"},
		{"id,a,b,c/7,0,1,-2/3,-1,0,3/5,2,-3,0", "", "taken as the rows' names: 7, 3, 5"},
		{"id,b,c/0,1,-2/-1,0,3/2,-3,0", "", "taken as the columns' names: id, b, c"},
		{"Payoffs in 2024,,,,/,,,,/,,a,b,c/,r,0,1,-2/,s,-1,0,3/,t,2,-3,0", "", "line 1 was skipped as a title"},
		{",a,b,c/none,0,1,-2/2,-1,0,3/3+,2,-3,0/Total,1,-2,1", "", `"Total" was read like the other entries`},
	} {
		problem := indexing(testkit.Must(saved(t, c.text)), 3, 3, strings.Fields(c.labels)...)
		result, err := problem.Solve(context.Background(), solve.Options{})
		if err != nil {
			t.Fatalf("%s: %v", c.text, err)
		}
		testkit.Near(t, c.text, result.Value, 0, 1e-12)
		if !strings.Contains(fmt.Sprint(result.Notes), c.note) {
			t.Errorf("%s: the notes %q lack %q", c.text, result.Notes, c.note)
		}
	}
}

func TestATableOfDataKeepsItsFirstColumn(t *testing.T) {
	table := testkit.Must(saved(t, "t,draw,spare/1,4,0/2,6,0/3,8,0"))
	problem := solve.Problem{Payoff: "sum(i,1,3,(D[i][1]*x-D[i][2])^2)-y^2", XDomain: "box:0:9", YDomain: "box:0:1", Params: games.Params{"D": table}}
	result := testkit.Must(problem.Solve(context.Background(), solve.Options{}))
	testkit.Near(t, "the slope", result.X.Points[0], 40.0/14, 1e-6)
}

func TestAListFromPandasLosesItsHeader(t *testing.T) {
	for _, text := range []string{",0/0,5/1,6/2,7", "0,1,2/5,6,7", "a/5/6/7", "name,a/p,5/q,6/r,7"} {
		problem := solve.Problem{Payoff: "a[x]*y", XDomain: "integer:1:3", YDomain: "box:0:1", Params: games.Params{"a": testkit.Must(saved(t, text))}}
		if got := testkit.Must(problem.Settled()).Params["a"].Values; !slices.Equal(got, []float64{5, 6, 7}) {
			t.Errorf("%s is read as %v", text, got)
		}
	}
	problem := solve.Problem{Payoff: "a[x]*y", XDomain: "integer:1:3", YDomain: "box:0:1", Params: games.Params{"a": testkit.Must(saved(t, "0/5/6/7"))}}
	if _, err := problem.Settled(); !strings.Contains(fmt.Sprint(err), "`labels` a=header") {
		t.Errorf("a list with a header of 0 gives %v", err)
	}
}

func TestSlipsInATableAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"1,2,3/4,,6/7,8,9":      "line 2, column 2 is an empty cell",
		"1,2,3/4,5/7,8,9":       "line 2 is ragged",
		"5,2/4,5,6/1,8,9/3,3,3": "line 1 is ragged",
		"1,2,3/4,5,NaN":         "every number must be finite",
		"1,NA,3/4,5,6/7,8,0":    `"NA" is not a number`,
		"4,2,3o/4,5,6/7,8,0":    "could be labels or entries",
		"4,2,3/l,5,6/7,8,0":     "could be labels or entries",
		"0,25/0,5/0,75":         "decimal comma",
		"a,b/c,d":               "no rows of numbers",
	} {
		table, err := saved(t, text)
		if err == nil {
			_, err = solve.Problem{Matrix: &table}.Build()
		}
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %v, and should say %q", text, err, want)
		}
	}
}

func TestAMatrixIsTheRowPlayersWinnings(t *testing.T) {
	table := testkit.Must(saved(t, ",left,right/up,3,-1/down,-2,4/idle,-5,-6"))
	result := testkit.Must(solve.Problem{Matrix: &table}.Solve(context.Background(), solve.Options{}))
	testkit.Near(t, "the value", result.Value, 1, 1e-12)
	for i, want := range []solve.Move{{Name: "up", Probability: 0.6}, {Name: "down", Probability: 0.4}, {Name: "idle"}} {
		testkit.Near(t, want.Name, result.Rows[i].Probability, want.Probability, 1e-12)
		if result.Rows[i].Name != want.Name {
			t.Errorf("row %d is %q", i+1, result.Rows[i].Name)
		}
	}
	losses := testkit.Must(solve.Problem{Matrix: &table, Rows: solve.RowsMinimise}.Solve(context.Background(), solve.Options{}))
	testkit.Near(t, "the value of losses", losses.Value, -5, 1e-12)
}
