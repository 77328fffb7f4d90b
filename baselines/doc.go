// Package baselines holds PAPAL's rivals. Each is a [core.Solver] on the same fields,
// and its zero value works: a step size left at 0 is set from the game's own scales.
//
// WFRDA, CPMP, DoubleOracle, GridLP and BestOfN solve the unregularised game, and
// ignore λ1 and λ2. LDA, MFLAG and MFLABR solve the regularised one.
package baselines
