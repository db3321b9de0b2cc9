package balance

import (
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// margins is the [problem.Problem] of the matrices √a_ij·e_i·e_jᵀ, one for each
// entry. Both factors are diagonal, their squares are x and y, and the Gram sums
// are the row and column sums of diag(x)·A·diag(y), as shares of the total.
type margins struct {
	absorbed
	sums    targets
	shares  targets
	total   float64
	spaces  []problem.Space
	verdict problem.Verdict

	tolerance   float64
	isSymmetric bool // so the answer is to have x = y

	start    [2][]float64 // the exponents of x and y at which the solver's factors are 1; nil for zeros
	working  [2][]float64 // x and y for the absorbed matrix
	weighted []float64    // scratch, for the columns
	forecast forecast
	choice   choice
	answer   Result // from the last Evaluate
}

// newMargins may use storage, unless it is nil, for a copy of the entries. It returns nil if the
// logarithms are too large to have any digits after the point.
func newMargins(a *matrix, sums targets, b *blocks, storage []float64, options scaling.Options) *margins {
	p := &margins{
		absorbed: absorbed{matrix: a, input: a, blocks: b, storage: storage, power: 1, products: newProducts(a, linalg.NewWorkspace(options.Threads))},
		sums:     sums, total: total(sums[0]), tolerance: ending.Tolerance(options), weighted: make([]float64, a.Cols), forecast: forecast{omega: 1},
	}
	for side, s := range sums {
		p.shares[side], p.working[side] = scaledBy(1/total(s), s), slices.Repeat([]float64{1}, len(s))
		p.spaces = append(p.spaces, wideDiagonal{space.NewDiagonal(p.shares[side])})
	}
	isInRange := a.reg == 0 && ((isModerate(a.least) && isModerate(a.greatest)) || p.hasModerateSums())
	if isInRange && !b.hasVanishing() {
		return p
	}
	p.start = [2][]float64{make([]float64, a.Rows), make([]float64, a.Cols)}
	if !isModerate(a.least) || !isModerate(a.greatest) || a.reg != 0 {
		p.start = p.fit(p.start[1], p.shares)
	}
	for side, logs := range p.start {
		for i, log := range logs {
			if logs[i] = math.Round(log / math.Ln2); math.IsNaN(log) || math.Abs(log) > 1e15 {
				return nil
			}
		}
		p.exponents[side] = slices.Clone(logs)
	}
	p.form()
	return p
}

func (p *margins) hasModerateSums() bool {
	rows, columns := make([]float64, p.Rows), make([]float64, p.Cols)
	p.products.pass(p.input, p.working[1], columns, func(i int, sum float64) float64 {
		rows[i] = sum
		return 1
	})
	return areModerate(rows) && areModerate(columns)
}

// factor returns x_i or y_i, for sums that are shares of the total.
func (p *margins) factor(factors []*problem.Factor, side, i int) wide {
	w := entryOf(factors[side], i)
	if w = w.times(w); p.start[side] != nil {
		w.exponent += p.start[side][i]
	}
	return w
}

// setFactor is the inverse of factor.
func (p *margins) setFactor(factors []*problem.Factor, side, i int, w wide) {
	if p.start[side] != nil {
		w.exponent -= p.start[side][i]
	}
	setEntry(factors[side], i, w.sqrt())
}

func (p *margins) Spaces() []problem.Space { return p.spaces }

func (p *margins) Gram(dst dense.Matrix, side problem.Side) { p.gram(dst.Data, side, 0) }

// gram expects the next step on the rows to be relaxed by omega.
func (p *margins) gram(dst []float64, side problem.Side, omega float64) {
	if side == problem.Left && p.hasLongRows() { // only there does memory take more time than arithmetic
		p.sumRowsAndForecast(dst, omega)
		return
	}
	p.sum(dst, side, p.working[side.Other()])
}

// sum sets dst to one side's sums, with the other side weighted by other.
func (p *margins) sum(dst []float64, side problem.Side, other []float64) {
	own := p.working[side]
	if side == problem.Left {
		p.products.pass(p.matrix, other, nil, func(i int, dot float64) float64 { dst[i] = own[i] * dot; return 0 })
		return
	}
	p.sumColumns(dst, other)
	for j, y := range own {
		dst[j] *= y
	}
}

func (p *margins) Map(dst dense.Matrix, side problem.Side, z []dense.Matrix) {
	weighted := p.weighted
	if side == problem.Right {
		weighted = make([]float64, p.Rows) // only the FPI forms come here
	}
	for i, v := range p.working[side.Other()] {
		weighted[i] = v * z[side.Other()].Data[i]
	}
	p.sum(dst.Data, side, weighted)
}

// Hessian takes both of its products on one trip to memory.
func (p *margins) Hessian(dst, z, grams, _ []dense.Matrix) {
	x, y, direction, image := p.working[0], p.working[1], z[problem.Right].Data, dst[problem.Right].Data
	for j, v := range direction {
		p.weighted[j] = y[j] * v
	}
	p.products.pass(p.matrix, p.weighted, image, func(i int, dot float64) float64 { return x[i] * (x[i] * dot / p.shares[0][i]) })
	for j, v := range direction {
		image[j] = grams[problem.Right].Data[j]*v - y[j]*image[j]
	}
}

func (p *margins) Absorb(side problem.Side, f *problem.Factor, _ problem.Side, otherGram dense.Matrix) {
	p.scale(side, f)
	p.gram(otherGram.Data, side.Other(), p.forecast.omega)
}

// scale multiplies x or y by f².
func (p *margins) scale(side problem.Side, f *problem.Factor) {
	x, isInRange := p.working[side], true
	for i, v := range f.Data {
		isInRange = isInRange && isModerate(x[i]*v*v)
	}
	if isInRange {
		p.spaces[side].Transform(asRow(x), f)
	} else {
		p.rebase(func(s, i int) wide {
			w := widen(p.working[s][i], p.exponent(s, i))
			if s == int(side) {
				w = w.times(widen(f.Data[i], 0)).times(widen(f.Data[i], 0))
			}
			return w
		})
	}
}

// rebase absorbs the exponents of the given x and y into the matrix.
func (p *margins) rebase(factor func(side, i int) wide) {
	for side, working := range p.working {
		if p.exponents[side] == nil {
			p.exponents[side] = make([]float64, len(working))
		}
		for i := range working {
			w := factor(side, i)
			working[i], p.exponents[side][i] = w.fraction, w.exponent
		}
	}
	p.form()
	p.forecast.x = p.forecast.x[:0]
}

func (p *margins) Reload(factors []*problem.Factor) {
	for side, working := range p.working {
		for i := range working {
			if working[i] = p.factor(factors, side, i).over(p.exponent(side, i)); !isModerate(working[i]) {
				p.rebase(func(side, i int) wide { return p.factor(factors, side, i) })
				return
			}
		}
	}
}

func (p *margins) Residual(grams []dense.Matrix) (worst float64) {
	for side, gram := range grams {
		for i, share := range gram.Data {
			worst = max(worst, math.Abs(share*(p.total/p.sums[side][i])-1))
		}
	}
	return worst
}

// Noise is ε, since sums of positive terms do not cancel, unless the entries come from large logarithms.
func (p *margins) Noise([]*problem.Factor) float64 {
	if p.input.reg == 0 {
		return precise.Epsilon
	}
	return precise.Epsilon * max(1, math.Ln2*(linalg.MaxAbs(asRow(p.exponents[0]))+linalg.MaxAbs(asRow(p.exponents[1])))/4)
}

func (p *margins) WhitenSafely(dst *problem.Factor, side problem.Side, gram dense.Matrix) error {
	return p.spaces[side].Whiten(dst, gram, problem.Cholesky)
}

// Refute repeats what the pattern has settled.
func (p *margins) Refute(context.Context, int, []*problem.Factor, []dense.Matrix) problem.Verdict {
	return p.verdict
}

func (p *margins) Settle(context.Context, float64, func(problem.Problem, float64) problem.Verdict) (problem.Verdict, string) {
	if p.input.reg != 0 {
		return p.verdict, "the costs are so large beside the regularization that float64 cannot hold the factors' logarithms more finely"
	}
	return p.verdict, ""
}
