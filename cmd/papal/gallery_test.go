package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/solve"
)

var (
	galleryEntry = regexp.MustCompile("The value is (\\S+)\\.\n\n```sh\npapal (.*) --out (\\w+)\n")
	shellWord    = regexp.MustCompile(`'[^']*'|\S+`)
)

func TestTheGallerysCommandsGiveItsValues(t *testing.T) {
	testkit.Slow(t)
	page := string(testkit.Must(os.ReadFile("../../docs/gallery.md")))
	entries := galleryEntry.FindAllStringSubmatch(page, -1)
	if len(entries) != strings.Count(page, "\n## ") {
		t.Fatalf("only %d of the games could be read", len(entries))
	}
	for _, entry := range entries {
		t.Run(entry[3], func(t *testing.T) {
			if entry[3] == "duel" || entry[3] == "blotto" { // the package solve tests both by their names
				testkit.Exhaustive(t)
			}
			t.Parallel()
			var args []string
			for _, word := range shellWord.FindAllString(entry[2], -1) {
				args = append(args, strings.Trim(word, "'"))
			}
			var summary solve.Summary
			command := exec.Command("papal", append(args, "--json", "--out", t.TempDir())...)
			command.Dir = "../.." // as a reader would run it
			output := testkit.Must(command.Output())
			if err := json.Unmarshal(output, &summary); err != nil || summary.Status != solve.Converged {
				t.Fatalf("the status is %s, and the error %v", summary.Status, err)
			}
			before, isPinned := pinnedAnswers()["gallery/"+entry[3]]
			if isPinned {
				before.require(t, summary)
			}
			const printed = 5e-7
			known := testkit.Must(strconv.ParseFloat(entry[1], 64))
			testkit.AtMost(t, "the lower end", *summary.Lower, known+printed)
			testkit.AtMost(t, "the known value", known-printed, *summary.Upper)
		})
	}
}
