package neural

type Checkpoint struct {
	Step        int     `col:"step"`
	Evaluations int64   `col:"evaluations"`
	W2          float64 `col:"w2"`
}
