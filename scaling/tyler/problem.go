package tyler

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// equation is frame scaling, judged by Tyler's equation. That has no α: each
// whitened row is simply given its proper length.
type equation struct {
	*vectors.Problem
	lengths []float64 // ‖L·x_i‖ at the last Evaluate, in the table's units
	factor  *problem.Factor

	start      []*problem.Factor
	solution   [2]*problem.Factor
	whitener   dense.Matrix // its L, in the input's units
	meanLength float64      // the harmonic mean of the ‖L·(x_i − μ)‖ for that L

	// skipsLeftSum holds until the start has been measured, if the sweeps begin on the right. They then overwrite
	// the left sum unread, and it cannot show a solution either, since the rows lack their proper lengths.
	skipsLeftSum bool

	centerSearch         // empty unless the centre is free
	imbalance    float64 // the norm of the mean direction, as last measured

	shrink float64
	prior  prior // for the working copy
	fresh  prior // for Evaluate
}

func newEquation(ctx context.Context, table *vectors.Table, options Options) *equation {
	w := options.linalg
	p := arena.New[equation](options.memory())
	if options.Shrink > 0 {
		table.BalanceRows(w) // the identity is meant in the columns' own units
		p.Problem = vectors.NewProblem(table, w)
	} else {
		p.Problem = vectors.NewBalancedProblem(ctx, table, w)
	}
	p.Labels = options.Labels
	p.lengths = p.Memory().Floats(len(table.Rows))
	p.shrink = options.Shrink
	p.skipsLeftSum = options.Method == scaling.Auto
	if options.start != nil {
		p.start = options.start.factor.Start(p.Problem, options.Method)
	}
	if p.shrink > 0 {
		left := p.Spaces()[problem.Left]
		p.prior.term = left.New()
		p.fresh.term = left.New()
		p.setPrior(&p.prior, left.Identity())
	}
	return p
}

func (p *equation) solve(ctx context.Context, options Options) (Result, error) {
	task := loop.Task{Problem: p, Start: p.start}
	if p.IsCenterFree || p.shrink > 0 {
		task.Default = p
	}
	report, factors, err := scaling.Drive(ctx, task, options.Options)
	if ending.IsInvalid(err) {
		return Result{}, err
	}
	p.solution = factors
	result := Result{Report: report, Center: p.Memory().Clone(p.Point), Fault: p.Fault}
	p.whitener = p.Restore(factors[problem.Left].Matrix)
	scatter := space.NewScatter(p.whitener, p.Linalg)
	unit := scatter.TraceUnit()
	if options.Normalize == Determinant {
		unit = math.Exp(scatter.LogDetUnit())
	}
	var loss float64
	result.Shape, loss = scatter.Over(unit)
	p.Project(result.Shape)
	meanDistance := result.setDistances(p.Table, p.lengths, unit, p.Memory())
	p.meanLength = meanDistance / unit
	err = ending.InRange(&result.Report, err, result.Shape.Data, result.Distances, result.Weights)
	err = ending.AsStored(&result.Report, err, loss, options.Options)
	return result, err
}

func (p *equation) Evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	p.factor = factors[problem.Left]
	squares := grams[problem.Right].Data
	p.SumDirections(grams[problem.Left], p.lengths, squares, p.factor, isPrecise)
	share := 1 / float64(len(p.Rows))
	for i := range squares {
		squares[i] = share
	}
	if p.shrink > 0 {
		p.setPrior(&p.fresh, p.factor)
		p.fresh.mixInto(grams[problem.Left])
	}
	if p.IsCenterFree {
		p.imbalance = p.trueImbalance()
	}
}

// Residual is the error of Tyler's equation, if the rows have their proper lengths, as they do after Evaluate.
//
// In the working copy their squares are off by shares δ_i, and mending that adds (n/k)·Σ δ_i·u_i·u_iᵀ to the error,
// for unit vectors u_i. Its norm is at most the root mean square of the δ_i. An entry is at most the largest
// δ_i, but several times smaller unless those rows point along one axis. The loop measures before it decides.
func (p *equation) Residual(grams []dense.Matrix) float64 {
	const averaging = 4 // the loop takes an error twice that far above this one for rounding
	left := p.Spaces()[problem.Left].RelativeError(grams[problem.Left])
	typical, worst := p.LengthErrors(grams[problem.Right].Data)
	return max(left, typical, worst/averaging, p.imbalance)
}

func (p *equation) Noise(factors []*problem.Factor) float64 {
	return p.Problem.Noise(factors) + p.grain
}

func (p *equation) Gram(dst dense.Matrix, side problem.Side) {
	if side == problem.Left && p.skipsLeftSum {
		p.skipsLeftSum = false
		dst.SetZero() // whose relative error is 1
		return
	}
	p.Problem.Gram(dst, side)
	if side == problem.Left {
		p.prior.mixInto(dst)
	} else if p.IsCenterFree {
		p.sumDirections(dst.Data)
	}
}

func (p *equation) Absorb(side problem.Side, f *problem.Factor, next problem.Side, otherGram dense.Matrix) {
	p.Problem.Absorb(side, f, next, otherGram)
	if side == problem.Right {
		p.prior.mixInto(otherGram)
		return
	}
	if p.shrink > 0 {
		p.Spaces()[side].Transform(p.prior.term, f)
	}
	if p.IsCenterFree {
		p.sumDirections(otherGram.Data)
	}
}

func (p *equation) Map(dst dense.Matrix, side problem.Side, z []dense.Matrix) {
	p.Problem.Map(dst, side, z)
	if side == problem.Left && p.shrink > 0 {
		linalg.Scale(dst, p.prior.keep) // the prior does not vary with the rows' weights
	}
}

func (p *equation) Hessian(dst, z, grams, scratch []dense.Matrix) {
	space.Hessian(p, dst, z, grams, scratch)
}

func (p *equation) WhitenSafely(dst *problem.Factor, side problem.Side, gram dense.Matrix) error {
	if p.shrink > 0 { // the prior is not in the data that a QR would read
		return p.Spaces()[side].Whiten(dst, gram, problem.Cholesky)
	}
	return p.Problem.WhitenSafely(dst, side, gram)
}

func (p *equation) Refute(
	ctx context.Context, iteration int, factors []*problem.Factor, grams []dense.Matrix,
) problem.Verdict {
	if p.shrink > 0 {
		return problem.Verdict{}
	}
	return p.Problem.Refute(ctx, iteration, factors, grams)
}
