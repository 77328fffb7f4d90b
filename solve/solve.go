package solve

import (
	"context"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/solve/internal/portrait"
)

var players = [...]core.Player{core.X, core.Y}

// Result is a solved game.
type Result struct {
	// Summary says how good the answer is, and which method gave it. Check its Status.
	Summary
	// Answer holds the strategies, X and Y.
	core.Answer `json:"-"`
	// Game is the one that was solved, with any λs that were picked.
	Game  core.Game    `json:"-"`
	Trace []Checkpoint `json:"-"`

	// sparing keeps the pictures from calling a payoff that is slow, or whose pairs are capped.
	sparing bool
}

// Solve solves a game, and says how good the answer is. An answer that misses its
// tolerance, or that ran out of time, is no error: its Status says so. When ctx ends,
// Solve returns ctx's error together with the best answer so far.
//
// If a limit or ctx ends the solve before any answer has a value, the Result is empty and the error says so.
func Solve(ctx context.Context, game core.Game, options Options) (Result, error) {
	j, err := prepare(ctx, game, options)
	if err != nil {
		return Result{}, err
	}
	defer j.ledger.Lift()
	l := &loop{job: j, judges: true, share: j.solvingShare()}
	if err := l.solve(ctx); err != nil {
		return Result{}, advise(err, game)
	}
	best, err := l.conclude(ctx)
	if err != nil {
		return Result{}, advise(err, game)
	}
	return l.result(ctx, best), ctx.Err()
}

// prepare starts the clock, unless the game's ledger has, and makes the job within the limits.
func prepare(ctx context.Context, game core.Game, options Options) (*job, error) {
	if !game.Ledger.Idle() {
		game.Ledger = limits.New(time.Now(), options.TimeLimit, options.MaxPairs)
	}
	j, err := limits.Before(ctx, game.Ledger, "the payoff was examined", func() (*job, error) {
		j, err := newJob(ctx, game, options)
		return j, advise(invalid(err), game)
	})
	if err != nil {
		return nil, err
	}
	j.tell = options.Note
	for i := 0; i < len(j.notes) && j.tell != nil; i++ {
		j.tell(j.notes[i])
	}
	return j, nil
}

// result is the best answer, with the account of the whole solve.
func (l *loop) result(ctx context.Context, best *candidate) Result {
	s := best.verdict.Summary
	for _, note := range s.Notes {
		l.note("%s", note)
	}
	l.noteWalls(best.Answer)
	if best.by == NoStage {
		l.note("no stage had the time or the pairs for its first step, so the strategies are only scattered points")
	}
	s.Format, s.Notes, s.Range = summaryFormat, l.notes, l.aim.payoffRange
	s.AnsweredBy, s.Route, s.Attempts, s.Interpolant = best.by, append([]Leg{}, l.route...), best.attempts, best.interpolant
	s.name(l.Game, best.Answer)
	s.Atoms = [2]int{best.X.Len(), best.Y.Len()}
	s.Stop, s.StepsTaken, s.Forms, s.Adapted = best.Stop, best.Steps, best.Forms, adaptedOf(best.Gibbs)
	s.Evaluations, s.Pairs = l.spent.Evaluations, l.ledger.Pairs()
	s.Seconds, s.SolverSeconds = l.ledger.Elapsed().Seconds(), l.spent.Elapsed.Seconds()
	s.Settings = l.used(best.setup, s.Settings.Tolerance)

	wasCut := best.verdict.cut || best.Stop == core.StopCancelled || l.route[len(l.route)-1].Outcome == CutShort
	ofTime, ofPairs := l.ledger.Used()
	switch {
	case ctx.Err() != nil:
		s.Status, s.Reason = Interrupted, bestSoFar
	case s.Status == Unconverged && wasCut && ofTime > ofPairs:
		s.Status, s.Reason = TimeLimit, bestSoFar
	case s.Status == Unconverged && wasCut && l.ledger.Capped():
		s.Reason = "`max-pairs` allowed no more; " + bestSoFar
	}
	game := l.Game
	game.Ledger = nil
	sparing := l.ledger.Capped() || l.ledger.Piece() < portrait.ProfilePairs
	return Result{Summary: s, Answer: best.Answer, Game: game, Trace: l.trace, sparing: sparing}
}

const bestSoFar = "this is the best answer so far"
