package fitting

import (
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/scaling/internal/auto"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// method is the default solver for margins. It implements [loop.Method].
type method struct {
	*Task
	margins []*cells.Margin
	state   loop.State
	tol     float64

	relaxation auto.Relaxation
	newton     newton
	isExact    bool // the first margin is, as a Newton step needs
	verdict    problem.Verdict
	isAsked    bool // Refute has been

	// The residual has not fallen to half of level since the given iteration.
	level         float64
	since, stalls int

	// These help only a matrix, and are otherwise nil.
	ladder *ladder
	mirror *mirror
}

// newMethod takes cells whose ratios are current.
func newMethod(j *judged, limits loop.Limits) *method {
	memory := j.Memory()
	m := arena.New[method](memory)
	m.Task = &j.Task
	m.margins = j.Cells.Margins()
	m.tol = limits.Tol
	m.level = math.Inf(1)
	m.state = loop.State{Problem: j, Omega: 1, Drifts: true}
	m.state.Factors = arena.Slice[*problem.Factor](memory, len(m.margins))
	for which, margin := range m.margins {
		m.state.Factors[which] = margin.View()
	}
	m.newton = newton{cells: j.Cells, state: &m.state, tol: limits.Tol, memory: memory}
	if matrix, isMatrix := j.Cells.(*cells.Matrix); isMatrix {
		m.ladder = arena.Put(memory, ladder{matrix: matrix})
		m.newton.tree = arena.Put(memory, treeChoice{tree: tree{matrix: matrix}})
		if j.IsSymmetric {
			m.mirror = arena.Put(memory, mirror{matrix: matrix, previous: math.Inf(1)})
		}
	}
	m.measure()
	return m
}

func (m *method) State() *loop.State { return &m.state }

// Step runs one iteration, of whichever kind is due.
func (m *method) Step(ctx context.Context) (stop *loop.Stop) {
	isStuck := m.isStuck()
	if isStuck {
		stop = m.ask(ctx)
		if stop != nil {
			return stop
		}
		if m.isHopeless() {
			return &loop.Stop{Status: loop.PrecisionLimit}
		}
		m.relaxation.GiveUp()
	}
	switch {
	case m.ladder.isDue(isStuck || m.isColdCost()):
		stop = m.climb(ctx)
	case m.mirror.isDue(m.state.Running, m.relaxation.IsSlow()):
		m.stepSymmetrically()
	default:
		stop = m.advance(ctx)
		if m.mirror != nil && m.state.Running <= m.tol {
			m.reflect() // the answer will have equal factors
		}
	}
	if stop == nil {
		m.state.Iterations++
	}
	return stop
}

// isStuck reports a residual that has long failed to halve. Each time, it waits twice as long.
func (m *method) isStuck() bool {
	const patience = 12
	if m.state.Running < m.level/2 {
		m.level = m.state.Running
		m.since = m.state.Iterations
	}
	if m.state.Iterations-m.since < patience<<m.stalls {
		return false
	}
	m.stalls++
	m.since = m.state.Iterations
	return true
}

// isHopeless reports a run that has stuck so often that the doubt about a solution is its likely cause.
func (m *method) isHopeless() bool {
	const mostStalls = 6 // the last of them after 384 iterations
	return m.verdict.Answer == problem.Doubtful && m.stalls >= mostStalls
}

// advance takes a sweep or a Newton step.
func (m *method) advance(ctx context.Context) *loop.Stop {
	if !m.relaxation.IsSlow() {
		m.sweep(m.relaxation.Omega())
		return nil
	}
	stop := m.ask(ctx)
	if stop != nil {
		return stop
	}
	if !m.isExact || !m.newton.step(ctx) {
		m.sweep(1)
		return nil
	}
	m.state.Omega = 1
	m.keepUp()
	m.isExact = m.isExact && !isFar(m.margins)
	return m.heed(m.Refuter.Refute(ctx, m.newton.direction))
}

func (m *method) sweep(omega float64) {
	m.Cells.Sweep(len(m.margins), omega)
	m.state.Passes++
	m.state.Omega = omega
	m.isExact = omega == 1
	m.keepUp()
	m.relaxation.Observe(deviation(m.margins[1:]), omega, m.state.Passes)
}

// keepUp renews a working copy that the factors have left behind, and takes the running residual.
func (m *method) keepUp() {
	m.measure()
	mayBeLost := m.state.Running >= 1
	if !mayBeLost && !cells.HaveStrayed(m.margins) {
		return
	}
	passes := keepUp(m.Cells)
	if passes > 0 {
		m.state.Passes += passes
		m.isExact = false
		m.measure()
	}
}

// keepUp takes cells whose ratios are current, and leaves them so. It returns the passes that it took.
func keepUp(c cells.Cells) (passes int) {
	for range c.Margins() {
		lost := cells.FirstLost(c)
		if lost >= 0 {
			cells.Rescue(c, lost)
		} else if !cells.Refresh(c) {
			break
		}
		c.Sweep(0, 1)
		passes++
	}
	return passes
}

func (m *method) measure() {
	var worst float64
	for _, margin := range m.margins {
		worst = kernel.Raised(worst, cells.Residual(margin.Ratios))
	}
	m.state.Running = min(worst, math.MaxFloat64/2)
}

// isFar reports a sum that a sweep mends at once, where Newton's linear model would take many steps.
func isFar(margins []*cells.Margin) bool {
	const far = 4.0
	for _, margin := range margins {
		if slices.Max(margin.Ratios) > far || slices.Min(margin.Ratios) < 1/far {
			return true
		}
	}
	return false
}

// deviation is the root mean square of the relative errors, weighted by the targets.
func deviation(margins []*cells.Margin) float64 {
	var squares float64
	for _, margin := range margins {
		shares := margin.Shares()[:len(margin.Ratios)]
		for i, ratio := range margin.Ratios {
			squares += shares[i] * (ratio - 1) * (ratio - 1)
		}
	}
	return math.Sqrt(squares)
}

// ask puts the question of existence for the first time. An easy problem is solved before it comes up.
func (m *method) ask(ctx context.Context) *loop.Stop {
	if m.isAsked {
		return nil
	}
	m.isAsked = true
	m.isExact = false // the cells may change
	return m.heed(m.Refuter.Refute(ctx, nil))
}

func (m *method) heed(verdict problem.Verdict) *loop.Stop {
	m.verdict = verdict
	if verdict.Answer == problem.Impossible {
		return auto.Impossible(verdict)
	}
	return nil
}

// Reload implements [loop.Method].
func (m *method) Reload() bool {
	m.Cells.Rebuild()
	m.Cells.Sweep(0, 1)
	m.isExact = false
	return true
}

// Conclude warns of a solution that is only a limit, and says of a failure whether a solution exists.
func (m *method) Conclude(_ context.Context, o *loop.Outcome) {
	switch o.Status {
	case loop.Converged:
		if m.verdict.Answer != problem.Possible && m.newton.isStillFar() {
			o.Warnings = append(o.Warnings, auto.LimitWarning)
		}
	case loop.PrecisionLimit:
		o.Message = m.Hindrance
		if m.verdict.Answer == problem.Possible {
			o.Aside = loop.SolutionExists
		} else if m.isHopeless() {
			o.Aside = loop.LeftOpen
			o.Message = m.verdict.Reason
		}
	}
}
