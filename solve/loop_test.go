package solve

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/checkpoints"
	"github.com/papal-go/papal/internal/testkit"
)

// In the game of these tests, y's best is both ends of [0, 1]. Against that, a point x has the exploitability |x − ½|.
func answerAt(x float64) core.Answer {
	return core.Answer{X: cloud.Cloud{Dim: 1, Points: []float64{x}}, Y: cloud.Cloud{Dim: 1, Points: []float64{0, 1}}}
}

func scripted(name string, run func(context.Context, *turn) (candidate, error)) stage {
	return stage{name: name, advice: "advice of " + name, why: func(*job) string { return "a test" }, run: run}
}

// returning ends at a point, and claims an error for it.
func returning(name string, x, estimate float64, stop core.Stop) stage {
	return scripted(name, func(context.Context, *turn) (candidate, error) {
		result := core.Result{Answer: answerAt(x), Stop: stop, Progress: core.Progress{Evaluations: 10}}
		return candidate{Result: result, estimate: estimate, settled: stop == core.StopTolerance}, nil
	})
}

// passing shows the loop a checkpoint at a point, and then goes on as another stage.
func passing(x float64, rest stage) stage {
	return scripted(rest.name, func(ctx context.Context, t *turn) (candidate, error) {
		observe := t.watch.observer(ctx, checkpoints.Doubling(1), false)
		if err := observe(core.Iterate{Progress: core.Progress{Steps: 1}, Answer: func() core.Answer { return answerAt(x) }}); err != nil {
			return candidate{}, err
		}
		return rest.run(ctx, t)
	})
}

func follow(ctx context.Context, options Options, plan ...stage) (Result, error) {
	game := testkit.Must(Problem{Payoff: "abs(x-y)", XDomain: "box:0:1", YDomain: "box:0:1"}.Build())
	l := &loop{job: testkit.Must(prepare(ctx, game, options)), judges: true, share: solvingShare}
	if err := l.follow(ctx, plan); err != nil {
		return Result{}, err
	}
	best, err := l.conclude(ctx)
	if err != nil {
		return Result{}, err
	}
	return l.result(ctx, best), nil
}

func TestTheLoopKeepsTheBestAnswer(t *testing.T) {
	panics := scripted("b", func(context.Context, *turn) (candidate, error) { panic("a slip") })
	diverges := scripted("b", func(context.Context, *turn) (candidate, error) { return candidate{}, core.ErrDiverged })
	exact, rough := returning("c", 0.5, 0, core.StopTolerance), returning("a", 0.6, 0.1, core.StopSteps)
	for name, c := range map[string]struct {
		plan     []stage
		by       string
		x        float64
		outcomes string
	}{
		"it stops once the judge accepts":      {[]stage{exact, rough}, "c", 0.5, "[settled]"},
		"a later stage is worse, and says so":  {[]stage{rough, returning("b", 0.9, 0.4, core.StopStalled)}, "a", 0.6, "[finished gave-up]"},
		"a later stage flatters itself":        {[]stage{rough, returning("b", 0.9, 0, core.StopTolerance)}, "a", 0.6, "[finished rejected]"},
		"an earlier stage flatters itself":     {[]stage{returning("b", 0.9, 0, core.StopStalled), rough}, "a", 0.6, "[gave-up finished]"},
		"a rejected answer lets the next run":  {[]stage{returning("b", 0.9, 0, core.StopTolerance), exact}, "c", 0.5, "[rejected settled]"},
		"a stage has passed a better answer":   {[]stage{passing(0.55, rough)}, "a", 0.55, "[finished]"},
		"a panic costs only its stage":         {[]stage{rough, panics, exact}, "c", 0.5, "[finished bug settled]"},
		"a panic leaves its checkpoint":        {[]stage{rough, passing(0.55, panics)}, "b", 0.55, "[finished bug]"},
		"divergence costs only its stage, too": {[]stage{rough, diverges}, "a", 0.6, "[finished failed]"},
	} {
		r := testkit.Must(follow(t.Context(), Options{}, c.plan...))
		var outcomes []Outcome
		for _, leg := range r.Route {
			outcomes = append(outcomes, leg.Outcome)
		}
		if r.AnsweredBy != c.by || r.X.Points[0] != c.x || fmt.Sprint(outcomes) != c.outcomes {
			t.Errorf("%s: the answer is %v, by %s, after %v", name, r.X.Points, r.AnsweredBy, outcomes)
		}
		testkit.Near(t, name+": the exploitability", *r.Exploitability, math.Abs(c.x-0.5), 1e-5)
		if isReported := strings.Contains(fmt.Sprint(r.Notes), "a slip, at loop_test.go"); isReported != strings.Contains(c.outcomes, "bug") {
			t.Errorf("%s: the notes are %q", name, r.Notes)
		}
		if c.x != 0.5 && !strings.HasSuffix(r.Reason, "advice of "+c.by) {
			t.Errorf("%s: the reason is %q", name, r.Reason)
		}
	}
}

func TestThePayoffsFailureEndsTheSolve(t *testing.T) {
	fails := scripted("b", func(context.Context, *turn) (candidate, error) {
		return candidate{}, &core.PayoffError{Problem: "is NaN"}
	})
	_, err := follow(t.Context(), Options{}, returning("a", 0.6, 0.1, core.StopSteps), fails)
	testkit.Refused(t, err, "is NaN")
}

func TestAStageThatNeverReturnsIsLeftBehindToRunConcurrently(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	release, done := make(chan struct{}), make(chan struct{})
	steps := 0
	stuck := scripted("b", func(stageCtx context.Context, turn *turn) (candidate, error) {
		defer close(done)
		cancel()
		<-release
		return passing(0.5, returning("b", 0.5, 0, core.StopTolerance)).run(stageCtx, turn)
	})
	r := testkit.Must(follow(ctx, Options{TimeLimit: time.Hour, Progress: func(Checkpoint) { steps++ }}, passing(0.55, stuck)))
	close(release)
	<-done
	if r.Status != Interrupted || r.X.Points[0] != 0.55 || r.Route[0].Outcome != CutShort || steps != 1 {
		t.Errorf("the answer is %v and %s, after %d steps and the route %+v", r.X.Points, r.Status, steps, r.Route)
	}
}
