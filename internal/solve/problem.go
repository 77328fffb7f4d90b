// Package solve is what "papal solve" does: it turns a user's settings into a game and
// a solver, chooses whatever was left open, and says how good the answer is.
package solve

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/games"
	"github.com/papal-go/papal/internal/formula"
	"github.com/papal-go/papal/internal/suggest"
)

// Problem is a game as the user gives it: by name, or as a formula.
type Problem struct {
	Game    string `json:"game"`
	Payoff  string `json:"payoff"`
	XDomain string `json:"x_domain"` // "" is the named game's, or real
	YDomain string `json:"y_domain"`
}

// Build makes the game. A formula's is unregularised.
func (p Problem) Build() (core.Game, error) {
	if (p.Game == "") == (p.Payoff == "") {
		return core.Game{}, errors.New("give exactly one of --payoff, --payoff-file and --game")
	}
	var game core.Game
	source := p.Payoff
	if p.Game != "" {
		entry, err := games.Lookup(p.Game)
		if err != nil {
			return game, err
		}
		game, source = entry.Game, entry.Formula
	}
	var parsed *formula.Formula
	var err error
	if source != "" {
		if parsed, err = formula.Parse(source); err != nil {
			return game, fmt.Errorf("in the payoff, %w", err)
		}
		if p.Game == "" {
			game.X, game.Y = cloud.Real(parsed.Dim(core.X)), cloud.Real(parsed.Dim(core.Y))
		}
	}
	for player, given := range [...]struct {
		text   string
		domain *cloud.Domain
	}{{p.XDomain, &game.X}, {p.YDomain, &game.Y}} {
		if given.text != "" {
			if *given.domain, err = ParseDomain(given.text, given.domain.Dim()); err != nil {
				return game, fmt.Errorf("--%v-domain: %w", core.Player(player), err)
			}
		}
	}
	if parsed != nil {
		game.Payoff, err = parsed.Payoff(game.X, game.Y)
	}
	return game, err
}

// ParseDomain reads real, box:LO:HI, torus:LO:HI, or a range for each coordinate. A
// single range serves for all dim coordinates.
func ParseDomain(text string, dim int) (cloud.Domain, error) {
	kind, list, _ := strings.Cut(strings.TrimSpace(text), ":")
	kinds := []string{"real", "box", "torus"}
	if kind = strings.ToLower(kind); !slices.Contains(kinds, kind) {
		return cloud.Domain{}, suggest.Unknown("domain", kind, kinds)
	}
	if kind == "real" && list == "" {
		return cloud.Real(dim), nil
	}
	parts := strings.Split(list, ",")
	if len(parts) > formula.MaxVariable {
		return cloud.Domain{}, fmt.Errorf("it has %d ranges; the limit is %d", len(parts), formula.MaxVariable)
	}
	var ranges []cloud.Range
	for _, part := range parts {
		lo, hi, _ := strings.Cut(strings.TrimPrefix(strings.TrimSpace(part), kind+":"), ":")
		least, loErr := formula.Constant(lo)
		most, hiErr := formula.Constant(hi)
		if loErr != nil || hiErr != nil || kind == "real" {
			return cloud.Domain{}, fmt.Errorf("%.60q is not a domain; write real, box:LO:HI, torus:LO:HI or box:0:1,-2:2, with finite bounds", text)
		}
		ranges = append(ranges, cloud.Range{Lo: least, Hi: most})
	}
	if len(ranges) == 1 {
		ranges = slices.Repeat(ranges, dim)
	}
	domain := cloud.Box(ranges...)
	if kind == "torus" {
		domain = cloud.Torus(ranges...)
	}
	return domain, domain.Validate()
}

// rounded keeps two digits, for a number that is chosen and then shown.
func rounded(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(math.Abs(v), 'e', 1, 64), 64)
	return v
}
