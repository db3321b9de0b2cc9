package tensor

import (
	"context"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/stack"
	"github.com/opscale/opscale/scaling/internal/units"
)

// Refute implements [problem.Problem]. It only notes how ill-conditioned the input is: where
// there is no solution the factors diverge until rounding stops them, and Settle takes over.
func (p *Problem) Refute(_ context.Context, iteration int, factors []*problem.Factor, _ []dense.Matrix) problem.Verdict {
	if iteration == 1 {
		p.firstNoise = p.Noise(factors)
	}
	return problem.Verdict{}
}

// Settle implements [problem.Problem]. Any two axes must have a solution as matrices, so a witness for
// them is a proof. The converse fails: the W state has no solution, although each pair of its axes does.
func (p *Problem) Settle(ctx context.Context, residual float64, decide func(problem.Problem, float64) problem.Verdict) (problem.Verdict, string) {
	// A solution in the limit ends nearer than this, at about √ε.
	const far = 1e-6
	if residual < far {
		return problem.Verdict{}, ""
	}
	for second := range p.axes {
		for first := 0; first < second && ctx.Err() == nil; first++ {
			if verdict := p.refutePair(ctx, [2]int{first, second}, decide); verdict.Answer == problem.Impossible {
				return verdict, ""
			}
		}
	}
	if isInputToBlame := p.firstNoise == 0 || 1e3*p.firstNoise > residual; isInputToBlame {
		return problem.Verdict{Answer: problem.Doubtful}, "the input is very ill-conditioned"
	}
	return problem.Verdict{Answer: problem.Doubtful},
		"the factors diverge while the residual stays where it is, so a solution probably does not exist; no two axes give a witness"
}

func (p *Problem) refutePair(ctx context.Context, pair [2]int, decide func(problem.Problem, float64) problem.Verdict) problem.Verdict {
	matrices := p.matrices(pair)
	peaks, _ := inspect.Stack(matrices, inspect.LargestDim) // the tensor has passed
	flat := stack.New(matrices, units.Balance(ctx, peaks), p.linalg)
	verdict := decide(flat, flat.Decisive())
	if verdict.Answer != problem.Impossible && verdict.Answer != problem.Possible {
		verdict, _ = flat.Settle(ctx, math.Inf(1), decide)
	}
	if verdict.Answer != problem.Impossible {
		return problem.Verdict{}
	}
	// The block leaves no room even for the least targets on its two sides.
	var least float64
	for side, basis := range flat.Witness() {
		targets := p.targets[pair[side]]
		for _, target := range targets[len(targets)-basis.Rows:] {
			least += target
		}
	}
	isWhole := flat.Witness()[0].Rows == peaks.Rows || flat.Witness()[1].Rows == peaks.Cols
	if !isWhole && least <= 1+float64(peaks.Rows+peaks.Cols)*precise.Epsilon {
		return problem.Verdict{}
	}
	if p.Witness, p.Axes = flat.Witness(), pair; len(p.axes) > 2 {
		verdict.Reason = fmt.Sprintf("with axis %d for the rows and axis %d for the columns, %s", pair[0]+1, pair[1]+1, verdict.Reason)
	}
	return verdict
}

// matrices returns the slices of the tensor along two axes, one for each value of the other indices.
func (p *Problem) matrices(pair [2]int) []dense.Matrix {
	rows, cols := p.axes[pair[0]], p.axes[pair[1]]
	var matrices []dense.Matrix
	for first := range p.Exact.Data {
		if first/rows.inner%rows.n != 0 || first/cols.inner%cols.n != 0 {
			continue
		}
		a := dense.New(rows.n, cols.n)
		for at := range a.Data {
			a.Data[at] = p.Exact.Data[first+at/cols.n*rows.inner+at%cols.n*cols.inner]
		}
		matrices = append(matrices, a)
	}
	return matrices
}
