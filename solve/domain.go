package solve

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/game/formula"
)

// domainKind is how one kind of domain is written.
type domainKind struct {
	forms string // for a message
	// parse takes the text after the kind's name and its colon.
	parse func(arguments string, dim int) (cloud.Domain, error)
}

var domainKinds = check.Registry[domainKind]{Kind: "domain"}

func init() {
	check.BuiltIn(
		domainKinds.Add("real", domainKind{"real", parseReal}),
		domainKinds.Add("box", domainKind{"box:LO:HI or box:0:1,-2:2", byRanges("box", cloud.Box)}),
		domainKinds.Add("torus", domainKind{"torus:LO:HI or torus:0:1,-2:2", byRanges("torus", cloud.Torus)}),
		domainKinds.Add("simplex", domainKind{"simplex:N or simplex:N:TOTAL", bySize(2, cloud.Simplex)}),
		domainKinds.Add("sphere",
			domainKind{"sphere:N", bySize(1, func(dim int, _ float64) cloud.Domain { return cloud.Sphere(dim) })}),
		domainKinds.Add("ball", domainKind{"ball:N or ball:N:RADIUS", bySize(2, cloud.Ball)}),
	)
}

var errDomainSyntax = errors.New("malformed")

// ParseDomain reads a domain as the command line takes it: real, box:LO:HI, torus:LO:HI,
// or a range for each coordinate, as in box:0:1,-2:2; or simplex:N[:TOTAL], sphere:N or
// ball:N[:RADIUS], with N coordinates. A number may be a constant such as
// 2*pi. dim is the number of coordinates, where the text does not say.
func ParseDomain(text string, dim int) (cloud.Domain, error) {
	name, arguments, _ := strings.Cut(strings.TrimSpace(text), ":")
	kind, err := domainKinds.Lookup(strings.ToLower(name))
	if err != nil {
		return cloud.Domain{}, err
	}
	domain, err := kind.parse(arguments, max(dim, 0))
	if errors.Is(err, errDomainSyntax) {
		return cloud.Domain{}, fmt.Errorf("%.60q is not a domain; write %s, with finite numbers", text, kind.forms)
	}
	return domain, cmp.Or(err, domain.Validate())
}

func parseReal(arguments string, dim int) (cloud.Domain, error) {
	if arguments != "" {
		return cloud.Domain{}, errDomainSyntax
	}
	return cloud.Real(dim), nil
}

// byRanges reads one range for all coordinates, or one for each.
func byRanges(name string, build func(...cloud.Range) cloud.Domain) func(string, int) (cloud.Domain, error) {
	return func(arguments string, dim int) (cloud.Domain, error) {
		parts := strings.Split(arguments, ",")
		if len(parts) > formula.MaxVariable {
			return cloud.Domain{}, fmt.Errorf("it has %d ranges; the limit is %d", len(parts), formula.MaxVariable)
		}
		var ranges []cloud.Range
		for _, part := range parts {
			lo, hi, _ := strings.Cut(strings.TrimPrefix(strings.TrimSpace(part), name+":"), ":")
			least, loErr := formula.Constant(lo)
			most, hiErr := formula.Constant(hi)
			if loErr != nil || hiErr != nil {
				return cloud.Domain{}, errDomainSyntax
			}
			ranges = append(ranges, cloud.Range{Lo: least, Hi: most})
		}
		if len(ranges) == 1 {
			ranges = slices.Repeat(ranges, dim)
		}
		return build(ranges...), nil
	}
}

// bySize reads the number of coordinates, and up to mostNumbers − 1 sizes, which default to 1.
func bySize(mostNumbers int, build func(dim int, size float64) cloud.Domain) func(string, int) (cloud.Domain, error) {
	return func(arguments string, _ int) (cloud.Domain, error) {
		numbers, parts := [2]float64{0, 1}, strings.Split(arguments, ":")
		if len(parts) > mostNumbers {
			return cloud.Domain{}, errDomainSyntax
		}
		for i, part := range parts {
			var err error
			numbers[i], err = formula.Constant(part)
			if err != nil {
				return cloud.Domain{}, errDomainSyntax
			}
		}
		if dim := numbers[0]; dim != math.Trunc(dim) || dim < 1 || dim > formula.MaxVariable {
			return cloud.Domain{}, fmt.Errorf("the number of coordinates must be from 1 to %d, not %v",
				formula.MaxVariable, dim)
		}
		return build(int(numbers[0]), numbers[1]), nil
	}
}
