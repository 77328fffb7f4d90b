package digitdata

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"
)

func TestTheFileIsWholeAndEveryThirdRowIsHeldOut(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(rows) != 1+1797 || len(rows[0]) != Pixels+1 {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	training, heldOut := Load()
	for i, row := range rows[1:] {
		set, place := training, i-i/3
		if (i+1)%3 == 0 {
			set, place = heldOut, i/3
		}
		for k, pixel := range set.Point(place) {
			if fmt.Sprint(pixel*MaxCount) != row[k] || pixel > 1 {
				t.Fatalf("row %d, pixel %d: %q is read as %v", i+1, k+1, row[k], pixel)
			}
		}
		if fmt.Sprint(set.Labels[place]) != row[Pixels] {
			t.Fatalf("row %d has the label %q", i+1, row[Pixels])
		}
	}
}
