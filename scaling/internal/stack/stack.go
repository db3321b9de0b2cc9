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

// Matrices is the general [problem.Problem]: k dense matrices of shape m x n. It keeps
// them as a run of cache-sized stacks, so that each operation is one or two
// products on an unfolding of each stack.
type Matrices struct {
	input  []dense.Matrix
	units  *units.Units
	scales []float64
	m, n   int
	spaces []problem.Space
	chunks *chunks.Plan
	work   [][]float64 // Ā, a stack a chunk
	fresh  [][]float64 // L·A·Rᵀ, from the last Evaluate
	linalg *linalg.Workspace

	squares dense.Matrix // Σ A_i[a, b]²

	// Search judges the input. A caller that has more exact matrices of the same span may replace it.
	Search          *witness.Search
	columnExponents []int // of the working copy, against the search's input
	divergence      witness.Divergence

	// The tasks and their arguments live here, so that running one allocates nothing.
	summing, mapping, absorbing, evaluating chunks.Task
	side                                    problem.Side
	operand                                 linalg.Operand
	storage                                 [][]float64
	factors                                 []*problem.Factor
	lows                                    [2]dense.Matrix // of the factors, once a Refiner has them
	isPrecise                               bool
}

// New poses the problem for the input as it is in the given units. The
// input must be finite, nonempty and of one shape. It is read, never changed.
func New(input []dense.Matrix, u *units.Units, w *linalg.Workspace) *Matrices {
	m, n := input[0].Rows, input[0].Cols
	p := &Matrices{input: input, units: u, scales: u.Scales(), m: m, n: n, linalg: w}
	p.spaces = []problem.Space{space.NewOver(u.Field, m, m/u.Field.Parts(), w), space.NewOver(u.Field, n, n/u.Field.Parts(), w)}
	p.Search, p.columnExponents = witness.NewSearch(u.Field, input, w), u.Exponents[problem.Right]
	p.summing, p.mapping, p.absorbing, p.evaluating = p.sumChunk, p.mapChunk, p.absorbChunk, p.evaluateChunk
	p.chunks = chunks.New(len(input), m*n, max(m, n), w)
	p.work = p.chunks.NewStorage()
	p.squares = dense.New(m, n)
	for chunk, data := range p.work {
		s := p.stack(chunk, data)
		p.load(s, chunk)
		addSquares(p.squares, s)
	}
	return p
}

func (p *Matrices) stack(chunk int, data []float64) dense.Stack {
	first, end := p.chunks.Items(chunk)
	return dense.StackFromSlice(end-first, p.m, p.n, data[:(end-first)*p.m*p.n])
}

func (p *Matrices) load(dst dense.Stack, chunk int) {
	first, end := p.chunks.Items(chunk)
	p.units.Load(dst, p.input[first:end], p.scales)
}

