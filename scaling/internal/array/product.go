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
	scaled := p.scaledChunk(index, w)
	rest := sums.Data
	for side := range p.axes {
		blocks := p.axes[side].takeBlocks(&rest)
		p.axes[side].cross(w, &blocks, scaled, scaled, keep)
	}
	if p.Scaled.Rows > 0 {
		first, _ := p.plan.Items(index)
		scaled.store(dense.Matrix(p.Scaled).View(first, 0, scaled.samples, p.Scaled.Cols), p.lastSide())
	}
}

// takeBlocks cuts room for a sum's blocks off the front of rest.
func (a *axis) takeBlocks(rest *[]float64) dense.Matrix {
	blocks := reshape(*rest, a.field.Parts()*a.field.Parts()*a.n, a.n)
	*rest = (*rest)[len(blocks.Data):]
	return blocks
}

// scaledChunk applies the factors in use to a chunk of the input. The result is in a buffer of w.
func (p *Product) scaledChunk(index int, w *chunks.Worker) chunk {
	first, end := p.plan.Items(index)
	table := reshape(w.Spare, end-first, p.input.Width())
	p.input.Read(table, first)
	p.converter.Convert(table)
	c := chunk{table.Rows, table.Data}
	if c.samples > 1 { // a single sample is in a chunk's order already
		c = c.in(w.Extra(table.Rows, table.Cols).Data)
		c.fill(table, p.lastSide())
	}
	if p.isPrecise {
		scaled, isDone := p.applyPrecisely(w.Workspace, c)
		if isDone {
			return scaled
		}
	}
	for side := range p.factors {
		c = applyInScratch(w, &p.axes[side], c)
	}
	return c
}

func (p *Product) lastSide() int { return p.axes[len(p.axes)-1].n }
