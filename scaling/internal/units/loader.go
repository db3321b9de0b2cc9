package units

import (
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Loader copies matrices into their units. Threads may share one.
type Loader struct {
	exponents [2][]int
	// Row a of scales has the numbers that multiply row a of a matrix, repeated to a length
	// that suits the vector kernel. It is empty if one of them is out of range.
	scales dense.Matrix
}

// NewLoader returns a loader for the units as they are now.
func (u *Units) NewLoader() *Loader {
	const longRow = 64
	rows, columns := u.Exponents[problem.Left], u.Exponents[problem.Right]
	l := &Loader{exponents: u.Exponents}
	if PowerOfTwo(slices.Min(rows)+slices.Min(columns)) == 0 || PowerOfTwo(slices.Max(rows)+slices.Max(columns)) == 0 {
		return l
	}
	l.scales = dense.New(len(rows), max(1, longRow/len(columns))*len(columns))
	for a, row := range rows {
		scales := l.scales.Row(a)
		for b, column := range columns {
			scales[b] = PowerOfTwo(row + column)
		}
		for filled := len(columns); filled < len(scales); filled *= 2 {
			copy(scales[filled:], scales[:filled])
		}
	}
	return l
}

// Load copies the matrices into dst.
func (l *Loader) Load(dst dense.Stack, matrices []dense.Matrix) {
	wide, columns := dst.Wide(), l.exponents[problem.Right]
	for i := range matrices {
		kernel.Preferred().Copy(wide.Data[i*len(columns):], wide.Stride, matrices[i].Data, matrices[i].Stride, wide.Rows, len(columns))
	}
	for a, exponent := range l.exponents[problem.Left] {
		row := wide.Row(a)
		if l.scales.Rows == 0 {
			for b, v := range row {
				row[b] = math.Ldexp(v, exponent+columns[b%len(columns)])
			}
			continue
		}
		for part := range slices.Chunk(row, l.scales.Cols) {
			kernel.Preferred().ScaleSamples(part, part, l.scales.Row(a))
		}
	}
}
