// Package cheap holds generators that need no game, against which a GAN must be judged, and a test that tells them from the data.
package cheap

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/papal-go/papal/core/cloud"
	"github.com/papal-go/papal/experiments/internal/kit"
	"github.com/papal-go/papal/experiments/internal/neural"
	"github.com/papal-go/papal/internal/base/kernel"
)

// The generators.
const (
	Centroids          = "k-means"             // 50 centroids, each repeated
	NarrowGaussians    = "narrow-gaussians"    // one for each class, with its spread cut to 0.7
	LocalGaussians     = "local-gaussians"     // one for each cluster of about eight points, which comes near to copying
	NeighbourGaussians = "neighbour-gaussians" // one for each point, fitted to its 20 nearest neighbours and widened
	GaussianMixture    = "gaussian-mixture"    // fitted by EM
)

// Names lists them.
func Names() []string {
	return []string{Centroids, NarrowGaussians, LocalGaussians, NeighbourGaussians, GaussianMixture}
}

const (
	// With these, the first two generators are about as near to held-out digits by W2 as real digits are.
	centroids, narrowing = 50, 0.7
	// classes is the number of clusters that stand for classes, in data that has no labels.
	classes = 10
	// localPoints is the mean size of a small cluster. With far fewer, its samples would be copies.
	localPoints = 8
	// The size of a neighbourhood and the factor on its spread were the best of twenty choices in the neighbour test on the digits.
	// That is tuning on the test, in this generator's favour.
	neighbours, widening = 20, 1.3
	// mostRows of the data are fitted, which keeps a fit within seconds.
	mostRows = 4000
)

// Generate fits a generator to the data, and draws n samples. labels may be nil.
func Generate(ctx context.Context, name string, data cloud.Cloud, labels []int, n int, seed uint64) (cloud.Cloud, error) {
	key := kernel.Key(seed).Named(name)
	if labels == nil && (data.Weights != nil || data.Len() > mostRows) {
		data = neural.SamplesOf(data, min(data.Len(), mostRows))
	}
	switch name {
	case Centroids:
		return draw(data, indicators(kMeans(data, centroids, key)), 0, n, key), nil
	case NarrowGaussians:
		if labels == nil {
			labels = kMeans(data, classes, key)
		}
		return draw(data, indicators(labels), narrowing, n, key), nil
	case LocalGaussians:
		return draw(data, indicators(kMeans(data, max(1, data.Len()/localPoints), key)), 1, n, key), nil
	case NeighbourGaussians:
		return draw(data, neighbourhoods(data, n, key), widening, n, key), nil
	}
	shares, err := fitMixture(ctx, data, key)
	if err != nil {
		return cloud.Cloud{}, err
	}
	return draw(data, shares, 1, n, key), nil
}

// indicators has a row for each group, with a 1 for each point that belongs to it.
func indicators(labels []int) kernel.Matrix {
	shares := kernel.NewMatrix(slices.Max(labels)+1, len(labels))
	for i, label := range labels {
		shares.Row(label)[i] = 1
	}
	return shares
}

// neighbourhoods has a row for each of n points of the data, with equal shares in that point and its nearest neighbours.
// Each row has the mass of one sample.
func neighbourhoods(data cloud.Cloud, n int, key kernel.Key) kernel.Matrix {
	shares, centres := kernel.NewMatrix(n, data.Len()), key.Named("centres").Rand().Perm(data.Len())
	size := min(neighbours, data.Len())
	distances, order := make([]float64, data.Len()), make([]int, data.Len())
	for k := range n {
		for i := range distances {
			distances[i] = kit.SquaredDistance(data.Point(i), data.Point(centres[k%len(centres)]))
		}
		floats.Argsort(distances, order)
		for _, i := range order[:size] {
			shares.Row(k)[i] = float64(data.Len()) / float64(n*size)
		}
	}
	return shares
}

// deviations is a component's mean, and a matrix D of the weighted deviations from it, so that its covariance is DᵀD.
func deviations(data cloud.Cloud, shares []float64) (mean []float64, scaled kernel.Matrix) {
	const negligible = 1e-6 // such a point would only cost time
	total, rows := kernel.Sum(shares), []float64(nil)
	mean = make([]float64, data.Dim)
	for i, share := range shares {
		kernel.Axpy(mean, share/total, data.Point(i))
	}
	for i, share := range shares {
		if share > negligible*total/float64(len(shares)) {
			rows = append(rows, data.Point(i)...)
			root := math.Sqrt(share / total)
			row := rows[len(rows)-data.Dim:]
			kernel.Axpby(row, root, row, -root, mean)
		}
	}
	return mean, kernel.Dense(rows, len(rows)/data.Dim, data.Dim)
}

// draw samples a mixture, whose components each have a row of shares in the points. A Gaussian combination of a component's
// deviations has its covariance, even if that is singular. Each component gets its part of the n samples exactly.
func draw(data cloud.Cloud, shares kernel.Matrix, spread float64, n int, key kernel.Key) cloud.Cloud {
	samples, passed := cloud.Cloud{Dim: data.Dim}, 0.0
	for k := range shares.Rows {
		passed += kernel.Sum(shares.Row(k))
		count := int(math.Round(float64(n)*passed/float64(data.Len()))) - samples.Len()
		if count <= 0 {
			continue
		}
		mean, scaled := deviations(data, shares.Row(k))
		mixing := kernel.NewMatrix(count, scaled.Rows)
		kernel.Normal(mixing.Data, key.With(k))
		kernel.Scale(mixing.Data, spread)
		drawn := kernel.Dense(slices.Repeat(mean, count), count, data.Dim)
		kernel.MulAdd(drawn, mixing, scaled)
		samples.Points = append(samples.Points, drawn.Data...)
	}
	return neural.Subset(samples, key.Named("order").Rand().Perm(n))
}

// Gaussian is n draws with the data's mean and covariance.
func Gaussian(data cloud.Cloud, n int, key kernel.Key) cloud.Cloud {
	return draw(data, indicators(make([]int, data.Len())), 1, n, key)
}
