package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/metrics"
)

// bumpGap is the gap that each timed solve must reach: a hundredth of the game's λ2.
const bumpGap = 1e-3

// printedSettings are what Algorithm 1 as printed leaves open.
type printedSettings struct {
	particles, innerSteps, steps int
	step                         float64
}

// cheapestPrinted is what searchPrinted finds.
var cheapestPrinted = printedSettings{140, 80, 40, 0.06}

// pairs is the payoff evaluations of one player, whose history grows by M atoms a step.
func (s printedSettings) pairs() int {
	return s.particles * s.particles * s.innerSteps * s.steps * (s.steps + 1) / 2
}

func solveBump(ctx context.Context, solver core.PAPAL, seed uint64) (turn, error) {
	game := catalogue("bump")
	result, err := solver.Solve(ctx, game, core.Options{Seed: seed})
	if err != nil {
		return turn{}, err
	}
	gap, err := metrics.Gap(game, result.Gibbs, 0)
	return turn{result.Elapsed.Seconds(), []float64{gap.Value}}, err
}

// searchPrinted goes through a grid, cheapest first, to the first settings that reach
// the gap on most of five seeds.
func searchPrinted(ctx context.Context) error {
	var grid []printedSettings
	for _, m := range []int{100, 140, 200, 280, 400, 560, 800} {
		for _, k := range []int{10, 14, 20, 28, 40, 56, 80, 112} {
			for _, t := range []int{20, 25, 30, 40, 50} {
				for _, step := range []float64{0.03, 0.06, 0.1, 0.15} {
					grid = append(grid, printedSettings{m, k, t, step})
				}
			}
		}
	}
	slices.SortStableFunc(grid, func(a, b printedSettings) int { return cmp.Compare(a.pairs(), b.pairs()) })
	for _, s := range grid {
		solver := core.Paper() // with tables, which change the time and not the algorithm
		solver.Particles = s.particles
		solver.InnerSteps = s.innerSteps
		solver.Steps = s.steps
		solver.Sampler = sampler.ULA{Step: s.step}
		solver.NoTables = false
		for seed, reached, missed := uint64(1), 0, 0; missed < 3; seed++ {
			t, err := solveBump(ctx, solver, seed)
			if err != nil {
				return err
			}
			if t.Answer[0] > 2*bumpGap && seed == 1 {
				break // too far off to be luck
			} else if t.Answer[0] > bumpGap {
				missed++
			} else if reached++; reached == 3 {
				fmt.Printf("M = %d, K = %d, T = %d, step %g\n", s.particles, s.innerSteps, s.steps, s.step)
				return nil
			}
		}
	}
	return errors.New("no settings on the grid reach the gap")
}
