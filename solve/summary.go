package solve

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/metrics"
)

// Status says whether an answer can be relied on.
type Status string

// The statuses.
const (
	Converged   = Status(metrics.Converged)   // the error is within the tolerance
	Unconverged = Status(metrics.Unconverged) // it is not
	Unmixed     = Status(metrics.Unmixed)     // the particles do not follow their densities, so no gap speaks for them
	Interrupted = Status("interrupted")       // the context ended; this is the best answer so far
	TimeLimit   = Status("time-limit")        // likewise
	Unverified  = Status("unverified")        // the error cannot be measured: the game is unregularised on R^d, or too noisy
)

// MassCheck is how the mass that particles have missed was looked for.
type MassCheck string

// The checks.
const (
	MassBounded  MassCheck = "bounded"  // over the whole domain, by enclosures
	MassSearched MassCheck = "searched" // by descent from many starts, which can miss a well
)

// Summary is summary.json. A nil is a figure that does not apply.
type Summary struct {
	Format int    `json:"format"`
	Status Status `json:"status"`
	Reason string `json:"reason,omitempty"` // why the status is not Converged
	// AnsweredBy names the stage of the Route whose strategies these are. It is "papal" only if they are PAPAL's own.
	AnsweredBy string `json:"answered_by"`
	Scores
	// ValueMethod is "atoms" if Value is the mean over the strategies' atoms, and "quadrature" if it is
	// that over the densities which they were drawn from. It is "sample" if the limits allowed only a sample of the atoms.
	ValueMethod string `json:"value_method,omitempty"`
	// MissedMass says how a regularised answer was checked for mass that its particles have missed.
	MissedMass  *MassCheck `json:"missed_mass"`
	Range       *float64   `json:"range"` // max f − min f
	Gap         *float64   `json:"gap"`
	GapError    *float64   `json:"gap_error"`
	GapMethod   string     `json:"gap_method,omitempty"`
	Atoms       [2]int     `json:"atoms"`
	Stop        core.Stop  `json:"stop"`
	StepsTaken  int        `json:"steps_taken"`
	Evaluations int64      `json:"evaluations"`
	// Pairs is all that the payoff was asked for, with those of the probes and the measures.
	Pairs   int64   `json:"pairs"`
	Seconds float64 `json:"seconds"`
	// SolverSeconds leaves out the time spent on measuring.
	SolverSeconds float64 `json:"solver_seconds"`
	// Route lists the stages that ran, in order. Their evaluations add up to Evaluations.
	Route    []Leg    `json:"route"`
	Settings Used     `json:"settings"`
	Adapted  *Adapted `json:"adapted"`
	// Attempts are the earlier runs that had not mixed. Settings and Adapted are those of the last run, while
	// Evaluations and SolverSeconds count them all.
	Attempts []Attempt `json:"attempts,omitempty"`
	// Interpolant is set if a series stood in for the payoff. The later stages then count evaluations of the series.
	Interpolant *Interpolant `json:"interpolant,omitempty"`
	// Forms says how the solver kept each part of the payoff.
	Forms []core.Kept `json:"forms,omitempty"`
	// Names are those that the game's tables give to x, and then to y.
	Names *[2]core.Names `json:"names,omitempty"`
	// Rows and Columns are the strategies of a Problem's Matrix, in the table's order.
	Rows    []Move   `json:"rows,omitempty"`
	Columns []Move   `json:"columns,omitempty"`
	Notes   []string `json:"notes,omitempty"`
}

const summaryFormat = 1

// NoStage is the AnsweredBy of a solve that ended before any stage had an answer.
const NoStage = "none"

// Used is every setting that a run had. A 0 was left to adapt.
type Used struct {
	Problem
	Lambda1        float64 `json:"lambda1"`
	Lambda2        float64 `json:"lambda2"`
	PickedLambdas  bool    `json:"picked_lambdas"` // at least one was neither given nor the game's
	Solver         string  `json:"solver"`
	Refine         bool    `json:"refine"`
	Tolerance      float64 `json:"tol"`
	MaxEvaluations int64   `json:"max_evaluations"`
	MaxPairs       int64   `json:"max_pairs"`
	TimeLimit      float64 `json:"time_limit"` // seconds
	Seed           uint64  `json:"seed"`
	Workers        int     `json:"workers"`
	Local          bool    `json:"local,omitempty"`
	// OfSolver holds the solver's own settings by their columns' names. In JSON they stand
	// beside the others. PAPAL's are always there, so that every summary has those keys.
	OfSolver map[string]any `json:"-"`
}

