package scenes

import (
	"math"

	"github.com/opscale/opscale/dense"
)

// Point is a pair of coordinates.
type Point [2]float64

// Arrow is a vector in the plane. Whole degrees let a hand put two arrows on exactly one line.
type Arrow struct {
	Degrees int
	Length  float64
}

// line returns the angle, from 0 to 179, of the line that the arrow spans.
func (a Arrow) line() int { return (a.Degrees%180 + 180) % 180 }

func (a Arrow) tip() Point {
	sin, cos := math.Sincos(float64(a.line()) * math.Pi / 180)
	isReversed := (a.Degrees-a.line())%360 != 0
	if isReversed {
		sin, cos = -sin, -cos
	}
	return Point{a.Length * cos, a.Length * sin}
}

// tableOf returns the arrows, one a row.
func tableOf(arrows []Arrow) dense.Matrix {
	table := dense.New(len(arrows), 2)
	for i, arrow := range arrows {
		tip := arrow.tip()
		copy(table.Row(i), tip[:])
	}
	return table
}
