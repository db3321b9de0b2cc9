package balance

import (
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// warmUp solves the problem to a rough goal for entries a^θ, from a θ at which they are all alike, and
// multiplies θ by 4 at a time. The factors' logarithms grow in proportion, so each stage starts near its end.
// For a cost, that is a falling regularization. All of it counts as one iteration, or as none if it is interrupted.
func (s *solver) warmUp(ctx context.Context, spread, goal float64) *loop.Stop {
	const growth, firstSpread, mostSteps = 4, 10, 100
	p, state := s.p, s.State()
	iterations, columns := state.Iterations, make([]float64, p.Cols)
	for stages := math.Ceil(math.Log(spread/firstSpread) / math.Log(growth)); ; stages-- {
		if ctx.Err() != nil {
			return s.abandonWarmUp(ctx, iterations)
		}
		p.power = math.Pow(growth, -stages)
		logs := p.fit(columns, p.shares)
		if ctx.Err() != nil {
			return s.abandonWarmUp(ctx, iterations)
		}
		p.rebase(func(side, i int) wide {
			p.setFactor(state.Factors, side, i, expWide(logs[side][i]))
			return p.factor(state.Factors, side, i)
		})
		state.Passes++
		stop := s.Restart()
		for step := 0; stop == nil; step++ {
			wantsMore := stages > 0 && step < mostSteps && state.Running > goal
			if step > 0 && !wantsMore {
				break
			}
			if ctx.Err() != nil {
				return s.abandonWarmUp(ctx, iterations)
			}
			stop = s.alternate(ctx)
		}
		if stages == 0 {
			state.Iterations, s.isMirrored = iterations+1, false
			return stop
		}
		for j, share := range p.shares[1] {
			columns[j] = math.Log(share) + growth*(p.factor(state.Factors, 1, j).log()-math.Log(share))
		}
		middle := (slices.Min(columns) + slices.Max(columns)) / 2 // the free scalar must not grow with them
		for j := range columns {
			columns[j] -= middle
		}
	}
}

// abandonWarmUp ends the run. The factors belong to another θ, so the answer is the best iterate before the warm-up.
func (s *solver) abandonWarmUp(ctx context.Context, iterations int) *loop.Stop {
	s.State().Iterations = iterations
	return &loop.Stop{Status: loop.Canceled, Cause: ctx.Err()}
}

// spread returns the greatest −log of a scaled entry that is within the limit, but no more than
// the range of the input's logarithms. A greater one
// most likely stands for "never", and a θ that made it count would cost the logarithms their digits.
func (p *margins) spread(factors []*problem.Factor, limit float64) (spread float64) {
	columns := make([]float64, p.Cols)
	for j := range columns {
		columns[j] = p.factor(factors, 1, j).log()
	}
	for i := range p.Rows {
		row := p.factor(factors, 0, i).log()
		cols, values := p.input.row(i)
		for e, j := range cols {
			if depth := -(row + p.input.log(values[e]) + columns[j]); depth <= limit && !p.blocks.vanishes(i, int(j)) {
				spread = max(spread, depth)
			}
		}
	}
	return min(spread, math.Abs(p.input.log(p.input.greatest)-p.input.log(p.input.least)))
}
