// Package array poses k dense samples of one shape as a problem with a side for each axis.
// A stack of matrices, real or complex, is the case of two axes. It owns the working copy
// and the scaled copy, and only reads the input.
package array

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/draft"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
	"github.com/opscale/opscale/scaling/internal/units"
)

// Problem is the [problem.Problem] of an array.
type Problem struct {
	*pile // Ā
	*Product
	problem.Existence
	// Proof is behind the last verdict that there is no solution.
	Proof Proof

	spaces  []problem.Space
	linalg  *linalg.Workspace
	squares squares
	moved   *pile // see Hessian

	draft *draft.Stack // unless nil, it absorbs in the pile's place
	// owed has, for each side, the product of the factors that the draft has absorbed and the pile has not.
	owed       []*problem.Factor
	draftFloor float64
}

// Options say how to pose an input. Only Units must be set.
type Options struct {
	Units *units.Units
	// Spectra has each axis's targets, which descend and sum to 1. If it is nil, all are uniform.
	Spectra [][]float64
	// Exact, unless nil, has the same span as the input but fewer rounding errors. A proof is for it.
	Exact Samples
	// MayApproximate lets the working copy be fewer samples with the same solution, or a draft in float32.
	MayApproximate bool
	// KeepsScaled asks for Product.Scaled.
	KeepsScaled bool
}

// New poses the problem for a solve that ends with ctx.
func New(ctx context.Context, input Input, options Options, w *linalg.Workspace) *Problem {
	memory := arena.Of(w)
	p := arena.Put(memory, Problem{Product: NewProduct(ctx, input, options.Units, w), linalg: w})
	p.spaces = arena.Slice[problem.Space](memory, len(input.Shape()))
	for side, n := range input.Shape() {
		if options.Spectra == nil {
			p.spaces[side] = space.NewOver(input.Field, input.Field.Parts()*n, n, w)
		} else {
			p.spaces[side] = space.NewSpectral(options.Spectra[side], w)
		}
	}
	if options.KeepsScaled {
		p.Scaled = Table(memory.Matrix(input.Len(), input.Width()))
	}
	exact := input
	if options.Exact != nil {
		exact.Samples = options.Exact
	}
	if len(p.spaces) == 2 && options.Spectra == nil {
		columns := p.units.Exponents[problem.Right]
		p.Existence = arena.Put(memory, byWitness{of: p, exact: exact, columnExponents: columns})
	} else {
		p.Existence = arena.Put(memory, byPairs{of: p, exact: exact, spectra: options.Spectra})
	}
	p.draftFloor = math.Inf(1)
	if options.MayApproximate {
		input.Samples = compress(input, w)
		if options.Spectra == nil { // float32 would lose tiny targets
			p.draftFloor = draftFloorOf(input)
		}
	}
	p.load(input)
	return p
}

// load makes the working copy.
func (p *Problem) load(input Input) {
	plan := p.Product.plan
	if input.Len() < p.input.Len() {
		plan = input.newPlan(input.Len(), p.linalg)
	}
	p.pile = newPile(plan, p.Product.axes, p.Memory())
	p.squares = newSquares(input, p.Memory())
	plan.Add(p.squares.Matrix, arena.Put(p.Memory(), loading{p, input.Samples}))
}

type loading struct {
	*Problem
	samples Samples
}

func (p *loading) Do(index int, w *chunks.Worker, squares dense.Matrix, keep float64) {
	first, end := p.pile.plan.Items(index)
	table := reshape(w.Spare, end-first, p.input.Width())
	p.samples.Read(table, first)
	p.converter.Convert(table)
	addSquares(squares, table, keep)
	p.toFill(index, table.Cols, w).fill(table, p.lastSide())
}

// Spaces implements [problem.Problem].
func (p *Problem) Spaces() []problem.Space { return p.spaces }

// Memory implements [problem.Measured].
func (p *Problem) Memory() *arena.Arena { return arena.Of(p.linalg) }

// Residual implements [problem.Problem] with the grad norm.
func (p *Problem) Residual(grams []dense.Matrix) float64 { return space.GradNorm(p.spaces, grams) }

// WhitenSafely implements [problem.Problem].
func (p *Problem) WhitenSafely(dst *problem.Factor, side problem.Side, gram dense.Matrix) error {
	if space.WhitenIfSafe(p.spaces[side], dst, gram) {
		return nil
	}
	p.catchUp()
	return p.spaces[side].WhitenSafely(dst, gram, func(triangle dense.Matrix) error {
		for _, c := range p.work {
			err := p.pile.axes[side].fold(p.linalg, triangle, c)
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// Reload implements [problem.Problem]. It also ends a draft, and a compression, whose rounding
// errors may be what stopped the run.
func (p *Problem) Reload(factors []*problem.Factor) {
	p.draft, p.owed = nil, nil
	if p.pile.plan != p.Product.plan {
		p.pile = newPile(p.Product.plan, p.Product.axes, p.Memory())
		p.moved = nil
	}
	p.use(factors)
	p.pile.plan.Add(dense.Matrix{}, (*reloading)(p))
}

type reloading Problem

func (p *reloading) Do(index int, w *chunks.Worker, _ dense.Matrix, _ float64) {
	p.scaledChunk(index, w, p.toFill(index, p.input.Width(), w).data, w.Spare)
}

// Working returns a copy of Ā_1..Ā_k.
func (p *Problem) Working() Table {
	_, k := p.pile.plan.Items(len(p.work) - 1)
	table := dense.New(k, p.input.Width())
	for index, c := range p.work {
		first, _ := p.pile.plan.Items(index)
		c.store(table.View(first, 0, c.samples, table.Cols), p.lastSide())
	}
	return Table(table)
}
