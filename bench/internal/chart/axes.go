package chart

import (
	"fmt"
	"math"
	"strings"
)

// axes maps data to the plotting area.
type axes struct {
	xMax, xStep     float64
	lowest, highest float64 // powers of ten
	decadesPerLabel float64
}

func (c Chart) fitAxes() axes {
	a := axes{lowest: math.Inf(1), highest: math.Inf(-1)}
	for _, s := range c.Series {
		for i, y := range s.Y {
			a.xMax = max(a.xMax, s.X[i])
			if y > 0 {
				decade := math.Log10(y)
				a.lowest = min(a.lowest, math.Floor(decade))
				a.highest = max(a.highest, math.Ceil(decade))
			}
		}
	}
	if a.lowest > a.highest { // nothing but zeros
		a.lowest, a.highest = -16, 0
	}
	if a.xMax == 0 {
		a.xMax = 1
	}
	const mostLabels = 8
	a.highest = max(a.highest, a.lowest+1)
	a.xStep = roundStep(a.xMax / mostLabels)
	a.decadesPerLabel = max(1, roundStep((a.highest-a.lowest)/mostLabels))
	return a
}

// roundStep rounds up to 1, 2 or 5 times a power of ten.
func roundStep(least float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, digit := range []float64{1, 2, 5} {
		if digit*power >= least {
			return digit * power
		}
	}
	return 10 * power
}

func (a axes) column(x float64) float64 { return left + (right-left)*x/a.xMax }

// row puts a zero, which has no logarithm, on the bottom edge.
func (a axes) row(decade float64) float64 {
	return bottom - (bottom-top)*(max(decade, a.lowest)-a.lowest)/(a.highest-a.lowest)
}

func (a axes) draw(svg *strings.Builder) {
	for i := 0.0; i*a.xStep <= a.xMax*(1+1e-9); i++ {
		value := i * a.xStep
		x := a.column(value)
		fmt.Fprintf(svg, `<path class="grid" d="M%.1f %dV%d"/>`, x, top, bottom)
		fmt.Fprintf(svg, `<text x="%.1f" y="%d" text-anchor="middle">%.6g</text>`+"\n", x, bottom+28, value)
	}
	first := math.Ceil(a.lowest/a.decadesPerLabel) * a.decadesPerLabel
	for decade := first; decade <= a.highest; decade += a.decadesPerLabel {
		y := a.row(decade)
		power := strings.Replace(fmt.Sprint(int(decade)), "-", "−", 1)
		fmt.Fprintf(svg, `<path class="grid" d="M%d %.1fH%d"/>`, left, y, right)
		fmt.Fprintf(svg, `<text x="%d" y="%.1f">10<tspan class="power" dy="-8">%s</tspan></text>`+"\n",
			left-59, y+7, power)
	}
	fmt.Fprintf(svg, `<path class="axis" d="M%d %dV%dH%d"/>`+"\n", left, top, bottom, right)
}
