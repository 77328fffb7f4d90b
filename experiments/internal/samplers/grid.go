package samplers

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/core/sampler"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/own"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/game/formula"
	"github.com/papal-go/papal/study"
)

const (
	// rotatedAlias is the family rotated, from any start.
	rotatedAlias = "bump-product"
	// scalingTarget is run in many dimensions, for the exponents. dataTarget is the one on which SGLD is not ULA.
	scalingTarget, dataTarget = "normal", "regression"
	// usualStart is warm for the inner loop alone, and otherwise smc.
	usualStart = "usual"
	// largeShare divides the particles and the budget of the families of sums, and of the user's game.
	largeShare = 4
	// tunedSettings and defaultSettings are the values of the settings axis.
	tunedSettings, defaultSettings = "tuned", "default"
	// usualGrid and wholeGrid are those of the grid axis.
	usualGrid, wholeGrid = "usual", "whole"
)

// The first value of part, precondition and settings is what a folder without that column was run with.
func axes() []study.Axis {
	return append([]study.Axis{
		{
			Name:   "game",
			Help:   "planted games and families of sums, as NAME or NAME:d; or regularised games on the line",
			Values: kit.List("correlated:32,scaled:32,banana:16,funnel:10,two-wells:16,regression:16,normal,rotated:1,rotated:4,rotated:16"),
			Quick:  kit.List("correlated:4,regression:2,normal,rotated:1"),
			Check:  checkGame,
		},
		kit.Number("dim", "the dimensions of a family that is given without one", "1,4,16,64,256", "1,3", 1, formula.MaxVariable),
		kit.Choice("sampler", "the inner samplers, and the floor", append(sampler.Names(), exactName)),
		{
			Name:    "start",
			Help:    "where the chains begin; usual is warm for the inner loop alone, and otherwise smc",
			Values:  []string{usualStart, string(sampler.Prior)},
			Choices: append(sampler.Starts(), usualStart),
		},
		kit.Number("particles", "M; 0 suits the game. Sums and your own game get a quarter", "0", "160", 0, 100_000),
		kit.Number("budget", "gradients for each particle, likewise", "0", "200", 0, 1e7),
		kit.Choice("part", "on a planted game: inside PAPAL, or the inner loop alone", []string{insidePAPAL, innerAlone}),
		{Name: "precondition", Help: "the preconditioners", Values: kit.List("none,auto"), Choices: sampler.Preconditions()},
		kit.Choice("settings", "whether the step and K are tuned", []string{tunedSettings, defaultSettings}),
	}, append(own.Axes(),
		kit.Number("batch", "the rows of your game's data that each outer step freezes; 0 is all", "0", "", 0, 1<<20),
		kit.Number("scale", "factors on M where the game is not planted, for runs that keep the settings which were tuned at 1", "1,0.25,4", "1", 1e-3, 1e3),
		study.Axis{
			Name:    "grid",
			Help:    "usual runs only the combinations that the tables need. Choosing a game, start, part, preconditioner, settings or scale makes it whole",
			Values:  []string{usualGrid},
			Choices: []string{usualGrid, wholeGrid},
		},
	)...)
}

func checkGame(name string) error {
	others := slices.Concat(games.Names(games.Regularised()), familyNames(), []string{rotatedAlias, own.Name})
	family, size, sized := strings.Cut(name, ":")
	if !slices.Contains(slices.Concat(games.PlantedNames(), familyNames()), family) && !slices.Contains(others, name) {
		return check.Unknown("game", name, slices.Concat(games.PlantedNames(), others))
	}
	if !sized {
		return nil
	}
	dim, err := strconv.Atoi(size)
	if err != nil {
		return fmt.Errorf("the dimension of %s must be a whole number, not %.40q", family, size)
	}
	return check.Between("the dimension of "+family, dim, 1, formula.MaxVariable)
}

// adjust gives games that are not planted their own defaults: every start, and tuned settings alone.
func adjust(flags map[string][]string) error {
	if err := adjustForOwnGame(flags); err != nil {
		return err
	}
	defer widen(flags)
	if flags["game"] == nil || slices.ContainsFunc(flags["game"], func(game string) bool { return Params{Game: game}.planted() }) {
		return nil
	}
	if flags["settings"] == nil {
		flags["settings"] = []string{tunedSettings}
	}
	if flags["start"] == nil && flags["game"][0] != own.Name && !slices.ContainsFunc(flags["game"], isSized) {
		flags["start"] = []string{string(sampler.Prior), string(sampler.Warm), string(sampler.SMC)}
	}
	return nil
}

func isSized(game string) bool { return strings.Contains(game, ":") }

// widen runs every combination once the user has chosen among those that the usual grid thins out. The start and the scale are then not
// swept unless they were asked for.
func widen(flags map[string][]string) {
	isTyped := func(axis string) bool { return flags[axis] != nil }
	if !slices.ContainsFunc(kit.List("game,start,part,precondition,settings,scale"), isTyped) {
		return
	}
	for axis, value := range map[string]string{"grid": wholeGrid, "start": usualStart, "scale": "1"} {
		if !isTyped(axis) {
			flags[axis] = []string{value}
		}
	}
}

