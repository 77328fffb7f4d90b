package solve

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/papal-go/papal/core"
	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/core/cloud/cloudfile"
	"github.com/papal-go/papal/internal/output/solved"
	"github.com/papal-go/papal/internal/space/saved"
)

// Write puts x.csv, y.csv, strategies.png, convergence.png, history.csv and summary.json in a folder,
// all or none. It returns their paths.
func (r Result) Write(dir string) ([]string, error) {
	return solved.Write(dir, r.X, r.Y, solved.Figures{Strategies: r.Strategies(), Convergence: r.Convergence(), History: r.History()}, r.Summary)
}

// ReadStrategy reads a player's strategy from a file. On a torus it wraps the
// points into range. On other domains it accepts a point that is outside only
// by the rounding of a saved number, and moves it in.
func ReadStrategy(file *cloudfile.File, game core.Game, p core.Player) (cloud.Cloud, error) {
	opponents := regexp.MustCompile(`^` + p.Opponent().String() + `\d*$`)
	names := file.Names()
	if names != nil && !slices.ContainsFunc(names, func(name string) bool { return !opponents.MatchString(name) }) {
		const mend = "x's file comes first, or rename the columns"
		return cloud.Cloud{}, fmt.Errorf("%s has the column %s, but is given as the strategy of %v; %s", file.Path(),
			names[0], p, mend)
	}
	domain := game.Domain(p)
	given, err := file.Cloud(domain.Dim())
	if err != nil {
		return cloud.Cloud{}, err
	}
	return saved.Inside(given, domain, p.String(), file.Place)
}
