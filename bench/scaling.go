package main

import (
	"context"
	"fmt"
	"os"
	"runtime"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/output/overseeds"
	"github.com/papal-go/papal/internal/output/table"
)

// size is M, d, T and B.
type size struct{ particles, dim, steps, budget int }

func (s size) String() string {
	return fmt.Sprintf("M %d, d %d, T %d, B %d", s.particles, s.dim, s.steps, s.budget)
}

// scaledGame is a rotated product of bumps, or for "separable" a linear GAN.
func scaledGame(field string, dim int) (game core.Game, err error) {
	game = catalogue("bump")
	if field == "separable" {
		game.Payoff = games.LinearGAN(make([]float64, dim))
	} else if dim > 1 {
		factors := make([]core.Payoff, dim)
		for i := range factors {
			factors[i] = game.Payoff
		}
		game.Payoff, err = games.NewRotatedProduct(factors, 1)
	}
	if field == "pairwise" {
		game = whole(game)
	}
	game.X, game.Y = cloud.Real(dim), cloud.Real(dim)
	return game, err
}

// cost is the solver's time on one core, and the memory that is live at its last step.
func cost(ctx context.Context, field string, s size) (seconds, bytes float64, err error) {
	live := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	game, err := scaledGame(field, s.dim)
	if err != nil {
		return 0, 0, err
	}
	runtime.GC() // the first of two empties the pools
	before := live()
	solver := core.PAPAL{
		Particles:     s.particles,
		Steps:         s.steps,
		InnerSteps:    4,
		Coupling:      1,
		HistoryBudget: s.budget,
		NoTables:      field == "pairwise",
	}
	result, err := solver.Solve(ctx, game, core.Options{Seed: 1, Workers: 1, Observer: func(it core.Iterate) error {
		if it.Steps == s.steps {
			bytes = live() - before
		}
		return nil
	}})
	return result.Elapsed.Seconds(), bytes, err
}

func scaling(ctx context.Context, rounds int) error {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var rows [][]string
	for _, c := range []struct {
		field, axis string
		small       size
	}{
		{"pairwise", "M", size{1000, 1, 20, 128}},
		{"pairwise", "d", size{500, 3, 10, 128}},
		{"pairwise", "T", size{1000, 1, 20, 128}},
		{"pairwise", "B", size{1000, 1, 20, 128}},
		{"tabulated", "M", size{4000, 1, 20, 1024}},
		{"tabulated", "T", size{4000, 1, 20, 1024}},
		{"separable", "M", size{100_000, 2, 4, 1024}},
		{"separable", "d", size{1000, 100, 20, 1024}},
		{"separable", "T", size{4000, 2, 20, 1024}},
		{"by terms", "d", size{1000, 25, 20, 1024}},
	} {
		large := c.small
		*map[string]*int{"M": &large.particles, "d": &large.dim, "T": &large.steps, "B": &large.budget}[c.axis] *= 10
		var times, ratios []float64
		var seconds, bytes [2]float64
		for range rounds {
			for i, s := range [2]size{c.small, large} {
				var err error
				seconds[i], bytes[i], err = cost(ctx, c.field, s)
				if err != nil {
					return err
				}
			}
			times = append(times, seconds[1])
			ratios = append(ratios, seconds[1]/seconds[0])
		}
		rows = append(rows, []string{
			c.field,
			c.small.String(),
			c.axis,
			overseeds.Of(ratios).String(),
			overseeds.Number(bytes[1] / bytes[0]),
			overseeds.Number(overseeds.Of(times).Median),
			overseeds.Number(bytes[1] / 1e6),
		})
	}
	return table.Terminal(os.Stdout,
		[]string{"field", "from", "10 ×", "time ratio", "memory ratio", "seconds at 10 ×", "MB at 10 ×"}, rows)
}
