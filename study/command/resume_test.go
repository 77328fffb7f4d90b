//go:build unix

package command_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/papal-go/papal/internal/testkit"
)

func TestOnlyMissingRunsAreDone(t *testing.T) {
	dir := folder(t)
	run(t, "--out", dir, "--dry-run").expect(t, 0, "12 to do", "name=b rate=2 seed=3")
	if _, err := os.Stat(dir); err == nil {
		t.Error("a dry run made the folder")
	}
	run(t, "--out", dir, "--rate", "1e-5,2").expect(t, 0, "0 stored, 12 to do", "runs.csv")
	run(t, "--name", "b,a", "--rate", "2.0,0.00001", "--out", dir).expect(t, 0, "12 stored, 0 to do")
	run(t, "--out", dir, "--rate", "2", "--force").expect(t, 0, "0 stored, 6 to do")
	wider := []string{"--rate", "1.0001e-5,1e-5,2", "--seeds", "4"}
	run(t, append(wider, "--out", dir)...).expect(t, 0, "12 stored, 12 to do")
	sameAsFresh(t, dir, wider...)
}

func TestChangedCodeServesNoOldResult(t *testing.T) {
	dir, changed := folder(t), prepare("--out", "")
	run(t, "--out", dir).expect(t, 0)
	changed.Path = filepath.Join(t.TempDir(), "changed")
	changed.Args[2] = dir
	err := os.WriteFile(changed.Path, []byte(read(changed.Args[0], "")+"\x00"), 0o755)
	if err != nil ||
		runtime.GOOS == "darwin" {
		t.Skip("cannot run an altered copy of the program: ", err)
	}
	changed.start(t).expect(t, 0, "0 stored, 12 to do")
}

func TestFailuresAreRowsAndAreTriedAgain(t *testing.T) {
	dir := folder(t)
	run(t, "TOY_FAIL=a", "--out", dir, "--fail-fast", "--workers", "1").expect(t, 1, "1 of 1 runs diverged or failed")
	run(t, "TOY_FAIL=a", "--out", dir).expect(t, 1, "6 of 12 runs diverged or failed", "panic: as asked")
	run(t, "--out", dir).expect(t, 0, "6 stored, 6 to do")
	run(t, "--out", dir, "--name", "unfit").expect(t, 0, "3 not applicable")
	run(t, "--out", dir, "--name", "unstable,a").expect(t, 1, "3 diverged")
	if runs := read(dir, "runs.csv"); strings.Count(runs, ",diverged,,") != 6 || strings.Count(runs, ",ok,") != 6 {
		t.Errorf("runs.csv is\n%s", runs)
	}
}

func TestConcurrentSweepsLoseNothing(t *testing.T) {
	dir := folder(t)
	first := run(t, "TOY_PAUSE=2ms", "--out", dir, "--seeds", "50", "--name", "a,b", "--workers", "8")
	run(t, "TOY_PAUSE=2ms", "--out", dir, "--seeds", "50", "--name", "b,c", "--workers", "8").expect(t, 0)
	first.expect(t, 0)
	run(t, "--out", dir, "--seeds", "50", "--name", "a,b,c").expect(t, 0, "300 stored, 0 to do")
	sameAsFresh(t, dir, "--seeds", "50", "--name", "a,b,c")
}

func TestKilledAtRandomMomentsAndResumed(t *testing.T) {
	dir, rng := folder(t), rand.New(rand.NewPCG(1, 2))
	for range 6 {
		before := storedRuns(dir)
		p := run(t, "TOY_PAUSE=3ms", "--out", dir, "--seeds", "100", "--workers", "2")
		awaitRuns(dir, min(before+1, 400))
		time.Sleep(time.Duration(rng.IntN(100)) * time.Millisecond)
		_ = p.Process.Kill() // it may have finished
		_ = p.Wait()
	}
	kept := fmt.Sprint(storedRuns(dir), " stored")
	run(t, "--out", dir, "--seeds", "100").expect(t, 0, kept)
	sameAsFresh(t, dir, "--seeds", "100")
}

func TestInterruptKeepsWhatIsFinished(t *testing.T) {
	dir := folder(t)
	p := run(t, "TOY_PAUSE=20ms", "--out", dir, "--seeds", "5000")
	awaitRuns(dir, 3)
	if err := p.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	p.expect(t, 130, "runs are kept", "summary.md")
	if rows := strings.Count(read(dir, "runs.csv"), ",ok,"); rows != storedRuns(dir) {
		t.Errorf("runs.csv has %d of the %d stored runs", rows, storedRuns(dir))
	}
}

func TestTruncatedStore(t *testing.T) {
	dir := folder(t)
	run(t, "--out", dir).expect(t, 0)
	log := logsOf(dir)[0]
	text := read(log, "")
	write(t, log, text[:len(text)-20])
	run(t, "--out", dir).expect(t, 0, "truncated", "11 stored, 1 to do")
	sameAsFresh(t, dir)
}

// A limit on the size of files fails a write as a full disk does, and needs no privileges.
func TestFullDisk(t *testing.T) {
	dir := folder(t)
	run(t, "--out", dir).expect(t, 0)
	earlier := read(dir, "runs.csv")
	p := prepare("--out", dir, "--seeds", "100")
	p.Env = append(p.Env, "TMPDIR="+t.TempDir())
	p.Path = testkit.Must(exec.LookPath("sh"))
	p.Args = append([]string{"sh", "-c", `ulimit -f 8; exec "$@"`, "sh"}, p.Args...)
	p.start(t).expect(t, 1, "cannot store a finished run", "file too large", "it is saved in")
	if stored := storedRuns(dir); stored <= 12 || read(dir, "runs.csv") != earlier {
		t.Errorf("%d runs are stored, or runs.csv was damaged", stored)
	}
	kept := fmt.Sprint(storedRuns(dir), " stored")
	run(t, "--out", dir, "--seeds", "100").expect(t, 0, kept)
	sameAsFresh(t, dir, "--seeds", "100")
}

func TestAHundredThousandRunsResumeInBoundedMemory(t *testing.T) {
	testkit.Slow(t)
	dir := folder(t)
	run(t, "--out", dir, "--seeds", "25000").expect(t, 0)
	started, p := time.Now(), run(t, "--out", dir, "--seeds", "25000")
	p.expect(t, 0, "100000 stored, 0 to do")
	kilobytes := p.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
	t.Logf("resumed in %v and %d kB", time.Since(started), kilobytes)
	if runtime.GOOS == "linux" {
		testkit.AtMost(t, "the peak memory in MB", float64(kilobytes)/1000, 300)
	}
}
