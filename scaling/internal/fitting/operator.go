package fitting

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// operator lets the paper's methods balance a matrix. It is the [problem.Problem] of the matrices √a_ij·e_i·e_jᵀ,
// one for each entry. Both factors are diagonal, and their squares multiply the margins' first factors.
// The Gram sums are the row and column sums, as shares of the total.
type operator struct {
	*judged
	margins []*cells.Margin
	spaces  []problem.Space
	start   [][]cells.Wide
	whole   []*problem.Factor // scratch for Evaluate
}

func newOperator(j *judged) *operator {
	memory, margins := j.Memory(), j.Cells.Margins()
	p := arena.Put(memory, operator{judged: j, margins: margins})
	p.start = arena.Slice[[]cells.Wide](memory, len(margins))
	p.spaces = arena.Slice[problem.Space](memory, len(margins))
	p.whole = arena.Slice[*problem.Factor](memory, len(margins))
	for side, margin := range margins {
		n := len(margin.Targets)
		p.start[side] = arena.Slice[cells.Wide](memory, n)
		for i := range n {
			p.start[side][i] = margin.Factor(i)
		}
		p.spaces[side] = arena.Put(memory, wideDiagonal{space.NewDiagonal(margin.Shares(), memory), memory})
		p.whole[side] = arena.Put(memory, problem.Factor{Matrix: memory.Matrix(1, n), Exponents: memory.Floats(n)})
	}
	return p
}

func (p *operator) Spaces() []problem.Space { return p.spaces }

func (p *operator) Gram(dst dense.Matrix, side problem.Side) {
	cells.Refresh(p.Cells)
	p.Cells.Sweep(0, 1)
	margin := p.margins[side]
	for i, share := range margin.Shares() {
		dst.Data[i] = margin.Ratios[i] * share
	}
}

// Map serves the FPI forms, which never absorb, and so always go back to the start.
func (p *operator) Map(dst dense.Matrix, side problem.Side, z []dense.Matrix) {
	for i, start := range p.start[side] {
		p.margins[side].SetFactor(i, start)
	}
	other := side.Other()
	for i, start := range p.start[other] {
		p.margins[other].SetFactor(i, start.Times(cells.Widen(z[other].Data[i], 0)))
	}
	p.Gram(dst, side)
}

func (p *operator) Absorb(side problem.Side, f *problem.Factor, next problem.Side, gram dense.Matrix) {
	for i, step := range f.Data {
		p.margins[side].Scales[i] *= step * step
	}
	p.Gram(gram, next)
}

// inFull returns the margins' factors for those of a method.
func (p *operator) inFull(factors []*problem.Factor) []*problem.Factor {
	for side, whole := range p.whole {
		for i, start := range p.start[side] {
			root := cells.EntryOf(factors[side], i)
			w := start.Times(root).Times(root)
			whole.Data[i], whole.Exponents[i] = w.Fraction, w.Exponent
		}
	}
	return p.whole
}

func (p *operator) Evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	p.judged.Evaluate(grams, p.inFull(factors), isPrecise)
	for side, gram := range grams {
		p.spaces[side].Jordan(gram, gram, dense.FromSlice(1, gram.Cols, p.margins[side].Shares()))
	}
}

func (p *operator) Residual(grams []dense.Matrix) (worst float64) {
	for side, gram := range grams {
		for i, share := range p.margins[side].Shares() {
			worst = max(worst, math.Abs(gram.Data[i]/share-1))
		}
	}
	return worst
}

func (p *operator) Noise(factors []*problem.Factor) float64 { return p.Judge.Noise(p.inFull(factors)) }

// The paper's methods call none of the rest.

func (p *operator) Reload([]*problem.Factor) { p.Cells.Rebuild() }

func (p *operator) WhitenSafely(dst *problem.Factor, side problem.Side, gram dense.Matrix) error {
	return p.spaces[side].Whiten(dst, gram, problem.Cholesky)
}

func (p *operator) Hessian(dst, z, grams, scratch []dense.Matrix) {
	space.Hessian(p, dst, z, grams, scratch)
}

func (p *operator) Refute(context.Context, int, []*problem.Factor, []dense.Matrix) problem.Verdict {
	return problem.Verdict{}
}

func (p *operator) Settle(context.Context, float64, problem.Decider) (problem.Verdict, string) {
	return problem.Verdict{}, p.Hindrance
}

// wideDiagonal is a diagonal space whose accumulated factors cannot leave the range.
type wideDiagonal struct {
	problem.Space
	memory *arena.Arena
}

func (s *wideDiagonal) Identity() *problem.Factor {
	f := s.Space.Identity()
	f.Exponents = s.memory.Floats(len(f.Data))
	return f
}

func (s *wideDiagonal) Accumulate(f, step *problem.Factor) {
	for i, v := range step.Data {
		w := cells.Widen(f.Data[i]*v, f.Exponents[i])
		f.Data[i], f.Exponents[i] = w.Fraction, w.Exponent
	}
}
