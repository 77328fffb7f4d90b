package slurm

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/papal-go/papal/internal/testkit"
)

// fake puts a shell script on the PATH in place of a Slurm command. It returns the file that gets the arguments.
func fake(t *testing.T, name, body string) (log string) {
	if runtime.GOOS == "windows" {
		t.Skip("the stand-ins are shell scripts")
	}
	dir := t.TempDir()
	log = filepath.Join(dir, "arguments")
	text := "#!/bin/sh\nprintf '%s\\n' \"$@\" >'" + log + "'\n" + body
	if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o777); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	return log
}

func requireArguments(t *testing.T, log string, want ...string) {
	t.Helper()
	got := strings.Split(strings.TrimSpace(string(testkit.Must(os.ReadFile(log)))), "\n")
	if !slices.Equal(got, want) {
		t.Errorf("the arguments are %q, and should be %q", got, want)
	}
}

func TestEachOptionReachesSbatchAsOneWord(t *testing.T) {
	log := fake(t, "sbatch", `echo "a banner"; echo "42;far$SBATCH_WAIT$SLURM_ARRAY_TASK_ID"`)
	t.Setenv("SBATCH_WAIT", "1")
	t.Setenv("SLURM_ARRAY_TASK_ID", "7")
	options := Options{Partition: "short", Time: "1:00", Account: "a b", CPUs: 4, Extra: []string{"--comment=$HOME; x"}}
	queued := testkit.Must(queue(t.Context(), "task.sh", testkit.Must(options.request()).options...))
	if queued != (job{"42", "far"}) {
		t.Errorf("the job is %+v", queued)
	}
	requireArguments(t, log, "--parsable", "--partition=short", "--time=1:00", "--account=a b", "--cpus-per-task=4",
		"--comment=$HOME; x", "task.sh")
}

func TestARefusalGivesTheClustersReason(t *testing.T) {
	fake(t, "sbatch", "echo 'invalid partition' >&2; exit 1")
	_, err := queue(t.Context(), "task.sh")
	testkit.Refused(t, err, "invalid partition")
}

func TestTheArrayLimitIsTheLeastThatTheClusterStates(t *testing.T) {
	for config, want := range map[string]int{
		"MaxArraySize = 50; SchedulerParameters = max_array_tasks=20": 20,
		"MaxArraySize = 0": 0,
		"nothing":          1001,
	} {
		log := fake(t, "scontrol", "echo '"+config+"'")
		if got := arrayLimit(t.Context(), "far"); got != want {
			t.Errorf("%q gives %d", config, got)
		}
		requireArguments(t, log, "--clusters=far", "show", "config")
	}
}

func TestWaitingAsksTheJobsOwnClusterUntilItIsGone(t *testing.T) {
	log := fake(t, "squeue", `[ -e "$0.asked" ] || printf '42_0\n42_1\n'; : >"$0.asked"`)
	var seen []int
	err := wait(t.Context(), func(left int) { seen = append(seen, left) }, job{"42", "far"})
	if err != nil || !slices.Equal(seen, []int{2}) {
		t.Errorf("it saw %v tasks, with the error %v", seen, err)
	}
	requireArguments(t, log, "--noheader", "--array", "--format=%i", "--jobs=42", "--clusters=far")
}