func adjustForOwnGame(flags map[string][]string) error {
	given := own.IsGiven(flags)
	switch {
	case !given && slices.Contains(flags["game"], own.Name):
		return errors.New("--game own needs --payoff or --payoff-file")
	case !given && flags["batch"] != nil:
		return errors.New("--batch needs --payoff or --payoff-file")
	case len(flags["batch"]) > 1:
		return errors.New("--batch takes one value")
	case given && (flags["game"] != nil || flags["dim"] != nil):
		return errors.New("give exactly one of --payoff, --payoff-file and --game, and --dim only with --game")
	}
	game, err := own.Adjust(flags, own.Always)
	if err == nil && given {
		flags["game"], flags["dim"] = []string{own.Name}, []string{strconv.Itoa(max(game.X.Dim(), game.Y.Dim()))}
	}
	return err
}

func familyNames() (names []string) {
	for _, family := range games.Families() {
		names = append(names, family.Name)
	}
	return names
}

// target is the game's name without a dimension.
func (p Params) target() string {
	name, _, _ := strings.Cut(p.Game, ":")
	return name
}

func (p Params) planted() bool  { return slices.Contains(games.PlantedNames(), p.target()) }
func (p Params) inFamily() bool { return slices.Contains(familyNames(), p.target()) }

func (p Params) onLine() bool {
	return !p.planted() && !p.inFamily() && p.Game != rotatedAlias && p.Game != own.Name
}

// resolved fills in what the grid leaves open.
func (p Params) resolved() Params {
	// On a planted game, so many exact draws have about a third of the aimed-at bias.
	const plantedParticles, plantedBudget = 2000, 3000
	const usualParticles, usualBudget = 1200, 1600
	const fewestParticles, leastBudget = 16, 50
	particles, budget := usualParticles, usualBudget
	if p.planted() {
		particles, budget = plantedParticles, plantedBudget
	}
	if p.target() == scalingTarget { // the worst of hundreds of moments needs more draws to stay below the aim
		particles *= 4
	}
	p.Particles = max(cmp.Or(p.Particles, particles), fewestParticles)
	p.Budget = max(cmp.Or(p.Budget, budget), leastBudget)
	if _, size, sized := strings.Cut(p.Game, ":"); sized {
		p.Dim, _ = strconv.Atoi(size) // checkGame has read it
	}
	if p.onLine() {
		p.Dim = 1
	}
	if p.Sampler == exactName { // it has no settings, and is run once whichever the others have
		p.Start, p.Precondition, p.Part, p.Settings = usualStart, string(sampler.None), insidePAPAL, tunedSettings
	}
	if p.Sampler == exactName && p.planted() {
		p.Part, p.Settings = innerAlone, defaultSettings
	}
	switch {
	case p.Start != usualStart:
	case p.Part == innerAlone || p.inFamily() || p.Sampler == exactName:
		p.Start = string(sampler.Warm)
	default:
		p.Start = string(sampler.SMC)
	}
	return p
}

// size is M, and the gradients for each particle.
func (p Params) size() (particles, budget int) {
	const fewestParticles = 4
	particles, budget = p.Particles, p.Budget
	if !p.onLine() && !p.planted() {
		particles, budget = particles/largeShare, budget/largeShare
	}
	return max(fewestParticles, int(float64(particles)*cmp.Or(p.Scale, 1))), budget
}

// papersSamplers are those that the paper analyses. It starts them from the prior at every outer step.
var papersSamplers = kit.List("ula,mala,proximal")

// isUsual reports a point that the tables need. Planted games get default settings, since those are what a user meets. The
// others get tuned ones, since chains from the prior need a far larger K than the default.
func (p Params) isUsual() bool {
	fromPrior := p.Start == string(sampler.Prior)
	if p.planted() {
		return !fromPrior && p.Scale == 1 && p.Settings == defaultSettings && (p.Part == insidePAPAL || p.Sampler == exactName || p.target() == scalingTarget)
	}
	isPlain := p.Precondition == string(sampler.None) && p.Settings == tunedSettings
	return isPlain && p.Sampler != "sgld" && (!fromPrior || slices.Contains(papersSamplers, p.Sampler))
}

// skipped leaves out the points that would repeat another, or mean nothing.
func (p Params) skipped() bool {
	plain := p.Precondition == string(sampler.None)
	if p.Grid == usualGrid && !p.isUsual() {
		return true
	}
	if p.planted() {
		return p.skippedOnPlanted(plain)
	}
	switch {
	case p.Part == innerAlone, !plain && p.Dim == 1:
		return true
	case p.Sampler == exactName:
		return p.Game == own.Name
	}
	return p.inFamily() && (p.Start == string(sampler.SMC) || p.Start == string(sampler.Prior) && !isSized(p.Game))
}

func (p Params) skippedOnPlanted(plain bool) bool {
	switch {
	case p.Sampler == "sgld" && p.target() != dataTarget, p.Scale > 0 && p.Scale != 1:
		return true
	case p.target() == scalingTarget:
		return p.Part != innerAlone || !plain || p.Settings != defaultSettings
	}
	return p.Part == innerAlone && p.Settings != defaultSettings
}
