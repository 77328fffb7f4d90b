package main

import (
	"encoding/json"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/papal-go/papal/internal/testkit/seed"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"papal": main, "extended": extended})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Setup: func(env *testscript.Env) error {
		env.Setenv("SEED", strconv.FormatUint(seed.Of(1), 10))
		return nil
	}, Cmds: map[string]func(*testscript.TestScript, bool, []string){
		"between": between, "refused": refused, "notepad": notepad,
	}})
}

// between FILE KEY LO HI checks a number in a JSON object.
func between(ts *testscript.TestScript, _ bool, args []string) {
	var object map[string]json.RawMessage
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[0])), &object))
	var numbers [3]float64
	for i, text := range []string{string(object[args[1]]), args[2], args[3]} {
		var err error
		numbers[i], err = strconv.ParseFloat(text, 64)
		ts.Check(err)
	}
	if numbers[0] < numbers[1] || numbers[0] > numbers[2] {
		ts.Fatalf("%s is %v", args[1], numbers[0])
	}
}

// refused STATUS CAUSE ARGS... checks that papal fails with that status and names the cause.
func refused(ts *testscript.TestScript, _ bool, args []string) {
	err, complaint := ts.Exec("papal", args[2:]...), ts.ReadFile("stderr")
	if err == nil || err.Error() != "exit status "+args[0] || !strings.Contains(complaint, args[1]) ||
		strings.Contains(complaint, "goroutine") {
		ts.Fatalf("papal ended with %v", err)
	}
}

// notepad FILE saves a file again with a byte-order mark and Windows line ends.
func notepad(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(
		os.WriteFile(ts.MkAbs(args[0]), []byte("\ufeff"+strings.ReplaceAll(ts.ReadFile(args[0]), "\n", "\r\n")), 0o666))
}
