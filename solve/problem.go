package solve

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/base/limits"
	"github.com/papal-go/papal/internal/game/formula"
	"github.com/papal-go/papal/solve/internal/spelling"
)

// Problem is a game as the user gives it: by name, or as a formula.
type Problem struct {
	Game    string `json:"game"`
	Payoff  string `json:"payoff"`
	XDomain string `json:"x_domain"` // "" is the named game's, or real
	YDomain string `json:"y_domain"`
	// Params are the values of the formula's other names. A domain may use those that are numbers.
	Params games.Params `json:"params,omitempty"`
	// XConstraints and YConstraints cut the domains. Each is linear, as "sum(i,1,12,x[i]) <= budget" is.
	XConstraints []string `json:"x_constraints,omitempty"`
	YConstraints []string `json:"y_constraints,omitempty"`

	// Matrix is a whole game, in place of all the above. Its entries are the row player's winnings, or losses if Rows is RowsMinimise.
	Matrix *games.Param `json:"matrix,omitempty"`
	Rows   string       `json:"rows,omitempty"`
	// Labels says which edges of the files hold labels: none, header, rownames or both. A=header speaks of one parameter.
	Labels []string `json:"labels,omitempty"`

	isSettled bool
	notes     []string // on how the files were read
}

// ParseDomain reads a domain as the command line takes it:
//
//   - box:LO:HI, torus:LO:HI or integer:LO:HI; with a count, as in box:0:1:3; or with several ranges, as in box:0:1,-2:2
//   - real or real:N
//   - simplex:N[:TOTAL], sphere:N or ball:N[:RADIUS], with N coordinates
//   - a product of those, joined by semicolons
//
// A number may be a constant such as 2*pi. dim is the number of coordinates, where the text does not say. In a product, that is 1.
func ParseDomain(text string, dim int) (cloud.Domain, error) { return spelling.Domain(text, dim) }

// MaxCoordinates is the most that a player may have. A formula allows fewer.
const MaxCoordinates = spelling.MaxCoordinates

// Domains builds the problem's domains alone, with their constraints, for a payoff that is computed elsewhere. dims are the
// coordinates of a domain that has no count.
func (p Problem) Domains(dims [2]int) (domains [2]cloud.Domain, err error) {
	if err := p.checkParams(); err != nil {
		return domains, invalid(err)
	}
	context := p.context()
	cuts, err := p.cuts(context)
	if err != nil {
		return domains, invalid(err)
	}
	game := core.Game{X: cloud.Real(max(dims[core.X], longest(cuts[core.X]))), Y: cloud.Real(max(dims[core.Y], longest(cuts[core.Y])))}
	err = p.setDomains(&game, cuts)
	return [2]cloud.Domain{game.X, game.Y}, invalid(err)
}

// ParseParam reads a parameter's value as the command line takes it: a number such as 0.125
// or pi/4, a list such as 3,4,5, a matrix such as 1,2;3,4, the JSON of a games.Param, or @FILE for a table. A file
// gets its likeliest reading, which [Problem.Settled] may change.
func ParseParam(text string) (games.Param, error) { return spelling.Param(text) }

// ParseParams reads the uses of --param, each NAME=VALUE.
func ParseParams(texts []string) (games.Params, error) { return spelling.Params(texts) }

// Build makes the game. A formula's is unregularised.
func (p Problem) Build() (core.Game, error) {
	p, err := p.Settled()
	if err != nil {
		return core.Game{}, err
	}
	game, uses, err := p.compile()
	if err != nil && p.notes != nil {
		err = fmt.Errorf("%w\n%s", err, strings.Join(p.notes, "\n"))
	}
	if err != nil {
		return game, invalid(err)
	}
	game.Legend = p.legend(game, uses)
	return game, nil
}

// Solve is Build and then [Solve], with the problem named in the summary. The time limit covers both.
func (p Problem) Solve(ctx context.Context, options Options) (Result, error) {
	ledger := limits.New(time.Now(), options.TimeLimit, options.MaxPairs)
	p, err := limits.Before(ctx, ledger, "the tables were read", p.Settled)
	if err != nil {
		return Result{}, err
	}
	game, err := limits.Before(ctx, ledger, "the payoff was compiled", p.Build)
	if err != nil {
		return Result{}, err
	}
	game.Ledger = ledger
	result, err := Solve(ctx, game, options)
	result.Settings.Game, result.Settings.Payoff = p.Game, p.Payoff
	result.Settings.Params, result.Settings.Rows, result.Settings.Labels = p.Params, p.Rows, p.Labels
	result.Settings.XConstraints, result.Settings.YConstraints = p.XConstraints, p.YConstraints
	return result, err
}

