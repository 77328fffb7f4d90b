// Package sizes holds the default accuracies and amounts of work that depend on how many free variables a player has: those of a solve,
// of double oracle and of a proof. Sizes that depend on more than that, such as PAPAL's particles, stand beside their methods.
//
// Accuracies are shares of the payoff's scale. Times are seconds of one core, which are turned into counts of evaluations so that no
// result depends on a clock.
package sizes

// Row holds the sizes for one number of variables.
type Row struct {
	Solve  Solve
	Oracle Oracle
	Proof  Proof
}

// Solve is the default limits of an unregularised solve. On two cores they can be reached in about 5 seconds
// with one variable, 45 with two, and two minutes with more.
type Solve struct {
	RefinedTolerance, CloudTolerance float64 // with refinement and without
	CoarseSeconds, RefiningSeconds   float64 // for the solver of a refined solve, and for each finishing method
	CloudSeconds                     float64 // for a solve that is not refined
	// Margin is the share of the tolerance at which a quick estimate ends a run. The estimate falls short
	// of the truth, and least so on the line.
	Margin float64
}

// Oracle ends a run of double oracle that was given no tolerance, or cannot reach it.
type Oracle struct {
	Tolerance    float64
	LargestGames float64 // it may do the work of this many matrix games of the largest size
	ProofSeconds float64 // for one proof
}

// Proof says how close a proof must come to the best response that was found.
type Proof struct {
	Slack     float64
	JumpSlack float64 // for a payoff with jumps, along each of which the cells must be split
	KinkSlack float64 // likewise for kinks
	Seconds   float64 // for each player
}

// For is the row for a number of free variables.
func For(variables int) Row {
	// On the line a scan is all but exact, and a game that fills the largest matrix has a density.
	row := Row{
		Solve{RefinedTolerance: 1e-5, CloudTolerance: 0.01, CoarseSeconds: 1, RefiningSeconds: 12, CloudSeconds: 5, Margin: 0.8},
		Oracle{Tolerance: 1e-8, LargestGames: 1, ProofSeconds: 2},
		Proof{Slack: 1e-6, JumpSlack: 1e-6, KinkSlack: 1e-6, Seconds: 20},
	}
	if variables >= 2 { // supports are larger, and take more rounds to settle
		row = Row{
			Solve{RefinedTolerance: 1e-4, CloudTolerance: 0.03, CoarseSeconds: 10, RefiningSeconds: 40, CloudSeconds: 45, Margin: 0.7},
			Oracle{Tolerance: 1e-6, LargestGames: 12, ProofSeconds: 4},
			Proof{Slack: 1e-5, JumpSlack: 1e-3, KinkSlack: 4e-5, Seconds: 30},
		}
	}
	if variables >= 3 { // each variable multiplies a proof's cells by about twenty
		row = Row{
			Solve{RefinedTolerance: 1e-2, CloudTolerance: 0.03, CoarseSeconds: 30, RefiningSeconds: 80, CloudSeconds: 150, Margin: 0.7},
			Oracle{Tolerance: 1e-6, LargestGames: 25, ProofSeconds: 4},
			Proof{Slack: 2e-5, JumpSlack: 3e-3, KinkSlack: 4e-4, Seconds: 30},
		}
	}
	if variables >= 4 { // a proof seldom closes, so it is only tried briefly
		row.Proof.Seconds = 3
	}
	if variables >= 5 { // a scan misses more than a finer tolerance would
		row.Oracle = Oracle{Tolerance: 1e-4, LargestGames: 25, ProofSeconds: 1}
	}
	return row
}
