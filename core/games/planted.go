package games

import (
	"cmp"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/game/planted"
	"github.com/papal-go/papal/internal/space/targets"
)

// PlantedNames lists the families of games whose densities are hard to sample, and whose variables are all coupled.
// x's equilibrium is a known density in d variables, and y's is N(1, 1). [Lookup] takes NAME:d.
func PlantedNames() (names []string) {
	for _, family := range targets.Families() {
		names = append(names, family.Name)
	}
	return names
}

// PlantedDraws is n independent draws from x's equilibrium, in one of the games of [PlantedNames].
func PlantedDraws(name string, dim, n int, seed uint64) (cloud.Cloud, error) {
	index := slices.Index(PlantedNames(), name)
	if index < 0 {
		return cloud.Cloud{}, check.Unknown("planted game", name, PlantedNames())
	}
	if err := cmp.Or(checkDim(name, dim), check.Particles("n", n, dim)); err != nil {
		return cloud.Cloud{}, err
	}
	return targets.Families()[index].New(dim).Draw(n, seed), nil
}

func plantedFamilies() (all []sizedFamily) {
	for _, family := range targets.Families() {
		all = append(all, sizedFamily{family.Name, func(dim int) (Entry, error) {
			target, known := family.New(dim), new(Known)
			entry := Entry{About: "planted: " + family.About, Known: known}
			entry.Game, known.Value = planted.Game(target)
			for _, part := range target.First {
				known.Mean[core.X] += part.Weight * part.Mean
				known.Variance[core.X] += part.Weight * (part.Variance + part.Mean*part.Mean)
			}
			known.Variance[core.X] -= known.Mean[core.X] * known.Mean[core.X]
			known.Mean[core.Y], known.Variance[core.Y] = planted.Opponent.Mean, planted.Opponent.Variance
			return entry, nil
		}})
	}
	return all
}
