package fitting

import (
	"math"

	"github.com/opscale/opscale/scaling/internal/cells"
)

// mirror takes the step x ← x/(x∘Ax)^⅔ on a symmetric matrix. It never excites the mode that makes
// alternating slow on a band, x up and y down. An eigenvalue λ of the balanced matrix shrinks
// its error by (1 − 2λ)/3, so it is slow only if the graph is nearly bipartite.
type mirror struct {
	matrix    *cells.Matrix
	previous  float64 // the residual before the last iteration
	isEqual   bool    // x = y, and symmetric steps are under way
	slowSteps int     // among those
}

// isDue starts near the solution. There a sweep that leaves over a third of
// the residual is slower than symmetric steps, or they are slow too.
func (r *mirror) isDue(running float64, isSlow bool) bool {
	const near, mostSlowSteps = 0.05, 2
	if r == nil {
		return false
	}
	isSlow = isSlow || (running < near && running > r.previous/3)
	r.previous = running
	isDue := (r.isEqual || isSlow) && r.slowSteps < mostSlowSteps && cells.FirstLost(r.matrix) < 0
	if !isDue {
		r.forget()
	}
	return isDue
}

// forget notes that x and y are about to part.
func (r *mirror) forget() {
	if r != nil {
		r.isEqual = false
	}
}

// reflect replaces x and y by their geometric mean, which never raises the potential of a symmetric problem.
func (m *method) reflect() {
	x, y := m.margins[0], m.margins[1]
	for i := range x.Scales {
		mean := x.Factor(i).Times(y.Factor(i)).Sqrt()
		x.SetFactor(i, mean)
		y.SetFactor(i, mean)
	}
	m.measureMirrored()
}

func (m *method) measureMirrored() {
	cells.Refresh(m.Cells)
	m.mirror.matrix.MeasureMirrored()
	m.isExact = false
	m.measure()
}

// stepSymmetrically takes two steps, which cost as much as one sweep.
func (m *method) stepSymmetrically() {
	r, x, y := m.mirror, m.margins[0], m.margins[1]
	if !r.isEqual {
		r.isEqual = true
		m.reflect()
	}
	before := m.state.Running
	for step := 0; step < 2 && m.state.Running > m.tol && cells.FirstLost(m.Cells) < 0; step++ {
		for i, ratio := range x.Ratios {
			shrink := math.Cbrt(ratio * ratio)
			x.Scales[i] /= shrink
			y.Scales[i] /= shrink
		}
		m.measureMirrored()
	}
	m.state.Passes++
	m.state.Omega = 1
	if m.state.Running > before/2 {
		r.slowSteps++
	}
}
