package moment

import (
	"context"
	"slices"

	"github.com/opscale/opscale/scaling/internal/auto"
	"github.com/opscale/opscale/scaling/internal/loop"
)

// Method returns the default solver, with two allowances for a state that is semidefinite only to within its blur.
func (p *Problem) Method(limits loop.Limits) loop.Method { return method{auto.New(p, limits), p} }

type method struct {
	*auto.Solver
	problem *Problem
}

// Step tells the loop how far the factors magnify the blur. Below that level the potential need not
// be convex, so a run that stalls there has reached its limit.
func (m method) Step(ctx context.Context) *loop.Stop {
	stop := m.Solver.Step(ctx)
	state := m.State()
	state.Floor = loop.NoiseMargin * growth(state.Factors, m.problem.margins)
	return stop
}

// Conclude warns of a limit that only the Kraus matrices show, since the blur turns it into a solution.
func (m method) Conclude(ctx context.Context, o *loop.Outcome) {
	m.Solver.Conclude(ctx, o)
	if search := m.problem.search; search != nil && !slices.ContainsFunc(o.Warnings, auto.IsLimitWarning) {
		o.Warnings = append(o.Warnings, search.warnings...)
	}
}
