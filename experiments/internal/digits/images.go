package digits

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/figures"
	"github.com/papal-go/papal/internal/base/kernel"
	"github.com/papal-go/papal/internal/space/digitdata"
)

// digitsImage is a picture as it is stored: 64 pixel counts with spaces between them.
type digitsImage struct {
	Kind   string `col:"kind"`
	Step   int    `col:"step"` // of a frame
	Counts string `col:"counts"`
}

// The kinds of image. A unit's counts are its weights on the pixels, times 16.
const sampleImage, frameImage, unitImage = "sample", "frame", "unit"

// A sheet shows ten rows of ten images.
const sheetSide, sheetImages = 10, 100

// imagesOf stores the first points of a cloud.
func imagesOf(kind string, step int, c cloud.Cloud, most int) (images []digitsImage) {
	// Two decimals are more than a picture shows, and keep the stored files small.
	const decimals = 100
	for i := range min(most, c.Len()) {
		counts := make([]string, digitdata.Pixels)
		for k := range counts {
			counts[k] = fmt.Sprint(math.Round(c.Point(i)[k]*digitdata.MaxCount*decimals)/decimals + 0)
		}
		images = append(images, digitsImage{kind, step, strings.Join(counts, " ")})
	}
	return images
}

// countsOf is the stored images of one kind, in pixel counts.
func countsOf(images []digitsImage, kind string) cloud.Cloud {
	c := cloud.Cloud{Dim: digitdata.Pixels}
	for _, image := range kit.Where(images, func(image digitsImage) bool { return image.Kind == kind }) {
		counts := make([]float64, digitdata.Pixels)
		for k, text := range strings.Fields(image.Counts) {
			counts[min(k, digitdata.Pixels-1)], _ = strconv.ParseFloat(text, 64)
		}
		c.Points = append(c.Points, counts...)
	}
	return c
}

// sheet draws the first hundred images in rows, with ink from lightest to darkest.
func sheet(title string, images cloud.Cloud, lightest, darkest float64) figures.Panel {
	// Each pixel is drawn four dots wide, and a blank pixel parts the images.
	const zoom, cell = 4, digitdata.Side + 1
	const side = zoom * sheetSide * cell
	heat := &figures.Heat{Side: side, Values: make([]float64, side*side)}
	kernel.Fill(heat.Values, -lightest)
	for i := range heat.Values {
		row, column := (side-1-i/side)/zoom, i%side/zoom
		image := row/cell*sheetSide + column/cell
		if image < images.Len() && row%cell < digitdata.Side && column%cell < digitdata.Side {
			heat.Values[i] = -min(max(images.Point(image)[row%cell*digitdata.Side+column%cell], lightest), darkest)
		}
	}
	whole := figures.Axis{Max: 1}
	return figures.Panel{Title: title, X: whole, Y: whole, Heat: heat, Bare: true}
}

func digitSheet(title string, counts cloud.Cloud) figures.Panel {
	return sheet(title, counts, 0, digitdata.MaxCount)
}

// besideNearest has rows of samples, each over a row of their nearest training images.
func besideNearest(counts cloud.Cloud) cloud.Cloud {
	data, _ := digitsData()
	paired := cloud.Cloud{Dim: digitdata.Pixels}
	for first := 0; first+sheetSide <= min(counts.Len(), sheetImages/2); first += sheetSide {
		paired.Points = append(paired.Points, counts.Points[first*digitdata.Pixels:][:sheetSide*digitdata.Pixels]...)
		for i := first; i < first+sheetSide; i++ {
			image := slices.Clone(counts.Point(i))
			kernel.Scale(image, 1.0/digitdata.MaxCount)
			nearest, _ := nearestTraining(image)
			kernel.Mul.Apply(image, data.Point(nearest), []float64{digitdata.MaxCount})
			paired.Points = append(paired.Points, image...)
		}
	}
	return paired
}
