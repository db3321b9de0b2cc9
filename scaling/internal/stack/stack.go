// Package stack poses k dense matrices as a problem. It owns their working copy and
// their scaled copy, and only reads the input.
package stack

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
	"github.com/opscale/opscale/scaling/internal/units"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// Matrices is the general [problem.Problem]: k dense matrices of shape m x n.
type Matrices struct {
	*pile       // Ā
	fresh *pile // L·A·Rᵀ, from the last Evaluate

	input  []dense.Matrix
	plan   *chunks.Plan // of the input
	units  *units.Units
	loader *units.Loader
	spaces []problem.Space
	linalg *linalg.Workspace

	squares dense.Matrix // Σ A_i[a, b]²

	// Search judges the input. A caller that has more exact matrices of the same span may replace it.
	Search          *witness.Search
	columnExponents []int // of the working copy, against the search's input
	divergence      witness.Divergence

	evaluating chunks.Task // with its arguments
	factors    []*problem.Factor
	lows       [2]dense.Matrix // of the factors, once a Refiner has them
	isPrecise  bool
}

// New poses the problem for the input as it is in the given units. The
// input must be finite, nonempty and of one shape. It is read, never changed.
func New(input []dense.Matrix, u *units.Units, w *linalg.Workspace) *Matrices {
	return newMatrices(input, input, u, w)
}

// NewCompressed is [New] with a working copy that may be a shorter stack with the same
// solution. Residuals and witnesses are still those of the input.
func NewCompressed(input []dense.Matrix, u *units.Units, w *linalg.Workspace) *Matrices {
	return newMatrices(input, compress(input, u.Field, w), u, w)
}

func newMatrices(input, working []dense.Matrix, u *units.Units, w *linalg.Workspace) *Matrices {
	m, n := input[0].Rows, input[0].Cols
	p := &Matrices{input: input, plan: chunks.New(len(input), m*n, max(m, n), w), units: u, loader: u.NewLoader(), linalg: w}
	p.spaces = []problem.Space{space.NewOver(u.Field, m, m/u.Field.Parts(), w), space.NewOver(u.Field, n, n/u.Field.Parts(), w)}
	p.Search, p.columnExponents, p.evaluating = witness.NewSearch(u.Field, input, w), u.Exponents[problem.Right], p.evaluateChunk
	plan := p.plan
	if len(working) < len(input) {
		plan = chunks.New(len(working), m*n, max(m, n), w)
	}
	p.pile, p.squares = newPile(m, n, plan), dense.New(m, n)
	for chunk := range p.data {
		s := p.toFill(chunk)
		first, end := plan.Items(chunk)
		p.loader.Load(s, working[first:end])
		addSquares(p.squares, s)
	}
	return p
}

// Spaces implements [problem.Problem].
func (p *Matrices) Spaces() []problem.Space { return p.spaces }

// Residual implements [problem.Problem] with the grad norm.
func (p *Matrices) Residual(grams []dense.Matrix) float64 { return space.GradNorm(p.spaces, grams) }

// Hessian implements [problem.Problem].
func (p *Matrices) Hessian(dst, z, grams, scratch []dense.Matrix) {
	space.Hessian(p, dst, z, grams, scratch)
}

// Preconditioner implements [problem.Problem]. In the absorbed frame none is needed.
func (p *Matrices) Preconditioner(dense.Matrix) func(dst, residual dense.Matrix) { return nil }

// WhitenSafely implements [problem.Problem].
func (p *Matrices) WhitenSafely(dst *problem.Factor, side problem.Side, gram dense.Matrix) error {
	return p.spaces[side].WhitenSafely(dst, gram, func(c dense.Matrix) (err error) {
		for chunk := 0; chunk < len(p.data) && err == nil; chunk++ {
			err = p.linalg.QRUpdate(c, chunks.Unfold(p.stack(chunk, p.data[chunk]), side))
		}
		return err
	})
}

// Evaluate implements [problem.Problem].
func (p *Matrices) Evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	if p.fresh == nil {
		p.fresh = newPile(p.m, p.n, p.plan)
	}
	for side, f := range factors {
		p.units.Round(problem.Side(side), f.Matrix)
	}
	p.factors, p.isPrecise = factors, isPrecise
	p.plan.Sum(grams[problem.Left], p.evaluating)
	p.fresh.Gram(grams[problem.Right], problem.Right)
}

func (p *Matrices) evaluateChunk(chunk int, w *chunks.Worker, sum dense.Matrix, keep float64) {
	a, half := p.fresh.toFill(chunk), p.fresh.stack(chunk, w.Spare)
	first, end := p.plan.Items(chunk)
	p.loader.Load(a, p.input[first:end])
	if p.isPrecise {
		precise.TransformStack(w.Workspace, a, p.inTwoParts(problem.Left), p.inTwoParts(problem.Right))
	} else {
		chunks.Apply(w.Workspace, half, a, problem.Left, p.factors[problem.Left].Operand())
		chunks.Apply(w.Workspace, a, half, problem.Right, p.factors[problem.Right].Operand())
	}
	addGram(w.Workspace, sum, keep, a, problem.Left)
}

func (p *Matrices) inTwoParts(side problem.Side) precise.Matrix {
	return precise.Matrix{High: p.factors[side].Matrix, Low: p.lows[side]}
}

// Reload implements [problem.Problem]. It also ends a compression, whose rounding errors may be what stopped the run.
func (p *Matrices) Reload([]*problem.Factor) {
	if p.chunks != p.plan {
		p.pile = newPile(p.m, p.n, p.plan)
	}
	for chunk, data := range p.fresh.data {
		copy(p.toFill(chunk).Wide().Data, data)
	}
}

// Working returns views of Ā_1..Ā_k, good until the next operation.
func (p *Matrices) Working() []dense.Matrix { return p.views() }

// Evaluated returns views of each L·A·Rᵀ that the last Evaluate computed.
func (p *Matrices) Evaluated() []dense.Matrix { return p.fresh.views() }
