package cells

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
)

// Rebuild implements [Cells]. With scales near the roots of their targets, the working copy holds
// P/√(r·cᵀ) for the scaled matrix P. That takes half the range of P itself, and a constant centres it.
func (m *Matrix) Rebuild() {
	const centring = 150
	for _, margin := range m.margins {
		margin.Rebase(func(target float64) float64 { return Widen(target, 0).Sqrt().Exponent - centring })
	}
	m.form()
}

func (m *Matrix) form() {
	a := m.Input
	if m.working == a.rows {
		if m.room == nil {
			m.room = a.Memory.Floats(a.stored())
		}
		m.working = a.over(m.room[:a.stored()], a.Memory)
	}
	m.isLent = false
	m.forming = newForming(m)
	a.Bands.Each(nil, &m.forming)
}

// forming fills the working copy. The matrix's scratch holds each column's power of two, or else its logarithm.
type forming struct {
	*Matrix
	isExact    bool // only the exponent of each entry changes
	isVectored bool // a vector loop can take a row
}

const halfRange = 500 // bounds the exponents of two numbers whose product is sure to be in range

func newForming(m *Matrix) forming {
	a, exponents := m.Input, m.y.Exponents
	if a.Reg == 0 && m.Power == 1 {
		for j, exponent := range exponents {
			m.columns[j] = ldexp(1, exponent)
		}
		hasPowers := linalg.MaxAbs(dense.FromSlice(1, len(exponents), exponents)) < halfRange
		return forming{Matrix: m, isExact: true, isVectored: a.IsDense() && hasPowers}
	}
	for j, exponent := range exponents {
		m.columns[j] = exponent * math.Ln2
	}
	_, isLinear := m.slope()
	return forming{Matrix: m, isVectored: isLinear}
}

// slope returns what turns a cost into the logarithm of its entry. It reports whether the
// input is dense costs and that number is in range, so that a vector loop can take a row.
func (m *Matrix) slope() (slope float64, isLinear bool) {
	slope = -m.Power / m.Input.Reg
	return slope, m.Input.IsDense() && slope < -0x1p-1000 && slope > -0x1p1000
}

func (m *forming) Visit(first, end int, _ []float64) {
	for i := first; i < end; i++ {
		cols, out := m.working.Row(i)
		if m.isExact {
			m.formExactly(out, i)
		} else {
			m.formByLogs(out, i)
		}
		for e := 0; m.Blocks[0] != nil && e < len(cols); e++ {
			if m.isLeftOut(i, cols[e]) {
				out[e] = 0
			}
		}
	}
}

func (m *Matrix) isLeftOut(i int, j int32) bool {
	return m.Blocks[0] != nil && m.Blocks[0][i] != m.Blocks[1][j]
}

func (m *forming) formExactly(out []float64, i int) {
	cols, values := m.Input.Row(i)
	row := m.x.Exponents[i]
	if m.isVectored && math.Abs(row) < halfRange {
		kernel.Preferred().ScaleBy(values, m.columns, out, ldexp(1, row))
		return
	}
	for e, j := range cols {
		out[e] = ldexp(values[e], row+m.y.Exponents[j])
	}
}

// formByLogs takes an exponential for each entry.
func (m *forming) formByLogs(out []float64, i int) {
	a := m.Input
	cols, values := a.Row(i)
	row := m.x.Exponents[i] * math.Ln2
	if m.isVectored {
		kernel.Preferred().Exp(out, values, m.columns, -m.Power/a.Reg, row)
		return
	}
	for e, j := range cols {
		out[e] = expOrZero(m.Power*a.Log(values[e]) + (row + m.columns[j]))
	}
}

// expOrZero avoids subnormal numbers, which are slow, and overflow.
func expOrZero(log float64) float64 {
	isNormal := log > -708
	if !isNormal {
		return 0
	}
	return math.Exp(min(log, 709))
}
