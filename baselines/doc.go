// Package baselines holds PAPAL's rivals. Each is a [core.Solver] on the same fields,
// and its zero value works: a step size left at 0 is set from the game's own scales.
//
// WFRDA, CPMP, DoubleOracle, GridLP and BestOfN solve unregularised games, and LDA, MFLAG
// and MFLABR regularised ones. Each refuses the other kind with [core.ErrNotApplicable].
package baselines
