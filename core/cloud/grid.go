package cloud

// Grid is the regular grid on a bounded domain with side ≥ 2 points along each
// coordinate, the last coordinate running fastest. On a box it includes both
// walls. It is empty on R^d, and when it would have more than 10⁸ coordinates.
func (d Domain) Grid(side int) Cloud {
	count := 1
	for range d.dim {
		if count *= side; d.ranges == nil || side < 2 || count > 1e8/d.dim {
			return Cloud{Dim: d.dim}
		}
	}
	intervals := float64(side - 1)
	if d.periodic {
		intervals++
	}
	grid := Cloud{Dim: d.dim, Points: make([]float64, count*d.dim)}
	for i := range count {
		for k, rest := d.dim-1, i; k >= 0; k, rest = k-1, rest/side {
			r := d.ranges[k]
			grid.Points[i*d.dim+k] = min(r.Lo+r.Width()*(float64(rest%side)/intervals), r.Hi)
		}
	}
	return grid
}