// fixedKeys is Used without its methods.
type fixedKeys Used

// MarshalJSON implements json.Marshaler.
func (u Used) MarshalJSON() ([]byte, error) {
	fixed, err := json.Marshal(fixedKeys(u))
	if err != nil || len(u.OfSolver) == 0 {
		return fixed, err
	}
	own, err := json.Marshal(u.OfSolver)
	if err != nil {
		return nil, err
	}
	fixed[len(fixed)-1] = ','
	return append(fixed, own[1:]...), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (u *Used) UnmarshalJSON(text []byte) error {
	if err := json.Unmarshal(text, (*fixedKeys)(u)); err != nil {
		return err
	}
	var fixed map[string]json.RawMessage
	again, err := json.Marshal(fixedKeys(*u))
	if err == nil {
		err = cmp.Or(json.Unmarshal(again, &fixed), json.Unmarshal(text, &u.OfSolver))
	}
	maps.DeleteFunc(u.OfSolver, func(key string, _ any) bool { return fixed[key] != nil })
	return err
}

// Column is the name of a setting in a summary, a sweep file and runs.csv.
func (d Description) Column() string { return strings.ReplaceAll(d.Name, "-", "_") }

// used takes the setup of the solver's run that an answer comes from, which is nil if it needed none.
func (j *job) used(setup *Setup, tolerance float64) Used {
	setup = cmp.Or(setup, &j.chosen)
	u := Used{
		Problem:        Problem{XDomain: j.Game.X.String(), YDomain: j.Game.Y.String()},
		Lambda1:        j.Game.Lambda1,
		Lambda2:        j.Game.Lambda2,
		PickedLambdas:  j.pickedLambdas,
		Solver:         j.method.Name,
		Refine:         setup.Refine,
		Tolerance:      tolerance,
		MaxEvaluations: j.solverBudget(j.refines),
		MaxPairs:       j.options.MaxPairs,
		TimeLimit:      j.options.TimeLimit.Seconds(),
		Seed:           j.options.Seed,
		Workers:        j.meter.Workers,
		Local:          j.isLocal(),
		OfSolver:       map[string]any{},
	}
	for _, cut := range j.Game.X.Cuts() {
		u.XConstraints = append(u.XConstraints, cut.Formula("x"))
	}
	for _, cut := range j.Game.Y.Cuts() {
		u.YConstraints = append(u.YConstraints, cut.Formula("y"))
	}
	for _, setting := range slices.Concat(papalSettings, j.method.Settings) {
		d := setting.Describe()
		u.OfSolver[d.Column()] = cmp.Or(setup.values[d.Name], setting.fallback())
	}
	return u
}

// Adapted is what PAPAL had chosen for itself by its last step. Arrays are x, then y.
type Adapted struct {
	Lambda2    float64    `json:"lambda2"`
	Coupling   float64    `json:"coupling"`
	Mu         float64    `json:"mu"`
	StepSize   [2]float64 `json:"step_size"`
	Acceptance [2]float64 `json:"acceptance"`
	ESS        [2]float64 `json:"ess"`
	// Precondition is what each player's chains moved under. Gradients counts those of their energies, and Values
	// the evaluations without one, over all chains.
	Precondition [2]sampler.Precondition `json:"precondition"`
	Gradients    [2]int64                `json:"gradients"`
	Values       [2]int64                `json:"values"`
}

func adaptedOf(g *core.Gibbs) *Adapted {
	if g == nil {
		return nil
	}
	a := &Adapted{Lambda2: g.Lambda2, Coupling: g.Coupling, Mu: g.Mu}
	for p, stats := range g.Sampling {
		a.StepSize[p] = stats.Step
		a.Acceptance[p] = stats.Acceptance
		a.ESS[p] = stats.ESS
		a.Precondition[p] = stats.Precondition
		a.Gradients[p], a.Values[p] = stats.Gradients, stats.Values
	}
	return a
}
