package cells

import (
	"math"
	"slices"
)

// Matrix is the [Cells] of a matrix, whose margins are its rows and its columns.
type Matrix struct {
	Input *Input
	// Power is that to which Peaks and Rebuild raise each entry.
	Power float64
	// Blocks, unless empty, has the block of each row and column. Peaks and Rebuild leave out the entries between blocks.
	Blocks [2][]int32

	margins []*Margin
	x, y    *Margin
	bands   *Bands
	working rows      // the input itself, for as long as that will do
	room    []float64 // for a copy; nil until it is needed
	isLent  bool      // see Lend
	columns []float64 // scratch
}

// NewMatrix takes a surveyed input with an entry in each line, and positive
// targets. room, unless it is nil, is where a copy of the entries may go.
func NewMatrix(a *Input, targets [2][]float64, bands *Bands, room []float64) *Matrix {
	m := &Matrix{Input: a, Power: 1, bands: bands, working: a.rows, room: room, columns: make([]float64, a.Cols)}
	m.x, m.y = NewMargin(targets[0]), NewMargin(targets[1])
	m.margins = []*Margin{m.x, m.y}
	if a.Reg == 0 && AreModerate(targets[0]) && AreModerate(targets[1]) {
		return m
	}
	for j, target := range m.y.Targets {
		m.y.SetFactor(j, Widen(target, 0))
	}
	Rescue(m, 0) // every ratio is still 0
	return m
}

// AreModerate reports numbers whose products with a few others like them stay well in range.
func AreModerate(numbers []float64) bool {
	return !slices.ContainsFunc(numbers, func(v float64) bool { return !isWithinReach(v) })
}

// Margins implements [Cells].
func (m *Matrix) Margins() []*Margin { return m.margins }

// Sweep implements [Cells]. A row's next factor follows from its own sum,
// so the columns can be summed under it on the same trip to memory.
func (m *Matrix) Sweep(count int, omega float64) {
	x, y := m.x, m.y
	if count == 2 {
		y.Update(omega)
	}
	m.bands.pass(m.ready(), y.Scales, y.Ratios, func(i int, dot float64) float64 {
		x.Ratios[i] = x.Scales[i] / x.Targets[i] * dot
		if count > 0 {
			x.update(i, omega)
		}
		return x.Scales[i]
	})
	for j, target := range y.Targets {
		y.Ratios[j] *= y.Scales[j] / target
	}
}

// MeasureMirrored is Sweep(0, 1) for a symmetric matrix with equal factors, at half the cost.
func (m *Matrix) MeasureMirrored() {
	x, y, working := m.x, m.y, m.ready()
	m.bands.Each(nil, func(first, end int, _ []float64) {
		for i := first; i < end; i++ {
			x.Ratios[i] = x.Scales[i] / x.Targets[i] * working.dot(i, y.Scales)
		}
	})
	copy(y.Ratios, x.Ratios)
}

// Hessian implements [Cells] on one trip to memory. With Q = P/√(r·cᵀ) for the scaled matrix P, it is
//
//	diag(the columns' ratios) − QᵀQ.
func (m *Matrix) Hessian(dst, z []float64) {
	x, y := m.x, m.y
	for j, root := range y.Roots() {
		m.columns[j] = y.Scales[j] / root * z[j]
	}
	m.bands.pass(m.ready(), m.columns, dst, func(i int, dot float64) float64 {
		return x.Scales[i] / x.Targets[i] * x.Scales[i] * dot
	})
	for j, root := range y.Roots() {
		dst[j] = y.Ratios[j]*z[j] - y.Scales[j]/root*dst[j]
	}
}

// Diagonal implements [Cells]. An entry w in a row of sum r adds w·(1 − w/r),
// which is tiny if the entry has that row nearly to itself.
func (m *Matrix) Diagonal(dst []float64) {
	x, y, working, unit := m.x, m.y, m.ready(), m.Unit()
	m.bands.Each(dst, func(first, end int, own []float64) {
		for i := first; i < end; i++ {
			working.addVariance(own, i, unit*x.Scales[i], y.Scales, unit*x.Targets[i])
		}
	})
	for j, target := range y.Targets {
		dst[j] /= unit * target
	}
}

// Unit returns a power of two that brings the targets to about the middle of the range of float64.
func (m *Matrix) Unit() float64 {
	const most = 700
	middle := (Widen(slices.Min(m.y.Targets), 0).Exponent + Widen(slices.Max(m.y.Targets), 0).Exponent) / 2
	return ldexp(1, -math.Round(max(-most, min(middle, most))))
}

// WorkingRow returns a row of the working copy.
func (m *Matrix) WorkingRow(i int) ([]int32, []float64) { return m.ready().Row(i) }

// Lend says that the caller is about to overwrite the room that it gave. The copy is formed again if it is needed.
func (m *Matrix) Lend() { m.isLent = m.working != m.Input.rows }

func (m *Matrix) ready() rows {
	if m.isLent {
		m.form()
	}
	return m.working
}
