package tyler

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/auto"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/paper"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// moving wraps the default solver for a centre or a prior that follows the shape. There is then
// no fixed potential to test a step by, so Newton's steps stay short, with a sweep between them.
type moving struct {
	*auto.Solver
	equation   *equation
	lastNewton float64 // the running residual before the last Newton step
}

func (p *equation) Method(limits loop.Limits) loop.Method {
	m := arena.Put(p.Memory(), moving{Solver: auto.New(p, limits, p.start...), equation: p, lastNewton: math.Inf(1)})
	if p.shrink > 0 && p.start != nil {
		p.setPrior(&p.prior, m.Sides[problem.Left].Factor)
		m.Refresh()
	}
	m.Newton.Caution = auto.Caution{
		Accuracy: 0.1, // the target will have moved again before more accuracy pays
		Longest:  0.999 * auto.SafeStep,
		Share:    1,
		// With a prior, I is no longer a direction in which nothing changes.
		Project: subtractMean,
	}
	return m
}

// subtractMean leaves the part of a diagonal direction that is orthogonal to I.
func subtractMean(z dense.Matrix) {
	share := 1 / float64(len(z.Data))
	var mean float64
	for _, v := range z.Data {
		mean += share * v
	}
	for i := range z.Data {
		z.Data[i] -= mean
	}
}

// Step moves the centre, then the shape, then the prior.
func (m *moving) Step(ctx context.Context) *loop.Stop {
	p := m.equation
	state := m.State()
	left, right := m.Sides[problem.Left], m.Sides[problem.Right]
	if p.IsCenterFree && state.Iterations > 0 {
		err := p.moveCenter(state.Factors, right.Gram.Data)
		if err != nil {
			return &loop.Stop{Status: loop.Breakdown, Message: err.Error(), Cause: err}
		}
	}
	isNewton := m.IsNewtonDue()
	if isNewton {
		err := m.restoreLeft()
		if err != nil {
			return auto.Rounded(left.Breakdown(state.Iterations+1, err))
		}
		m.adjustShare(state.Running)
	}
	stop := m.Advance(ctx)
	if stop != nil {
		return stop
	}
	if p.shrink > 0 {
		p.setPrior(&p.prior, left.Factor)
		stop = m.Refresh()
		if stop != nil {
			return auto.Rounded(stop)
		}
	}
	state.Floor = loop.NoiseMargin * p.Noise(state.Factors) // each move rounds the working copy anew
	stop = m.Review(ctx)
	m.IsLeftExact = m.IsLeftExact && !isNewton
	m.Newton.Trail = nil // chasing a target is no sign of a limit
	return stop
}

// restoreLeft meets the left condition, which the last move has upset.
func (m *moving) restoreLeft() error {
	left := m.Sides[problem.Left]
	if m.equation.IsCenterFree {
		m.equation.Gram(left.Gram, problem.Left)
	}
	return paper.OSI(left, 1)
}

// adjustShare shortens the steps after one that did not help. In the end only the sweeps remain, and those converge.
func (m *moving) adjustShare(running float64) {
	if running >= m.lastNewton {
		m.Newton.Share = max(m.Newton.Share/2, 1e-3)
	} else {
		m.Newton.Share = min(1, 1.25*m.Newton.Share)
	}
	m.lastNewton = running
}