// compile makes the game from the parameters as they are, and says how those are indexed.
func (p Problem) compile() (core.Game, formula.Uses, error) {
	if (p.Game == "") == (p.Payoff == "") {
		return core.Game{}, nil, errors.New("give exactly one of `payoff`, `game` and `matrix`")
	}
	if err := p.checkParams(); err != nil {
		return core.Game{}, nil, err
	}
	context := p.context()
	for player, size := range context.Sizes {
		if size > formula.MaxVariable {
			const tooMany = "`%v-domain`: the number of coordinates must be from 1 to %d, not %d; only a function may have more"
			return core.Game{}, nil, fmt.Errorf(tooMany, core.Player(player), formula.MaxVariable, size)
		}
	}
	game, err := p.gameIn(context)
	return game, context.Uses, err
}

// context writes the parameters into the domains, and is what the formulas' names refer to.
func (p *Problem) context() formula.Context {
	p.XDomain = spelling.WithNumbers(p.XDomain, p.Params)
	p.YDomain = spelling.WithNumbers(p.YDomain, p.Params)
	return formula.NewContext(p.Params, [2]int{statedSize(p.XDomain), statedSize(p.YDomain)})
}

// checkParams refuses a parameter that nothing uses.
func (p Problem) checkParams() error {
	for _, name := range slices.Sorted(maps.Keys(p.Params)) {
		if !strings.Contains(fmt.Sprint(p.Payoff, p.XDomain, p.YDomain, p.XConstraints, p.YConstraints), name) {
			return fmt.Errorf("the parameter %.40q is used by neither the payoff nor a domain or constraint", name)
		}
	}
	return nil
}

func (p Problem) gameIn(context formula.Context) (game core.Game, err error) {
	source := p.Payoff
	if p.Game != "" {
		entry, err := games.Lookup(p.Game)
		if err != nil {
			return game, err
		}
		game, source = entry.Game, entry.Formula
	}
	cuts, err := p.cuts(context)
	if err != nil {
		return game, err
	}
	if source == "" {
		return game, p.setDomains(&game, cuts)
	}
	parsed, err := formula.ParseWith(source, context)
	if err != nil {
		return game, fmt.Errorf("in the payoff, %w", err)
	}
	if p.Game == "" {
		game.X = cloud.Real(max(parsed.Dim(core.X), longest(cuts[core.X])))
		game.Y = cloud.Real(max(parsed.Dim(core.Y), longest(cuts[core.Y])))
	}
	if err := p.setDomains(&game, cuts); err != nil {
		return game, err
	}
	game.Payoff, err = parsed.Payoff(game.X, game.Y)
	return game, err
}

// cuts reads each player's constraints.
func (p Problem) cuts(context formula.Context) (cuts [2][]cloud.Linear, err error) {
	for player, texts := range [2][]string{p.XConstraints, p.YConstraints} {
		if len(texts) > cloud.MaxConstraints {
			return cuts, fmt.Errorf("`%v-constraint`: there are %d; the limit is %d", core.Player(player), len(texts), cloud.MaxConstraints)
		}
		for _, text := range texts {
			own, err := formula.ParseLinear(text, core.Player(player), context)
			if err != nil {
				return cuts, fmt.Errorf("in `%v-constraint`, %w", core.Player(player), err)
			}
			cuts[player] = append(cuts[player], own...)
		}
	}
	return cuts, nil
}

// longest is the last coordinate that any of some constraints has, counted from 1.
func longest(cuts []cloud.Linear) (dim int) {
	for _, cut := range cuts {
		dim = max(dim, len(cut.Weights))
	}
	return dim
}

func (p Problem) setDomains(game *core.Game, cuts [2][]cloud.Linear) (err error) {
	domains := [2]*cloud.Domain{&game.X, &game.Y}
	for player, text := range [2]string{p.XDomain, p.YDomain} {
		domain := *domains[player]
		if text != "" {
			domain, err = ParseDomain(text, domain.Dim())
			if err != nil {
				return fmt.Errorf("`%v-domain`: %w", core.Player(player), err)
			}
		}
		if len(cuts[player]) > 0 && domain.Dim() > formula.MaxVariable {
			return fmt.Errorf("`%v-constraint`: a domain with constraints may have at most %d coordinates", core.Player(player), formula.MaxVariable)
		}
		*domains[player], err = domain.Cut(cuts[player]...)
		if err != nil {
			return fmt.Errorf("`%v-constraint`: %w", core.Player(player), err)
		}
	}
	return nil
}

// statedSize is a domain's number of coordinates, or 0 if it leaves that to the formula.
func statedSize(text string) int {
	one, _ := ParseDomain(text, 1)
	two, err := ParseDomain(text, 2)
	if err != nil || one.Dim() != two.Dim() {
		return 0
	}
	return one.Dim()
}
