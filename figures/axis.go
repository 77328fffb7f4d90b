package figures

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
)

// shows reports whether the axis has a place for v.
func (a Axis) shows(v float64) bool { return math.Abs(v) < 1e300 && (!a.Log || v > 1e-300) }

// configure fits an axis to the values that it shows. It always leaves a range
// that gonum can draw, also for constant data or none.
func (a Axis) configure(axis *plot.Axis, values []float64) {
	axis.Label.Text, axis.Label.TextStyle.Font, axis.Tick.Label.Font = a.Label, textStyle(9).Font, textStyle(8).Font
	axis.Padding, axis.Tick.Length, axis.Label.Padding = 0, 4, 3
	forward, back := func(v float64) float64 { return v }, func(v float64) float64 { return v }
	if axis.Tick.Marker = plot.TickerFunc(linearTicks); a.Log {
		forward, back = math.Log, math.Exp
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
	}
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if a.shows(v) {
			lo, hi = min(lo, forward(v)), max(hi, forward(v))
		}
	}
	if lo > hi {
		lo, hi = 0, 1
	}
	pad := 0.05 * (hi - lo)
	if pad <= 1e-13*math.Abs(hi) {
		pad = max(1, 1e-3*math.Abs(hi))
	}
	axis.Min, axis.Max = back(max(lo-pad, -1e300)), min(back(hi+pad), 1e305)
	if a.Log {
		axis.Min = max(axis.Min, 1e-305)
	}
	if a.Min < a.Max && a.shows(a.Min) && a.shows(a.Max) {
		axis.Min, axis.Max = a.Min, a.Max
	}
	if len(a.Categories) > 0 && !a.Log {
		var ticks plot.ConstantTicks
		for i, name := range a.Categories {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: shorten(name, 18)})
		}
		axis.Min, axis.Max, axis.Tick.Marker = -0.6, float64(len(ticks))-0.4, ticks
	}
}

func slant(axis *plot.Axis) {
	axis.Tick.Label.Rotation, axis.Tick.Label.XAlign, axis.Tick.Label.YAlign = math.Pi/5, text.XRight, text.YTop
}

func linearTicks(lo, hi float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((hi-lo)/6)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if (hi-lo)/(step*factor) <= 6.5 {
			step *= factor
			break
		}
	}
	for i, first := 0.0, math.Ceil(lo/step-1e-9); i < 8 && (first+i)*step <= hi+1e-9*step; i++ {
		v := (first + i) * step
		ticks = append(ticks, plot.Tick{Value: min(max(v, lo), hi), Label: tickLabel(v)})
	}
	return ticks
}

// logTicks labels up to seven powers of ten, and their multiples when there are too few.
func logTicks(lo, hi float64) (ticks []plot.Tick) {
	decades := math.Log10(hi) - math.Log10(lo)
	if decades < 0.7 {
		return linearTicks(lo, hi)
	}
	stride := int(math.Ceil(decades / 7))
	for power := int(math.Floor(math.Log10(lo))); power <= int(math.Ceil(math.Log10(hi))); power++ {
		for multiple := 1; multiple < 10; multiple++ {
			tick := plot.Tick{Value: float64(multiple) * math.Pow10(power)}
			if multiple == 1 && power%stride == 0 || decades < 2 && (multiple == 2 || multiple == 5) {
				tick.Label = tickLabel(tick.Value)
			}
			if tick.Value >= lo && tick.Value <= hi && (multiple == 1 || decades < 5) {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

func tickLabel(v float64) string {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 13, 64), 64) // 0.30000000000000004 is 0.3
	if size := math.Abs(v); size == 0 {
		return "0"
	} else if size >= 0.01 && size < 1e5 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strings.NewReplacer("e+0", "e", "e-0", "e-", "e+", "e").Replace(strconv.FormatFloat(v, 'e', -1, 64))
}

// shorten makes one line of at most limit characters.
func shorten(label string, limit int) string {
	letters := []rune(strings.Join(strings.Fields(label), " "))
	if len(letters) > limit {
		return string(letters[:limit-3]) + "..."
	}
	return string(letters)
}
