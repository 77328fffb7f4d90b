// Package digitdata holds 1,797 handwritten digits: the test part of "Optical Recognition of Handwritten
// Digits", by E. Alpaydin and C. Kaynak, UCI Machine Learning Repository, doi 10.24432/C50P49, under
// CC BY 4.0. The labels are theirs.
package digitdata

import (
	_ "embed"
	"strconv"
	"strings"

	"github.com/papal-go/papal/core/cloud"
)

//go:embed digits.csv
var text string

// The shape of an image.
const (
	Side     = 8
	Pixels   = Side * Side
	MaxCount = 16 // the file's value for a full pixel
	Classes  = 10
)

// Credit is to be shown with any picture of the data.
const Credit = "Data: E. Alpaydin and C. Kaynak, Optical Recognition of Handwritten Digits, UCI Machine Learning Repository, CC BY 4.0."

// Set is images, with pixels from 0 to 1, and their labels.
type Set struct {
	cloud.Cloud
	Labels []int
}

// Load holds out every third row: the 3rd, the 6th and so on.
func Load() (training, heldOut Set) {
	training.Dim, heldOut.Dim = Pixels, Pixels
	for i, line := range strings.Fields(text)[1:] {
		set := &training
		if i%3 == 2 {
			set = &heldOut
		}
		for k, cell := range strings.Split(line, ",") {
			count, _ := strconv.Atoi(cell) // a test checks the file
			if k == Pixels {
				set.Labels = append(set.Labels, count)
			} else {
				set.Points = append(set.Points, float64(count)/MaxCount)
			}
		}
	}
	return training, heldOut
}
