// Package figures draws tables and clouds as PNG, SVG, PDF and GIF, in one theme that
// is safe for colour-blind readers and for greyscale. It runs no solver.
package figures

// Figure is a grid of panels over one shared legend. A series keeps its look in
// every panel where its name appears.
type Figure struct {
	Panels  []Panel
	Columns int  // 0 is up to three
	SameY   bool // gives panels with the same Y label one vertical range
	// Key explains the shades of the panels' tiles, in the legend. Its tiles need no position.
	Key []Tile
}

// Panel is one pair of axes. Its text is drawn as it is; PDF can show Latin-1 only.
type Panel struct {
	Title  string
	X, Y   Axis
	Heat   *Heat
	Dots   []Dots
	Series []Series
	Labels []Label
	Bare   bool   // hides the axes and the grid
	Tiles  []Tile // on axes that have Categories
}

// Tile is a shaded cell of a table, with its text.
type Tile struct {
	Column, Row int     // positions on the X and the Y axis
	Darkness    float64 // from 0, which is nearly white, to 1
	Text        string
}

// Label is text centred on a point of a panel.
type Label struct {
	X, Y float64
	Text string
}

// Axis is a scale. Without a Min below Max, it fits the data.
type Axis struct {
	Label      string
	Log        bool
	Min, Max   float64
	Categories []string // labels for the positions 0, 1, 2, …
	Whole      bool     // leaves out the ticks between whole numbers
}

// Series is a named run of points. Points that are not finite, or not positive on a
// logarithmic axis, are left out, and the panel's title says how many.
type Series struct {
	Name   string
	Kind   Kind
	Points []Point
}

// Kind is how a series is drawn.
type Kind int

// The kinds of series.
const (
	Measured  Kind = iota // markers on a line
	Curve                 // a line alone
	Markers               // markers alone
	Stems                 // markers on stalks, for atoms
	Landmarks             // grey rings, for known points
	Reference             // thin and grey, for published values and bounds
	Band                  // markers on a line, in a shaded band from Lo to Hi, which should hold Y
	Outline               // a thin grey line alone, for the edge of a domain
)

// Point is a value, with a bar from Lo to Hi when Lo is below Hi.
type Point struct{ X, Y, Lo, Hi float64 }

// Dots is a cloud in the plane. A marker's area shows its weight.
type Dots struct {
	Name    string
	X, Y    []float64
	Weights []float64 // nil for equal weights
	Grey    bool      // for a backdrop, such as the data
}

// Heat is a function on the panel's rectangle, whose axes must have a Min and a Max.
// Values holds Side × Side cells, from the bottom row up. Low values are dark.
type Heat struct {
	Side   int
	Values []float64
}
