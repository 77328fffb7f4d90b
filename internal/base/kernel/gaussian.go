package kernel

import "math"

// The kernel values of one tile of centres and one panel of points stay in the first-level cache.
const tileCentres, panelPoints = 64, Lanes

// GaussianField sets values[i] = Σ_j w_j·exp(−‖z_i − c_j‖²/(2·width²)), and grads to its gradient
// in z_i. Either may be nil, and the weights may have any sign.
//
// Past a few dimensions, the exponents are one matrix product, and the weighted sums another.
func GaussianField(width float64, centres Matrix, weights, points, values, grads []float64) {
	if centres.Cols <= fusedDims {
		fusedGaussianField(width, centres, weights, points, values, grads)
		return
	}
	memory := Borrow()
	defer memory.Return()
	dim := centres.Cols
	n := len(points) / dim
	panels, outputs := Padded(n)/panelPoints, 1
	if grads != nil {
		outputs += dim
	}
	outputs = (outputs + 3) &^ 3 // whole tiles of the product

	// Measured from a centre and in units of width·√2, the exponent is 2·z·c − ‖z‖² − ‖c‖²,
	// which is the product of the rows (2c, 1, −‖c‖²) and the columns (z, −‖z‖², 1).
	origin, unit := centres.Row(centres.Rows/2), 1/(width*math.Sqrt2)
	columns := Dense(memory.Zeros(panels*(dim+2)*panelPoints), panels*(dim+2), panelPoints)
	for i := range n {
		column := columns.Data[i/panelPoints*(dim+2)*panelPoints+i%panelPoints:]
		squares := 0.0
		for k, v := range points[i*dim:][:dim] {
			z := (v - origin[k]) * unit
			column[k*panelPoints], squares = z, squares+z*z
		}
		column[dim*panelPoints], column[(dim+1)*panelPoints] = -squares, 1
	}
	sums := Dense(memory.Zeros(panels*outputs*panelPoints), panels*outputs, panelPoints)
	rows := Dense(memory.Floats(tileCentres*(dim+2)), tileCentres, dim+2)
	moments := Dense(memory.Zeros(tileCentres*outputs), tileCentres, outputs) // (w, 2wc)
	exponents := memory.Floats(tileCentres * panelPoints)

	for first := 0; first < centres.Rows; first += tileCentres {
		count := min(tileCentres, centres.Rows-first)
		for j := range count {
			row, weight := rows.Row(j), weights[first+j]
			Axpby(row[:dim], 2*unit, centres.Row(first+j), -2*unit, origin)
			row[dim], row[dim+1] = 1, -Dot(row[:dim], row)/4
			moments.Row(j)[0] = weight
			if grads != nil {
				Axpby(moments.Row(j)[1:dim+1], weight, row, 0, row)
			}
		}
		tile := Dense(exponents, count, panelPoints)
		for p := range panels {
			clear(tile.Data)
			MulAdd(tile, rows.Block(0, 0, count, dim+2), columns.Block(p*(dim+2), 0, dim+2, panelPoints))
			Exp.Apply(tile.Data, tile.Data)
			MulAdd(sums.Block(p*outputs, 0, outputs, panelPoints), moments.Block(0, 0, count, outputs).T(), tile)
		}
	}

	for i := range n {
		p, lane := i/panelPoints, i%panelPoints
		value := sums.At(p*outputs, lane)
		if values != nil {
			values[i] = value
		}
		for k := 0; grads != nil && k < dim; k++ {
			grads[i*dim+k] = unit * (sums.At(p*outputs+1+k, lane) - 2*columns.At(p*(dim+2)+k, lane)*value)
		}
	}
}

// fusedDims is the most coordinates for which distances, exp and sums take one pass.
const fusedDims = 3

func fusedGaussianField(width float64, centres Matrix, weights, points, values, grads []float64) {
	memory := Borrow()
	defer memory.Return()
	// In this unit the kernel is 2^(−‖z − c‖²). Measuring from a centre keeps the moments small.
	dim := centres.Cols
	origin := centres.Row(centres.Rows / 2)
	unit := math.Sqrt(math.Log2E/2) / width
	rows := Dense(memory.Floats(centres.Rows*(2*dim+1)), centres.Rows, 2*dim+1) // (c, w, wc)
	for j := range rows.Rows {
		row := rows.Row(j)
		row[dim] = weights[j]
		for k, v := range centres.Row(j) {
			row[k] = (v - origin[k]) * unit
			row[dim+1+k] = weights[j] * row[k]
		}
	}
	z := Dense(memory.Zeros(dim*panelPoints), dim, panelPoints)
	sums := Dense(memory.Floats((dim+1)*panelPoints), dim+1, panelPoints)
	for first, n := 0, len(points)/dim; first < n; first += panelPoints {
		count := min(panelPoints, n-first)
		for i, v := range points[first*dim:][:count*dim] {
			z.Row(i % dim)[i/dim] = (v - origin[i%dim]) * unit
		}
		clear(sums.Data)
		if active == plain {
			gaussianPanel(sums, z, rows, count)
		} else {
			gaussianVector(dim, &sums.Data[0], &z.Data[0], &rows.Data[0], rows.Rows)
		}
		if values != nil {
			copy(values[first:], sums.Row(0)[:count])
		}
		for i := 0; grads != nil && i < count*dim; i++ {
			k, lane := i%dim, i/dim
			grads[first*dim+i] = 2 * math.Ln2 * unit * (sums.At(1+k, lane) - z.At(k, lane)*sums.At(0, lane))
		}
	}
}

// gaussianPanel is the twin of gen/gaussian.go.
func gaussianPanel(sums, z, centres Matrix, count int) {
	dim := z.Rows
	var buffer [panelPoints]float64
	bumps := buffer[:count]
	for j := range centres.Rows {
		centre := centres.Row(j)
		clear(bumps)
		for k, c := range centre[:dim] {
			for i, v := range z.Row(k)[:count] {
				bumps[i] -= math.Ln2 * (v - c) * (v - c)
			}
		}
		expPlain(bumps, bumps)
		for k, moment := range centre[dim:] {
			sum := sums.Row(k)[:count]
			for i, bump := range bumps {
				sum[i] += moment * bump
			}
		}
	}
}
