// Package spelling reads domains and parameters as users type them. Package solve documents their syntax.
package spelling

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/game/formula"
)

// MaxCoordinates bounds a domain. A few particles in so many take some hundred MB.
const MaxCoordinates = 1_000_000

// domainKind is how one kind of domain is written.
type domainKind struct {
	forms string // for a message
	// parse takes the text after the kind's name and its colon.
	parse func(arguments string, dim int) (cloud.Domain, error)
}

var domainKinds = check.Registry[domainKind]{Kind: "domain"}

func init() {
	check.BuiltIn(
		domainKinds.Add("real", domainKind{"real or real:N", parseReal}),
		domainKinds.Add("box", domainKind{"box:LO:HI, box:LO:HI:N or box:0:1,-2:2", byRanges("box", cloud.Box)}),
		domainKinds.Add("torus", domainKind{"torus:LO:HI, torus:LO:HI:N or torus:0:1,-2:2", byRanges("torus", cloud.Torus)}),
		domainKinds.Add("integer", domainKind{"integer:LO:HI, integer:LO:HI:N or integer:0:1,1:6", byRanges("integer", cloud.Integer)}),
		domainKinds.Add("simplex", domainKind{"simplex:N or simplex:N:TOTAL", bySize(2, cloud.Simplex)}),
		domainKinds.Add("sphere",
			domainKind{"sphere:N", bySize(1, func(dim int, _ float64) cloud.Domain { return cloud.Sphere(dim) })}),
		domainKinds.Add("ball", domainKind{"ball:N or ball:N:RADIUS", bySize(2, cloud.Ball)}),
	)
}

var errDomainSyntax = errors.New("malformed")

// Domain is solve.ParseDomain.
func Domain(text string, dim int) (cloud.Domain, error) {
	texts := strings.Split(strings.TrimRight(text, "; \t\r\n"), ";")
	if len(texts) == 1 {
		return parsePart(texts[0], dim)
	}
	var parts []cloud.Domain
	total := 0
	for i, own := range texts {
		part, err := parsePart(own, 1)
		if err != nil {
			return cloud.Domain{}, fmt.Errorf("part %d: %w", i+1, err)
		}
		parts, total = append(parts, part), total+part.Dim()
		if total > MaxCoordinates {
			return cloud.Domain{}, errTooManyCoordinates
		}
	}
	return cloud.Product(parts...), nil
}

var errTooManyCoordinates = fmt.Errorf("it has too many coordinates; the limit is %d", MaxCoordinates)

func parsePart(text string, dim int) (cloud.Domain, error) {
	name, arguments, _ := strings.Cut(strings.TrimSpace(text), ":")
	kind, err := domainKinds.Lookup(strings.ToLower(strings.TrimSpace(name)))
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
	if arguments == "" {
		return cloud.Real(dim), nil
	}
	return bySize(1, func(dim int, _ float64) cloud.Domain { return cloud.Real(dim) })(arguments, dim)
}

// byRanges reads ranges, each of which may have a count. One alone without a count is for all coordinates.
func byRanges(name string, build func(...cloud.Range) cloud.Domain) func(string, int) (cloud.Domain, error) {
	return func(arguments string, dim int) (cloud.Domain, error) {
		parts := strings.Split(arguments, ",")
		if len(parts) > MaxCoordinates {
			return cloud.Domain{}, fmt.Errorf("it has %d ranges; the limit is %d", len(parts), MaxCoordinates)
		}
		var ranges []cloud.Range
		for _, part := range parts {
			numbers, err := parseNumbers(strings.TrimPrefix(strings.TrimSpace(part), name+":"), 2, 3)
			if err != nil {
				return cloud.Domain{}, err
			}
			count := 1
			if len(numbers) == 3 {
				count, err = countOf(numbers[2])
			} else if len(parts) == 1 {
				count = dim
			}
			if err != nil {
				return cloud.Domain{}, err
			}
			ranges = append(ranges, cloud.Repeat(numbers[0], numbers[1], count)...)
			if len(ranges) > max(dim, MaxCoordinates) {
				return cloud.Domain{}, errTooManyCoordinates
			}
		}
		return build(ranges...), nil
	}
}

// parseNumbers reads constants between colons.
func parseNumbers(text string, fewest, most int) (numbers []float64, err error) {
	parts := strings.Split(text, ":")
	if len(parts) < fewest || len(parts) > most {
		return nil, errDomainSyntax
	}
	for _, part := range parts {
		number, err := formula.Constant(part)
		if err != nil {
			return nil, errDomainSyntax
		}
		numbers = append(numbers, number)
	}
	return numbers, nil
}

func countOf(number float64) (int, error) {
	if number != math.Trunc(number) || number < 1 || number > MaxCoordinates {
		return 0, fmt.Errorf("the number of coordinates must be from 1 to %d, not %v", MaxCoordinates, number)
	}
	return int(number), nil
}

// bySize reads the number of coordinates, and up to mostNumbers − 1 sizes, which default to 1.
func bySize(mostNumbers int, build func(dim int, size float64) cloud.Domain) func(string, int) (cloud.Domain, error) {
	return func(arguments string, _ int) (cloud.Domain, error) {
		numbers, err := parseNumbers(arguments, 1, mostNumbers)
		if err != nil {
			return cloud.Domain{}, err
		}
		dim, err := countOf(numbers[0])
		if err != nil {
			return cloud.Domain{}, err
		}
		return build(dim, append(numbers, 1)[1]), nil
	}
}
