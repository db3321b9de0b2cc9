package stack

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// pile holds matrices of shape m x n as a run of cache-sized stacks, so that
// each operation is one or two products on an unfolding of each stack.
type pile struct {
	m, n   int
	chunks *chunks.Plan
	data   [][]float64 // a stack a chunk, made when it is first filled

	// The tasks and their arguments live here, so that running one allocates nothing.
	summing, mapping, absorbing chunks.Task
	side                        problem.Side
	operand                     linalg.Operand
}

func newPile(m, n int, plan *chunks.Plan) *pile {
	p := &pile{m: m, n: n, chunks: plan, data: make([][]float64, plan.Count())}
	p.summing, p.mapping, p.absorbing = p.sumChunk, p.mapChunk, p.absorbChunk
	return p
}

// toFill returns a chunk's stack, whose entries the caller must set.
func (p *pile) toFill(chunk int) dense.Stack {
	if p.data[chunk] == nil {
		p.data[chunk] = p.chunks.NewBuffer()
	}
	return p.stack(chunk, p.data[chunk])
}

func (p *pile) stack(chunk int, data []float64) dense.Stack {
	first, end := p.chunks.Items(chunk)
	return dense.StackFromSlice(end-first, p.m, p.n, data[:(end-first)*p.m*p.n])
}

func addGram(w *linalg.Workspace, sum dense.Matrix, keep float64, s dense.Stack, side problem.Side) {
	u := chunks.Unfold(s, side)
	w.MulLower(sum, u, u.T(), keep)
}

// Gram implements [problem.Problem].
func (p *pile) Gram(dst dense.Matrix, side problem.Side) {
	p.side = side
	p.chunks.Sum(dst, p.summing)
}

func (p *pile) sumChunk(chunk int, w *chunks.Worker, sum dense.Matrix, keep float64) {
	addGram(w.Workspace, sum, keep, p.stack(chunk, p.data[chunk]), p.side)
}

// Map implements [problem.Problem].
func (p *pile) Map(dst dense.Matrix, side problem.Side, z []dense.Matrix) {
	if p.side, p.operand = side, linalg.General(z[side.Other()]); side == problem.Left {
		p.operand = p.operand.T() // the same matrix, and Apply then needs no transposed copy
	}
	p.chunks.Sum(dst, p.mapping)
}

func (p *pile) mapChunk(chunk int, w *chunks.Worker, sum dense.Matrix, keep float64) {
	a, weighted := p.stack(chunk, p.data[chunk]), p.stack(chunk, w.Spare)
	chunks.Apply(w.Workspace, weighted, a, p.side.Other(), p.operand)
	w.MulLower(sum, chunks.Unfold(weighted, p.side), chunks.Unfold(a, p.side).T(), keep)
}

// Absorb implements [problem.Problem].
func (p *pile) Absorb(side problem.Side, f *problem.Factor, _ problem.Side, otherGram dense.Matrix) {
	p.side, p.operand = side, f.Operand()
	p.chunks.Sum(otherGram, p.absorbing)
}

// absorbChunk spells out apply and addGram, since for the smallest matrices passing stacks
// around takes a tenth of a sweep.
func (p *pile) absorbChunk(chunk int, w *chunks.Worker, sum dense.Matrix, keep float64) {
	first, end := p.chunks.Items(chunk)
	m, n, k, from, to := p.m, p.n, end-first, p.data[chunk], w.Spare
	if p.side == problem.Left {
		w.Mul(reshape(to, m, k*n), p.operand, linalg.General(reshape(from, m, k*n)))
		tall := linalg.General(reshape(to, m*k, n))
		w.MulLower(sum, tall.T(), tall, keep)
	} else {
		w.Mul(reshape(to, m*k, n), linalg.General(reshape(from, m*k, n)), p.operand.T())
		wide := linalg.General(reshape(to, m, k*n))
		w.MulLower(sum, wide, wide.T(), keep)
	}
	p.data[chunk], w.Spare = to, from
}

func reshape(data []float64, rows, cols int) dense.Matrix {
	return dense.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data}
}

func (p *pile) views() []dense.Matrix {
	_, k := p.chunks.Items(len(p.data) - 1)
	views := make([]dense.Matrix, 0, k)
	for chunk, data := range p.data {
		first, end := p.chunks.Items(chunk)
		stride := (end - first) * p.n
		for at := 0; at < stride; at += p.n {
			views = append(views, dense.Matrix{Rows: p.m, Cols: p.n, Stride: stride, Data: data[at : at+(p.m-1)*stride+p.n]})
		}
	}
	return views
}