func addGram(w *linalg.Workspace, sum dense.Matrix, keep float64, s dense.Stack, side problem.Side) {
	u := chunks.Unfold(s, side)
	w.MulLower(sum, u, u.T(), keep)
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

// Gram implements [problem.Problem].
func (p *Matrices) Gram(dst dense.Matrix, side problem.Side) { p.gramOf(p.work, dst, side) }

func (p *Matrices) gramOf(storage [][]float64, dst dense.Matrix, side problem.Side) {
	p.storage, p.side = storage, side
	p.chunks.Sum(dst, p.summing)
}

func (p *Matrices) sumChunk(chunk int, w *chunks.Worker, sum dense.Matrix, keep float64) {
	addGram(w.Workspace, sum, keep, p.stack(chunk, p.storage[chunk]), p.side)
}

// Map implements [problem.Problem].
func (p *Matrices) Map(dst dense.Matrix, side problem.Side, z []dense.Matrix) {
	if p.side, p.operand = side, linalg.General(z[side.Other()]); side == problem.Left {
		p.operand = p.operand.T() // the same matrix, and Apply then needs no transposed copy
	}
	p.chunks.Sum(dst, p.mapping)
}

func (p *Matrices) mapChunk(chunk int, w *chunks.Worker, sum dense.Matrix, keep float64) {
	a, weighted := p.stack(chunk, p.work[chunk]), p.stack(chunk, w.Spare)
	chunks.Apply(w.Workspace, weighted, a, p.side.Other(), p.operand)
	w.MulLower(sum, chunks.Unfold(weighted, p.side), chunks.Unfold(a, p.side).T(), keep)
}

// Absorb implements [problem.Problem].
func (p *Matrices) Absorb(side problem.Side, f *problem.Factor, _ problem.Side, otherGram dense.Matrix) {
	p.side, p.operand = side, f.Operand()
	p.chunks.Sum(otherGram, p.absorbing)
}

// absorbChunk spells out apply and addGram, since for the smallest matrices passing stacks
// around takes a tenth of a sweep.
func (p *Matrices) absorbChunk(chunk int, w *chunks.Worker, sum dense.Matrix, keep float64) {
	first, end := p.chunks.Items(chunk)
	m, n, k, from, to := p.m, p.n, end-first, p.work[chunk], w.Spare
	if p.side == problem.Left {
		w.Mul(reshape(to, m, k*n), p.operand, linalg.General(reshape(from, m, k*n)))
		tall := linalg.General(reshape(to, m*k, n))
		w.MulLower(sum, tall.T(), tall, keep)
	} else {
		w.Mul(reshape(to, m*k, n), linalg.General(reshape(from, m*k, n)), p.operand.T())
		wide := linalg.General(reshape(to, m, k*n))
		w.MulLower(sum, wide, wide.T(), keep)
	}
	p.work[chunk], w.Spare = to, from
}

func reshape(data []float64, rows, cols int) dense.Matrix {
	return dense.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data}
}

// WhitenSafely implements [problem.Problem].
func (p *Matrices) WhitenSafely(dst *problem.Factor, side problem.Side, gram dense.Matrix) error {
	return p.spaces[side].WhitenSafely(dst, gram, func(c dense.Matrix) (err error) {
		for chunk := 0; chunk < len(p.work) && err == nil; chunk++ {
			err = p.linalg.QRUpdate(c, chunks.Unfold(p.stack(chunk, p.work[chunk]), side))
		}
		return err
	})
}

// Evaluate implements [problem.Problem].
func (p *Matrices) Evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	if p.fresh == nil {
		p.fresh = p.chunks.NewStorage()
	}
	for side, f := range factors {
		p.units.Round(problem.Side(side), f.Matrix)
	}
	p.factors, p.isPrecise = factors, isPrecise
	p.chunks.Sum(grams[problem.Left], p.evaluating)
	p.gramOf(p.fresh, grams[problem.Right], problem.Right)
}

func (p *Matrices) evaluateChunk(chunk int, w *chunks.Worker, sum dense.Matrix, keep float64) {
	a, half := p.stack(chunk, p.fresh[chunk]), p.stack(chunk, w.Spare)
	p.load(a, chunk)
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

// Reload implements [problem.Problem].
func (p *Matrices) Reload([]*problem.Factor) {
	for chunk, data := range p.fresh {
		copy(p.work[chunk], data)
	}
}

// Working returns views of Ā_1..Ā_k, good until the next operation.
func (p *Matrices) Working() []dense.Matrix { return p.views(p.work) }

// Evaluated returns views of each L·A·Rᵀ that the last Evaluate computed.
func (p *Matrices) Evaluated() []dense.Matrix { return p.views(p.fresh) }

func (p *Matrices) views(storage [][]float64) []dense.Matrix {
	views := make([]dense.Matrix, 0, len(p.input))
	for chunk, data := range storage {
		first, end := p.chunks.Items(chunk)
		stride := (end - first) * p.n
		for at := 0; at < stride; at += p.n {
			views = append(views, dense.Matrix{Rows: p.m, Cols: p.n, Stride: stride, Data: data[at : at+(p.m-1)*stride+p.n]})
		}
	}
	return views
}
