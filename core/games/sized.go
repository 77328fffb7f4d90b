package games

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/internal/base/check"
	"github.com/papal-go/papal/internal/game/formula"
)

// sizedFamily is a game for every dimension, which [Lookup] takes as NAME:d.
type sizedFamily struct {
	name  string
	entry func(dim int) (Entry, error)
}

// usualDim is that of a family's name alone.
const usualDim = 4

func sizedFamilies() (all []sizedFamily) {
	for _, family := range Families() {
		all = append(all, sizedFamily{family.Name, family.Entry})
	}
	return slices.Concat(all, plantedFamilies(), []sizedFamily{{"radial", radialEntry}, {"coupled", coupledEntry}})
}

func checkDim(family string, dim int) error {
	return check.Between("the dimension of "+family, dim, 1, formula.MaxVariable)
}

func familyEntries() (entries []Entry) {
	for _, family := range sizedFamilies() {
		entry := must(family.entry(usualDim))
		entry.Name = family.name
		entry.About += fmt.Sprintf("; d is %d, or as in %s:64", usualDim, family.name)
		entries = append(entries, entry)
	}
	return entries
}

// lookupSized finds NAME:d. ok is false for any other kind of name.
func lookupSized(name string) (entry Entry, ok bool, err error) {
	name, size, sized := strings.Cut(name, ":")
	for _, family := range sizedFamilies() {
		if !sized || family.name != name {
			continue
		}
		dim, err := strconv.Atoi(size)
		if err != nil {
			return entry, true, fmt.Errorf("the dimension of %s must be a whole number, not %.40q", name, size)
		}
		if err := checkDim(name, dim); err != nil {
			return entry, true, err
		}
		entry, err = family.entry(dim)
		entry.Name = fmt.Sprint(name, ":", dim)
		return entry, true, err
	}
	return entry, false, nil
}
