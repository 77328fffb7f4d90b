package mixture

import (
	"testing"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/internal/testkit"
)

func TestDataAtTheCubesCornersIsDrawnInAndComesBackWhole(t *testing.T) {
	const dim = 64
	corners := cloud.Cloud{Dim: dim}
	for _, side := range []float64{0, 0, 0, 1} {
		for k := range dim {
			corners.Points = append(corners.Points, 5+side*float64(k)) // the first column is constant
		}
	}
	data := dataset{train: corners}.inUnitCube()
	inCube := data.standardised()
	if reach := reachOf(inCube); reach > 1.5+1e-9 {
		t.Errorf("the data reaches %g from its mean, where units are flat", reach)
	}
	for i, got := range data.samples(inCube, corners.Len()).Points {
		testkit.Near(t, "a datum", got, corners.Points[i], 1e-12)
	}
	beyond := data.samples(cloud.Cloud{Dim: dim, Points: make([]float64, dim)}, 1)
	testkit.Near(t, "a sample below the data's range", beyond.Points[dim-1], 5, 0)
}
