package moment

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
	"github.com/opscale/opscale/scaling/internal/units"
)

// Problem is the [problem.Problem] of a state. Its working copy is a base with two pending factors, so
// absorbing a step costs no pass over the data, and a Gram sum costs one product of a matrix and a vector.
// Those factors magnify rounding errors by their growth. Past a limit, the filtered input becomes the base.
type Problem struct {
	*State
	spaces    []problem.Space
	units     *units.Units
	exponents []int // of the units, for each row of the state
	// In these units, the squares of the blur, and the state's diagonal plus those. Both are m x n.
	margins, weights dense.Matrix
	mostGrowth       float64 // that arithmetic in float64 is trusted with

	base           dense.Matrix // an operator
	baseWeights    dense.Matrix
	pending, total []*problem.Factor // since the base, and since the input
	hasAbsorbed    bool

	wasPrecise bool // the last Evaluate
	isCurrent  bool // the filtered state is that of the last Evaluate

	search      *krausSearch // nil until it is run
	tol         float64
	firstGrowth float64 // of the blur, after the first sweep

	packed, square, half [2]dense.Matrix // scratch for each side
}

// Pose takes over the state's memory. The tolerance decides where float64 is accurate enough.
func (s *State) Pose(ctx context.Context, tol float64) *Problem {
	const headroom = 16 * loop.NoiseMargin
	p := &Problem{State: s, tol: tol, mostGrowth: max(4, min(tol/(headroom*precise.Epsilon), 1<<14))}
	for side, dim := range s.dims() {
		arithmetic := space.NewOver(s.given.Field, s.state.parts*dim, dim, s.linalg)
		p.spaces = append(p.spaces, arithmetic)
		p.pending = append(p.pending, arithmetic.Identity())
		p.total = append(p.total, arithmetic.Identity())
		p.packed[side] = dense.New(dim, dim)
		p.square[side], p.half[side] = arithmetic.New(), arithmetic.New()
	}
	p.chooseUnits(ctx)
	p.state.shift(p.exponents)
	reshuffle(p.input, p.state, s.given.M, s.given.N)
	p.base = p.input
	p.baseWeights = p.weights.Clone()
	return p
}

// Spaces implements [problem.Problem].
func (p *Problem) Spaces() []problem.Space { return p.spaces }

// Memory implements [problem.Measured].
func (p *Problem) Memory() *arena.Arena { return nil }

// Gram implements [problem.Problem].
func (p *Problem) Gram(dst dense.Matrix, side problem.Side) { p.gram(dst, p.base, side, p.pending) }

// gram sets dst = L·Φ(RᴴR)·Lᴴ, or its mirror image.
func (p *Problem) gram(dst, operator dense.Matrix, side problem.Side, factors []*problem.Factor) {
	other := side.Other()
	p.spaces[other].Square(p.square[other], factors[other])
	p.apply(dst, operator, side, p.square[other])
	p.spaces[side].Transform(dst, factors[side])
}

// Map implements [problem.Problem] as L·Φ(Rᴴ·Y·R)·Lᴴ, or its mirror image.
func (p *Problem) Map(dst dense.Matrix, side problem.Side, z []dense.Matrix) {
	other := side.Other()
	if p.wasPrecise && !p.hasAbsorbed { // an FPI form, whose ill-conditioned factors are in z
		p.applyPrecisely(dst, side, z[other])
		return
	}
	f := p.pending[other].Operand()
	p.linalg.Mul(p.half[other], linalg.General(z[other]), f)
	p.linalg.Mul(p.square[other], f.T(), linalg.General(p.half[other]))
	p.apply(dst, p.base, side, p.square[other])
	p.spaces[side].Transform(dst, p.pending[side])
}

// Absorb implements [problem.Problem].
func (p *Problem) Absorb(side problem.Side, f *problem.Factor, next problem.Side, gram dense.Matrix) {
	p.hasAbsorbed = true
	p.spaces[side].Accumulate(p.pending[side], f)
	p.spaces[side].Accumulate(p.total[side], f)
	p.Gram(gram, next)
	trace := space.Trace(gram) / float64(p.state.parts)
	if growth(p.pending, p.baseWeights) > p.mostGrowth*trace {
		p.Reload(p.total)
		p.Gram(gram, next)
	}
}

// Reload implements [problem.Problem].
func (p *Problem) Reload(factors []*problem.Factor) {
	p.transform(factors, true)
	p.isCurrent = false
	p.base = p.absorbed
	reshuffle(p.base, p.filtered, p.given.M, p.given.N)
	for i := range p.baseWeights.Data {
		p.baseWeights.Data[i] = math.Abs(p.filtered.diagonal(i))
	}
	for side, f := range factors {
		p.total[side].Assign(f)
		p.pending[side].SetIdentity()
		p.pending[side].IsLower = true
	}
}

// Evaluate implements [problem.Problem]. It is precise of its own accord where float64 would not do.
func (p *Problem) Evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	for side, f := range factors {
		p.units.Round(problem.Side(side), f.Matrix)
	}
	isTrusted := growth(factors, p.weights) <= p.mostGrowth
	p.wasPrecise = isPrecise || !isTrusted
	p.isCurrent = p.wasPrecise
	if !p.wasPrecise {
		for side, gram := range grams {
			p.gram(gram, p.input, problem.Side(side), factors)
		}
		return
	}
	p.transform(factors, true)
	for side, gram := range grams {
		trace := grid{p.half[side].View(0, 0, gram.Rows, p.dims()[side]), p.state.parts}
		trace.SetZero()
		p.partialTrace(trace, p.filtered, problem.Side(side))
		if problem.Side(side) == problem.Right && trace.parts == 2 {
			linalg.Scale(trace.plane(1), -1) // Σ AᴴA is the conjugate of the second partial trace
		}
		gram.CopyFrom(trace.realForm(p.square[side].Data))
	}
}

// Residual implements [problem.Problem] with the grad norm.
func (p *Problem) Residual(grams []dense.Matrix) float64 { return space.GradNorm(p.spaces, grams) }

// Noise implements [problem.Problem]. Where Evaluate is precise, what is left is the rounding of the factors.
func (p *Problem) Noise(factors []*problem.Factor) float64 {
	g := growth(factors, p.weights)
	if g <= p.mostGrowth {
		return precise.Epsilon * g
	}
	return precise.Epsilon * (math.Sqrt(g) + precise.Epsilon*g)
}

// growth returns Σ ‖L[·, a]‖²·weights[a, b]·‖R[·, b]‖². If the weights are a state's diagonal, that is
// the trace that the filtered state would have if nothing cancelled.
func growth(factors []*problem.Factor, weights dense.Matrix) (sum float64) {
	left := space.ColumnSquares(factors[problem.Left])
	right := space.ColumnSquares(factors[problem.Right])
	parts := len(left) / weights.Rows
	for a := range weights.Rows {
		for b, weight := range weights.Row(a) {
			sum += left[parts*a] * weight * right[parts*b]
		}
	}
	if math.IsNaN(sum) { // a square overflowed
		return math.Inf(1)
	}
	return sum
}

// WhitenSafely implements [problem.Problem]. A moment is already a square, so it holds no more than its Gram sums.
func (p *Problem) WhitenSafely(dst *problem.Factor, side problem.Side, gram dense.Matrix) error {
	return p.spaces[side].Whiten(dst, gram, problem.Cholesky)
}

// Hessian implements [problem.Problem].
func (p *Problem) Hessian(dst, z, grams, scratch []dense.Matrix) {
	space.Hessian(p, dst, z, grams, scratch)
}
