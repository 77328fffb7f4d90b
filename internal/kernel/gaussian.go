package kernel

import "math"

// The kernel values of one tile of centres and one panel of points stay in the first-level cache.
const tileCentres, panelPoints = 64, Lanes

// GaussianField sets values[i] = Σ_j w_j·exp(−‖z_i − c_j‖²/(2·width²)), and grads to its gradient
// in z_i. Either may be nil, and the weights may have any sign.
//
// The exponents are one matrix product, and the weighted sums another.
func GaussianField(width float64, centres Matrix, weights, points, values, grads []float64) {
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
