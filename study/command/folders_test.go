//go:build unix

package command_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/base/provenance"
	"github.com/papal-go/papal/internal/testkit"
	"github.com/papal-go/papal/study/internal/engine"
)

func TestShardsMerge(t *testing.T) {
	shards, merged := []string{folder(t), folder(t), folder(t)}, folder(t)
	for i, share := range []string{"1/3", "2/3", "3/3"} {
		run(t, "--out", shards[i], "--shard", share).expect(t, 0, "4 to do")
	}
	run(t, "merge", "--out", merged, shards[2], shards[0]).expect(t, 0, "4 runs of the grid are in none")
	run(t, "merge", "--out", merged, shards[1], shards[0]).expect(t, 0)
	sameAsFresh(t, merged)
	run(t, "--out", merged).expect(t, 0, "12 stored")

	drifted, before := folder(t), read(merged, "runs.csv")
	run(t, "TOY_DRIFT=1", "--out", drifted, "--shard", "1/3").expect(t, 0)
	run(t, "merge", "--out", merged, drifted).expect(t, 1, "conflicts", "draw is")
	if read(merged, "runs.csv") != before {
		t.Error("a refused merge changed runs.csv")
	}
}

func TestPlotAndVerifyNeedNoStore(t *testing.T) {
	dir := folder(t)
	run(t, "--out", dir).expect(t, 0)
	picture, summary := read(dir, "summary.png"), read(dir, "summary.md")
	for _, name := range []string{".store", "summary.png", "summary.md"} {
		if err := os.RemoveAll(filepath.Join(dir, name)); err != nil {
			t.Fatal(err)
		}
	}
	run(t, "TOY_FAIL=a", "plot", dir).expect(t, 0)
	if read(dir, "summary.png") != picture || read(dir, "summary.md") != summary {
		t.Error("plot drew something else")
	}
	run(t, "verify", dir).expect(t, 0, "8 of 12 runs")
	run(t, "TOY_DRIFT=1", "verify", dir).expect(t, 1, "8 of 8 runs differ")
}

func TestManifest(t *testing.T) {
	dir := folder(t)
	run(t, "--out", dir, "--rate", "7").expect(t, 0)
	m := testkit.Must(engine.ReadManifest(dir))
	if m.Format != 1 || m.Command[len(m.Command)-1] != "7" || m.Grid.Axes[0].Values[1] != "b" || m.Commit == "" ||
		m.GoVersion == "" ||
		m.Processor == "" ||
		m.Kernel == "" {
		t.Errorf("the manifest is %+v", m)
	}
	write(t, filepath.Join(dir, "manifest.json"),
		strings.Replace(read(dir, "manifest.json"), `"format": 1`, `"format": 2`, 1))
	for _, args := range [][]string{
		{"plot", dir},
		{"verify", dir},
		{"--out", dir},
		{"merge", "--out", folder(t), dir},
	} {
		run(t, args...).expect(t, 1, "has format 2", "use a newer papal")
	}
}

func TestNamesStayText(t *testing.T) {
	const name = `=cmd|<b>\input{x}_$%`
	dir := folder(t)
	run(t, "--out", dir, "--name", name+",-x^2").expect(t, 0)
	run(t, "verify", dir).expect(t, 0)
	for file, want := range map[string]string{
		"runs.csv":    "\n'" + name,
		"summary.md":  `=cmd\|&lt;b&gt;\\input{x}\_\$%`,
		"summary.tex": `=cmd\textbar{}\textless{}b\textgreater{}\textbackslash{}input\{x\}\_\$\%`,
	} {
		if !strings.Contains(read(dir, file), want) {
			t.Errorf("%s lacks %s:\n%s", file, want, read(dir, file))
		}
	}
}

func TestWrongFlagsGetOneLine(t *testing.T) {
	for flag, cause := range map[string]string{
		"--rate=-1":   "--rate",
		"--rate=fast": "fast",
		"--sedes=2":   "did you mean --seeds",
		"--shard=0/2": "from 1",
		"--seeds=0":   "--seeds",
		"--wait":      "needs --slurm",
	} {
		p := run(t, "--out", folder(t), flag)
		p.expect(t, 2, cause)
		if strings.Count(p.output.String(), "\n") != 1 {
			t.Errorf("%s: the output is\n%s", flag, &p.output)
		}
	}
}

// It submits jobs, so it runs only when asked, with $TMPDIR on a file system that the nodes share.
func TestSlurm(t *testing.T) {
	if exec.Command("sh", "-c", `[ -n "$PAPAL_TEST_SLURM$SLURM_CONF" ] && scontrol ping`).Run() != nil {
		t.Skip("no Slurm cluster: set PAPAL_TEST_SLURM=1 or SLURM_CONF where scontrol ping succeeds")
	}
	dir := folder(t)
	submit := []string{"--out", dir, "--slurm", "--wait", "--time", "5", "--array-size", "3", "--name", "a,$(id) 'b'"}
	run(t, append(submit, "--partition", "no-such-partition")...).expect(t, 1, "sbatch refused", "partition")
	run(t, submit...).expect(t, 0, "12 runs in 3 tasks")
	run(t, append(submit, "--seeds", "4")...).expect(t, 0, "4 runs in 3 tasks")
	sameAsFresh(t, dir, "--seeds", "4", "--name", "a,$(id) 'b'")
}

func TestASmallerRunLeavesFullerResultsUnlessOutNamesThem(t *testing.T) {
	checkout := t.TempDir()
	inCheckout := func(phrase string, args ...string) {
		p := prepare(args...)
		p.Dir = checkout
		p.start(t).expect(t, 0, phrase)
	}
	inCheckout("12 runs", "--workers", "1")
	full := read(checkout, "results/toy/runs.csv")
	for _, flags := range [][]string{{"--quick"}, {"--name", "a"}, {"--seeds", "2"}, {"--name", "a", "--seeds", "9"}} {
		inCheckout("results-partial", flags...)
		if read(checkout, "results/toy/runs.csv") != full {
			t.Fatalf("%v replaced the results", flags)
		}
	}
	inCheckout(filepath.Join("results", "toy", "runs.csv"), "--seeds", "4")
	inCheckout("4 runs", "--quick", "--out", "results/toy")
	if got := strings.Count(read(checkout, "results/toy/runs.csv"), ",ok,"); got != 4 {
		t.Errorf("--out left %d runs", got)
	}
}

func TestEachRunNamesItsBuildAndKernel(t *testing.T) {
	dir := folder(t)
	run(t, "--out", dir).expect(t, 0)
	run(t, "plot", dir).expect(t, 0)
	ending := testkit.Must(provenance.Current()).Code[:12] + "," + kernel.Path() + "\n"
	if got := strings.Count(read(dir, "runs.csv"), ending); got != 12 {
		t.Errorf("%d of 12 runs end with %q", got, ending)
	}
}
