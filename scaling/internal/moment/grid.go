package moment

import (
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/units"
)

// grid is a real or complex matrix that holds each number once. A complex row is a row of real
// parts above a row of imaginary parts, so the real form of F times the grid of X is the grid of F·X.
type grid struct {
	dense.Matrix
	parts int
}

// newGrid pads long rows, so that a column spreads over the sets of the cache.
func newGrid(side int, field embed.Field) grid {
	const line, long = 8, 64
	rows := field.Parts() * side
	stride := side
	if side%long == 0 {
		stride += line
	}
	return grid{dense.Matrix{Rows: rows, Cols: side, Stride: stride, Data: make([]float64, rows*stride)}, field.Parts()}
}

// plane returns a view of the real parts (0) or of the imaginary parts (1).
func (g grid) plane(part int) dense.Matrix {
	return dense.Matrix{Rows: g.Rows / g.parts, Cols: g.Cols, Stride: g.parts * g.Stride, Data: g.Data[part*g.Stride:]}
}

// diagonal returns the real part of entry (i, i).
func (g grid) diagonal(i int) float64 { return g.At(g.parts*i, i) }

// block returns a view of some rows and columns of the matrix that g stands for.
func (g grid) block(i, j, rows, cols int) grid {
	return grid{g.View(g.parts*i, j, g.parts*rows, cols), g.parts}
}

// realForm returns the real form of g, in the given memory.
func (g grid) realForm(memory []float64) dense.Matrix {
	if g.parts == 1 {
		return g.Matrix
	}
	form := dense.FromSlice(g.Rows, 2*g.Cols, memory[:g.Rows*2*g.Cols])
	for i := 0; i < g.Rows; i += 2 {
		reals, imaginaries := g.Data[i*g.Stride:][:g.Cols], g.Data[(i+1)*g.Stride:][:g.Cols]
		upper, lower := form.Data[i*form.Cols:], form.Data[(i+1)*form.Cols:]
		for j, re := range reals {
			upper[2*j], upper[2*j+1] = re, -imaginaries[j]
			lower[2*j], lower[2*j+1] = imaginaries[j], re
		}
	}
	return form
}

// weighUpper sets each entry (i, j) with i ≤ j to that of src times weights[i]·weights[j].
func (g grid) weighUpper(src grid, weights []float64) {
	for i := range g.Rows {
		j := i / g.parts
		row := g.Row(i)[j:]
		kernel.Preferred().ScaleSamples(row, src.Row(i)[j:], weights[j:])
		kernel.Preferred().Scale(row, row, weights[j])
	}
}

// shift multiplies entry (i, j) by 2^(exponents[i] + exponents[j]).
func (g grid) shift(exponents []int) {
	const safe = 500 // the product of two such powers is in range
	if slices.Min(exponents) < -safe || slices.Max(exponents) > safe {
		for i := range g.Rows {
			for j, v := range g.Row(i) {
				g.Set(i, j, math.Ldexp(v, exponents[i/g.parts]+exponents[j]))
			}
		}
		return
	}
	powers := make([]float64, len(exponents))
	for j, exponent := range exponents {
		powers[j] = units.PowerOfTwo(exponent)
	}
	for i := range g.Rows {
		kernel.Preferred().ScaleBy(g.Row(i), powers, g.Row(i), powers[i/g.parts])
	}
}

// mirror makes g Hermitian from its lower triangle.
func (g grid) mirror() {
	linalg.Mirror(g.plane(0))
	if g.parts == 1 {
		return
	}
	imaginary := g.plane(1)
	linalg.Mirror(imaginary)
	for i := range g.Cols {
		above := imaginary.Row(i)[i:]
		kernel.Preferred().Scale(above, above, -1)
		above[0] = 0
	}
}

// peak returns the greatest magnitude among some numbers.
func peak(x []float64) float64 {
	least, greatest, sum := kernel.Preferred().Survey(x)
	if math.IsNaN(sum) {
		return linalg.MaxAbs(dense.FromSlice(1, len(x), x))
	}
	return max(-least, greatest)
}
