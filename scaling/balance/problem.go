package balance

import (
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/cg"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// margins is the [problem.Problem] of the matrices √a_ij·e_i·e_jᵀ, one for each
// entry. Both factors are diagonal, their squares are x and y, and the Gram sums
// are the row and column sums of diag(x)·A·diag(y), as shares of the total.
// Diagonal factors lose no accuracy, so the working copy is just x and y.
type margins struct {
	input     *matrix
	products  *products // with the input in balanced units, less any vanishing entries
	exponents [2][]int16
	sums      targets
	total     float64
	spaces    []problem.Space
	blocks    *blocks
	tolerance float64
	verdict   problem.Verdict

	working, weighted [2][]float64
	answer            [2][]float64 // x and y for the input, from the last Evaluate
	isSqueezed        bool         // they had to be forced into range
}

func newMargins(a *matrix, sums targets, b *blocks, verdict problem.Verdict, options scaling.Options) *margins {
	p := &margins{input: a, sums: sums, total: total(sums[0]), blocks: b, verdict: verdict, tolerance: ending.Tolerance(options)}
	for side, s := range sums {
		p.spaces = append(p.spaces, space.NewDiagonal(scaledBy(1/total(s), s)))
		p.working[side], p.weighted[side], p.answer[side] = slices.Repeat([]float64{1}, len(s)), make([]float64, len(s)), make([]float64, len(s))
	}
	if p.exponents = exponentsOf(a, b); p.exponents[0] != nil {
		a = a.mapped(func(i, j int, v float64) float64 { return math.Ldexp(v, int(p.exponents[0][i]+p.exponents[1][j])) })
	}
	p.products = newProducts(a, b, linalg.NewWorkspace(options.Threads))
	return p
}

// exponentsOf returns powers of two that bring each row's and column's largest entry
// near 1, or nothing if no sum or factor is in danger of leaving the range.
func exponentsOf(a *matrix, b *blocks) (exponents [2][]int16) {
	isSafe := true
	a.eachPositive(func(_, _ int, v float64) { isSafe = isSafe && v > 0x1p-200 && v < 0x1p200 })
	if isSafe {
		return exponents
	}
	const unset = math.MaxInt16
	exponents = [2][]int16{slices.Repeat([]int16{unset}, a.Rows), slices.Repeat([]int16{unset}, a.Cols)}
	eachKept := func(visit func(i, j int, exponent int16)) {
		a.eachPositive(func(i, j int, v float64) {
			if b == nil || !b.vanishes(i, j) {
				visit(i, j, int16(math.Ilogb(v)))
			}
		})
	}
	eachKept(func(i, _ int, e int16) { exponents[0][i] = min(exponents[0][i], -e) })
	eachKept(func(i, j int, e int16) { exponents[1][j] = min(exponents[1][j], -e-exponents[0][i]) })
	return exponents
}

func (p *margins) Spaces() []problem.Space { return p.spaces }

func (p *margins) Hessian(dst, z, grams, scratch []dense.Matrix) {
	space.Hessian(p, dst, z, grams, scratch)
}

func (p *margins) Gram(dst dense.Matrix, side problem.Side) {
	p.products.sum(dst.Data, side, p.working[side], p.working[side.Other()])
}

func (p *margins) Map(dst dense.Matrix, side problem.Side, z []dense.Matrix) {
	weighted := p.weighted[side.Other()]
	for i, v := range p.working[side.Other()] {
		weighted[i] = v * z[side.Other()].Data[i]
	}
	p.products.sum(dst.Data, side, p.working[side], weighted)
}

// Preconditioner inverts the Hessian's diagonal. An entry w in a row of sum r adds
// w·(1 − w/r) to it, which is tiny if the entry has that row nearly to itself.
func (p *margins) Preconditioner(shifts dense.Matrix) func(dst, residual dense.Matrix) {
	dst := p.spaces[problem.Right].New()
	x, y := p.working[0], p.working[1]
	for i, target := range p.sums[0] {
		cols, values := p.products.a.row(i)
		overSum, isMasked := p.total/target, p.products.isMasked(i)
		for e, j := range cols {
			if w := x[i] * values[e] * y[j]; w*overSum < 1 && (!isMasked || !p.blocks.vanishes(i, int(j))) {
				dst.Data[j] += w * (1 - w*overSum)
			}
		}
	}
	p.spaces[problem.Right].Relative(dst)
	for j, curvature := range dst.Data {
		dst.Data[j] = 1 / (curvature + shifts.Data[j] + precise.Epsilon)
	}
	return cg.Weighted(dst.Data)
}

func (p *margins) Absorb(side problem.Side, f *problem.Factor, _ problem.Side, otherGram dense.Matrix) {
	for i, v := range f.Data {
		p.working[side][i] *= v * v
	}
	p.Gram(otherGram, side.Other())
}

func (p *margins) Reload(factors []*problem.Factor) {
	for side, f := range factors {
		for i, v := range f.Data {
			p.working[side][i] = v * v
		}
	}
}

func (p *margins) Evaluate(grams []dense.Matrix, factors []*problem.Factor, _ bool) {
	p.setAnswer(factors)
	x, y, colSums := p.answer[0], p.answer[1], grams[problem.Right].Data
	clear(colSums)
	for i := range p.input.Rows {
		var sum float64
		cols, values := p.input.row(i)
		for e, j := range cols {
			share := product(x[i], values[e], y[j]) / p.total
			sum, colSums[j] = sum+share, colSums[j]+share
		}
		grams[problem.Left].Data[i] = sum
	}
}

// setAnswer turns the factors into x and y for the input. It works out their powers
// of two first, since any one step from here to there might leave the range.
func (p *margins) setAnswer(factors []*problem.Factor) {
	const widest = 1000
	powers := p.weighted
	for side, f := range factors {
		for i, v := range f.Data {
			fraction, exponent := math.Frexp(v)
			p.answer[side][i], powers[side][i] = fraction*fraction, float64(2*exponent)
			if p.exponents[side] != nil {
				powers[side][i] += float64(p.exponents[side][i])
			}
		}
	}
	totalFraction, totalExponent := math.Frexp(p.total)
	for i := range powers[0] {
		p.answer[0][i], powers[0][i] = p.answer[0][i]*totalFraction, powers[0][i]+float64(totalExponent)
	}
	p.isSqueezed = false
	if p.blocks != nil {
		p.shiftBlocks(powers, widest)
	}
	// Moving a scalar from y to x changes nothing, so centre their ranges.
	lowest, highest := powerRange(powers)
	middle := math.Round((lowest + highest) / 2)
	for side, sign := range [2]float64{-1, 1} {
		for i, power := range powers[side] {
			power += sign * middle
			p.isSqueezed = p.isSqueezed || math.Abs(power) > widest+20
			p.answer[side][i] = math.Ldexp(p.answer[side][i], int(max(-widest-20, min(power, widest+20))))
		}
	}
}

// powerRange returns the range of the powers of x and of 1/y.
func powerRange(powers [2][]float64) (lowest, highest float64) {
	return min(slices.Min(powers[0]), -slices.Max(powers[1])), max(slices.Max(powers[0]), -slices.Min(powers[1]))
}

// shiftBlocks makes the vanishing entries a quarter of the tolerance. A long chain
// of blocks may need more than the range of float64; then it takes what fits.
func (p *margins) shiftBlocks(powers [2][]float64, widest float64) {
	shifts := p.blocks.shifts(powers, p.sums, p.tolerance/4)
	lowest, highest := powerRange(powers)
	fitting := min(1, max(0, 2*widest-(highest-lowest))/max(1, -slices.Min(shifts)))
	p.isSqueezed = fitting < 1
	for side, sign := range [2]float64{1, -1} {
		for i, block := range p.blocks.of[side] {
			powers[side][i] += sign * math.Floor(fitting*shifts[block])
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

// Noise is small and fixed: sums of positive terms do not cancel.
func (p *margins) Noise([]*problem.Factor) float64 { return precise.Epsilon }

func (p *margins) WhitenSafely(dst *problem.Factor, side problem.Side, gram dense.Matrix) error {
	return p.spaces[side].Whiten(dst, gram, problem.Cholesky)
}

// Refute repeats what the pattern has settled.
func (p *margins) Refute(context.Context, int, []*problem.Factor, []dense.Matrix) problem.Verdict {
	return p.verdict
}

func (p *margins) Settle(context.Context, float64, func(problem.Problem, float64) problem.Verdict) (problem.Verdict, string) {
	return p.verdict, ""
}
