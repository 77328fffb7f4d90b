package figures

import (
	"cmp"
	"image"
	"image/color"
	"maps"
	"slices"
)

// paletted keeps a picture's 256 most telling colours, which makes a PNG a third of
// the size and is what a GIF needs. The commonest colours are kept exactly.
func paletted(picture image.Image) *image.Paletted {
	const exact, distinct = 40, 14 // past the first few, a colour must differ by this much
	bounds := picture.Bounds()
	pixels := make([]color.RGBA, 0, bounds.Dx()*bounds.Dy())
	counts := map[color.RGBA]int{}
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			r, g, b, _ := picture.At(x, y).RGBA()
			pixel := color.RGBA{uint8(r >> 8), uint8(g >> 8), uint8(b >> 8), 255}
			pixels = append(pixels, pixel)
			if pixel != white {
				counts[pixel]++
			}
		}
	}
	byCount := slices.SortedFunc(maps.Keys(counts), func(a, b color.RGBA) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a.R, b.R), cmp.Compare(a.G, b.G), cmp.Compare(a.B, b.B))
	})
	chosen := color.Palette{white}
	for _, c := range byCount {
		near := chosen.Convert(c).(color.RGBA)
		apart := max(max(c.R, near.R)-min(c.R, near.R), max(c.G, near.G)-min(c.G, near.G),
			max(c.B, near.B)-min(c.B, near.B))
		if len(chosen) < 256 && (len(chosen) < exact || apart >= distinct) {
			chosen = append(chosen, c)
		}
	}
	indices := make(map[color.RGBA]uint8, len(byCount))
	for _, c := range byCount {
		indices[c] = uint8(chosen.Index(c))
	}
	out := image.NewPaletted(bounds, chosen)
	for i, pixel := range pixels {
		if pixel != white {
			out.Pix[i] = indices[pixel]
		}
	}
	return out
}

var white = color.RGBA{255, 255, 255, 255}
