package array

import (
	"context"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

// Product computes L·A·Rᵀ afresh from the input, a chunk at a time. It needs no copy of the input.
type Product struct {
	// Scaled is where Evaluate leaves the scaled samples, unless it is empty.
	Scaled Table

	ctx       context.Context // once it ends, no product is precise
	input     Input
	units     *units.Units
	converter units.Converter
	plan      *chunks.Plan
	axes      []axis
	sums      dense.Matrix // one row, with the blocks of every axis

	// The arguments of the last Evaluate.
	factors   []precise.Matrix
	isPrecise bool
}

// NewProduct takes the input as it is in the given units.
func NewProduct(ctx context.Context, input Input, u *units.Units, w *linalg.Workspace) *Product {
	memory := arena.Of(w)
	p := arena.Put(memory, Product{ctx: ctx, input: input, units: u, converter: u.NewConverter(memory)})
	p.plan = input.newPlan(input.Len(), w)
	p.axes = newAxes(input.Field, input.Shape(), memory)
	p.factors = arena.Slice[precise.Matrix](memory, len(p.axes))
	size := 0
	for _, exponents := range u.Exponents {
		size += len(exponents) * len(exponents)
	}
	p.sums = memory.Matrix(1, size)
	return p
}

func (in Input) newPlan(samples int, w *linalg.Workspace) *chunks.Plan {
	return chunks.New(samples, in.Width(), in.Field.Parts()*slices.Max(in.Shape()), w)
}

// Evaluate implements [problem.Problem]. Without factors, it takes the input as it is.
func (p *Product) Evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	p.use(factors)
	p.isPrecise = isPrecise
	p.plan.Add(p.sums, (*evaluating)(p))
	rest := p.sums.Data
	for side := range p.axes {
		blocks := p.axes[side].takeBlocks(&rest)
		p.axes[side].complete(&grams[side], &blocks)
	}
}

// use makes these the factors that scaledChunk applies, rounded to what the caller can be given.
func (p *Product) use(factors []*problem.Factor) {
	p.factors = p.factors[:len(factors)]
	for side, f := range factors {
		p.units.Round(problem.Side(side), f.Matrix)
		p.factors[side].High = f.Matrix
		p.axes[side].use(f)
	}
}

type evaluating Product

func (e *evaluating) Do(index int, w *chunks.Worker, sums dense.Matrix, keep float64) {
	p := (*Product)(e)
	table := p.tableFor(index, w)
	scaled := p.scaledChunk(index, w, w.Spare, table.Data)
	rest := sums.Data
	for side := range p.axes {
		blocks := p.axes[side].takeBlocks(&rest)
		p.axes[side].cross(w, &blocks, scaled, scaled, keep)
	}
	if p.Scaled.Rows > 0 {
		scaled.store(table, p.lastSide())
	}
}

// tableFor returns a chunk's rows of Scaled, or else scratch of their size.
func (p *Product) tableFor(index int, w *chunks.Worker) dense.Matrix {
	first, end := p.plan.Items(index)
	width := p.input.Width()
	if p.Scaled.Rows == 0 {
		return w.Extra(end-first, width)
	}
	return reshape(p.Scaled.Data[first*width:], end-first, width)
}

// takeBlocks cuts room for a sum's blocks off the front of rest.
func (a *axis) takeBlocks(rest *[]float64) dense.Matrix {
	blocks := reshape(*rest, a.field.Parts()*a.field.Parts()*a.n, a.n)
	*rest = (*rest)[len(blocks.Data):]
	return blocks
}

// scaledChunk applies the factors in use to a chunk of the input, and leaves the result in dst.
// The chunk moves back and forth between dst and scratch, so it starts in the one from which it ends in dst.
func (p *Product) scaledChunk(index int, w *chunks.Worker, dst, scratch []float64) chunk {
	here, there := dst, scratch
	if len(p.factors)%2 == 1 {
		here, there = there, here
	}
	c := p.readChunk(index, here, there)
	if p.isPrecise {
		scaled, isDone := p.applyPrecisely(w.Workspace, c)
		if isDone {
			copy(dst, scaled.data)
			return c.in(dst)
		}
	}
	for side := range p.factors {
		p.axes[side].apply(w, c.in(there), c, 0)
		c = c.in(there)
		here, there = there, here
	}
	return c
}

// readChunk puts a chunk of the input, in the problem's units, into dst.
func (p *Product) readChunk(index int, dst, scratch []float64) chunk {
	first, end := p.plan.Items(index)
	c := chunk{end - first, dst[:(end-first)*p.input.Width()]}
	isInOrder := c.samples == 1 // a single sample needs no rearranging
	if isInOrder {
		scratch = dst
	}
	table := reshape(scratch, c.samples, p.input.Width())
	p.input.Read(table, first)
	p.converter.Convert(table)
	if !isInOrder {
		c.fill(table, p.lastSide())
	}
	return c
}

func (p *Product) lastSide() int { return p.axes[len(p.axes)-1].n }

// Shape returns the length of each axis of a sample.
func (p *Product) Shape() []int { return p.input.Shape() }
