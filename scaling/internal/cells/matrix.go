package cells

import (
	"math"
	"slices"

	"github.com/opscale/opscale/internal/arena"
)

// Matrix is the [Cells] of a matrix, whose margins are its rows and its columns.
type Matrix struct {
	Input *Input
	// Power is that to which Peaks and Rebuild raise each entry.
	Power float64
	// Blocks, unless empty, has the block of each row and column.
	// Peaks and Rebuild leave out the entries between blocks.
	Blocks [2][]int32

	margins  [2]*Margin
	x, y     *Margin
	working  rows      // the input itself, for as long as that will do
	room     []float64 // for a copy; nil until it is needed
	isLent   bool      // see Lend
	columns  []float64 // scratch
	passing  passing
	sweeping sweeping
	forming  forming
	peaking  peaking
}

// NewMatrix takes a surveyed input with an entry in each line, and positive
// targets. room, unless it is nil, is where a copy of the entries may go.
func NewMatrix(a *Input, targets [2][]float64, room []float64) *Matrix {
	m := arena.New[Matrix](a.Memory)
	m.Input = a
	m.Power = 1
	m.working = a.rows
	m.room = room
	m.passing.dots = a.Memory.Floats(a.Rows)
	m.columns = a.Memory.Floats(a.Cols)
	m.x = NewMargin(targets[0], a.Memory)
	m.y = NewMargin(targets[1], a.Memory)
	m.margins = [2]*Margin{m.x, m.y}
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
	for _, v := range numbers {
		if !isWithinReach(v) {
			return false
		}
	}
	return true
}

// Margins implements [Cells].
func (m *Matrix) Margins() []*Margin { return m.margins[:] }

// Sweep implements [Cells]. A row's next factor follows from its own sum,
// so the columns can be summed under it on the same trip to memory.
func (m *Matrix) Sweep(count int, omega float64) {
	y := m.y
	if count == 2 {
		y.Update(omega)
	}
	m.sweeping = sweeping{m.x, count > 0, omega}
	m.pass(y.Scales, y.Ratios, &m.sweeping)
	scales, ratios := y.Scales[:len(y.Targets)], y.Ratios[:len(y.Targets)]
	for j, target := range y.Targets {
		ratios[j] *= scales[j] / target
	}
}

// pass runs [passing] on the working copy.
func (m *Matrix) pass(y, sums []float64, w weigher) {
	m.passing.rows = m.ready()
	m.passing.y = y
	m.passing.weigher = w
	m.Input.Bands.Each(sums, &m.passing)
}

// sweeping measures each row, and perhaps updates it.
type sweeping struct {
	*Margin
	isUpdated bool
	omega     float64
}

func (x *sweeping) weigh(first int, dots []float64) {
	n := len(dots)
	scales, targets, ratios := x.Scales[first:][:n], x.Targets[first:][:n], x.Ratios[first:][:n]
	isUpdated, omega := x.isUpdated, x.omega
	for i, dot := range dots {
		scale := scales[i]
		ratio := scale / targets[i] * dot
		if isUpdated {
			scale, ratio = stepped(scale, ratio, omega)
		}
		scales[i], ratios[i] = scale, ratio
		dots[i] = scale
	}
}

// MeasureMirrored is Sweep(0, 1) for a symmetric matrix with equal factors, at half the cost.
func (m *Matrix) MeasureMirrored() {
	m.ready()
	m.Input.Bands.Each(nil, (*rowRatios)(m))
	copy(m.y.Ratios, m.x.Ratios)
}

type rowRatios Matrix

func (m *rowRatios) Visit(first, end int, _ []float64) {
	x := m.x
	for i := first; i < end; i++ {
		x.Ratios[i] = x.Scales[i] / x.Targets[i] * m.working.dot(i, m.y.Scales)
	}
}

// Hessian implements [Cells] on one trip to memory. With Q = P/√(r·cᵀ) for the scaled matrix P, it is
//
//	diag(the columns' ratios) − QᵀQ.
func (m *Matrix) Hessian(dst, z []float64) {
	y := m.y
	for j, root := range y.Roots() {
		m.columns[j] = y.Scales[j] / root * z[j]
	}
	m.pass(m.columns, dst, (*rowMeans)(m.x))
	for j, root := range y.Roots() {
		dst[j] = y.Ratios[j]*z[j] - y.Scales[j]/root*dst[j]
	}
}

// rowMeans weighs each row by its mean move.
type rowMeans Margin

func (x *rowMeans) weigh(first int, dots []float64) {
	for i, dot := range dots {
		scale := x.Scales[first+i]
		dots[i] = scale / x.Targets[first+i] * scale * dot
	}
}

// Diagonal implements [Cells]. An entry w in a row of sum r adds w·(1 − w/r),
// which is tiny if the entry has that row nearly to itself.
func (m *Matrix) Diagonal(dst []float64) {
	m.ready()
	m.Input.Bands.Each(dst, (*variances)(m))
	unit := m.Unit()
	for j, target := range m.y.Targets {
		dst[j] /= unit * target
	}
}

type variances Matrix

func (m *variances) Visit(first, end int, own []float64) {
	unit := (*Matrix)(m).Unit()
	for i := first; i < end; i++ {
		m.working.addVariance(own, i, unit*m.x.Scales[i], m.y.Scales, unit*m.x.Targets[i])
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
