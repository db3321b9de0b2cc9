package tyler

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/operator"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// problem is frame scaling, judged by Tyler's equation. That has no α: each
// whitened row is simply given its proper length.
type problem struct {
	*vectors.Problem
	lengths []float64 // ‖L·x_i‖ at the last Evaluate, in the table's units
	factor  *operator.Factor

	reach     []float64 // the rows' distances at the centre's last move, up to a scalar
	imbalance float64   // the norm of the mean direction, as last measured
	grain     float64   // what the last bit of the centre can change that norm by

	shrink float64
	prior  prior // for the working copy
}

func newProblem(ctx context.Context, table *vectors.Table, options Options) *problem {
	if options.Shrink > 0 {
		table.BalanceRows() // the identity is meant in the columns' own units
	} else {
		table.Balance(ctx)
	}
	p := &problem{
		Problem: vectors.NewProblem(table, linalg.NewWorkspace(options.Threads)),
		lengths: make([]float64, len(table.Rows)), shrink: options.Shrink,
	}
	if p.IsCenterFree = options.Center == Joint; p.IsCenterFree {
		p.reach = make([]float64, len(table.Rows))
	}
	p.prior = p.priorAt(p.Space(operator.Left).Identity())
	return p
}

func (p *problem) Evaluate(grams [2]dense.Matrix, factors [2]*operator.Factor, precise bool) {
	p.factor = factors[operator.Left]
	share, scales := 1/float64(len(p.Rows)), grams[operator.Right].Data
	p.Whitened(grams[operator.Left], p.factor, precise, func(v dense.Matrix, first int) {
		vectors.RowDots(p.lengths[first:], v, v)
		for i := first; i < first+v.Rows; i++ {
			p.lengths[i] = math.Sqrt(p.lengths[i])
			scales[i] = math.Sqrt(share) / p.lengths[i]
		}
		vectors.ScaleRows(v, v, scales[first:])
	})
	for i := range scales {
		scales[i] = share
	}
	p.priorAt(p.factor).mixInto(grams[operator.Left])
	if p.IsCenterFree {
		p.imbalance = p.trueImbalance()
	}
}

func (p *problem) Residual(grams [2]dense.Matrix) float64 {
	return max(p.Problem.Residual(grams), p.imbalance)
}

func (p *problem) Noise(factors [2]*operator.Factor) float64 {
	return p.Problem.Noise(factors) + p.grain
}

func (p *problem) Gram(dst dense.Matrix, side operator.Side) {
	p.Problem.Gram(dst, side)
	if side == operator.Left {
		p.prior.mixInto(dst)
	} else if p.IsCenterFree {
		p.imbalance = linalg.Norm(p.workingDirection())
	}
}

func (p *problem) Absorb(side operator.Side, f *operator.Factor, otherGram dense.Matrix) {
	p.Problem.Absorb(side, f, otherGram)
	if side == operator.Right {
		p.prior.mixInto(otherGram)
	} else if p.shrink > 0 {
		p.Space(side).Transform(p.prior.term, f)
	}
}

func (p *problem) Map(dst dense.Matrix, side operator.Side, z dense.Matrix) {
	p.Problem.Map(dst, side, z)
	if side == operator.Left && p.shrink > 0 {
		linalg.Scale(dst, p.prior.keep) // the prior does not vary with the rows' weights
	}
}

func (p *problem) WhitenSafely(dst *operator.Factor, side operator.Side, gram dense.Matrix) error {
	if p.shrink > 0 { // the prior is not in the data that a QR would read
		return p.Space(side).Whiten(dst, gram, operator.Cholesky)
	}
	return p.Problem.WhitenSafely(dst, side, gram)
}

func (p *problem) Refute(ctx context.Context, iteration int, factors [2]*operator.Factor, lengths dense.Matrix) *operator.Verdict {
	if p.shrink > 0 {
		return nil
	}
	return p.Problem.Refute(ctx, iteration, factors, lengths)
}

// moving is a problem whose centre or prior depends on the shape.
type moving struct{ *problem }

func (m moving) Follow(factors [2]*operator.Factor) error {
	m.prior = m.priorAt(factors[operator.Left])
	if m.IsCenterFree {
		return m.moveCenter(factors)
	}
	return nil
}

// prior is the term ρ·I of the shrunk equation, seen in whitened coordinates.
// There the equation is I/n = keep·Σ v·vᵀ + term, and both sides have trace 1.
type prior struct {
	keep float64
	term dense.Matrix // a multiple of L·Lᵀ; empty without shrinkage
}

func (p *problem) priorAt(l *operator.Factor) prior {
	if p.shrink == 0 {
		return prior{}
	}
	n := float64(l.Rows)
	term := dense.New(l.Rows, l.Rows)
	_ = p.Linalg.InvertLower(term, l.Matrix) // a failure leaves a term that the driver reports as not finite
	weight := p.shrink * linalg.Dot(term, term) / (n * n)
	p.Linalg.Gram(term, l.Operand())
	total := 1 - p.shrink + weight*operator.Trace(term)
	linalg.Scale(term, weight/total)
	return prior{(1 - p.shrink) / total, term}
}

func (p prior) mixInto(gram dense.Matrix) {
	if p.term.Rows > 0 {
		linalg.Scale(gram, p.keep)
		linalg.AddScaled(gram, 1, p.term)
	}
}
