package moment

import (
	"context"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Answer is the end of a run, in the input's units.
type Answer struct {
	// L and R are real forms, and State is (L ⊗ R)·ρ·(L ⊗ R)ᴴ.
	L, R  dense.Matrix
	State Input
}

// Filter ends the problem's use. Given the factors of the last Evaluate, it returns the filtered state's
// numbers, which the caller may clamp before it asks for the [Problem.Answer].
func (p *Problem) Filter(factors []*problem.Factor) dense.Matrix {
	if !p.wasPrecise {
		p.filtered = p.state // which has been read by the time that it is written
	}
	if !p.isCurrent {
		p.transform(factors, p.wasPrecise)
	}
	return p.filtered.Matrix
}

// IsSwamped reports that the factors magnify the input's noise until the filtered state, whose
// trace is 1, has a noticeable negative eigenvalue. It follows Filter.
func (p *Problem) IsSwamped(factors []*problem.Factor) bool {
	const ruinous = 0.01
	if growth(factors, p.margins) <= ruinous {
		return false
	}
	ones := slices.Repeat([]float64{1}, p.filtered.Cols)
	return p.checkDefinite(context.Background(), p.filtered, ones, ruinous) != nil
}

// Answer follows Filter.
func (p *Problem) Answer(factors []*problem.Factor) Answer {
	return Answer{
		L:     p.units.Restore(problem.Left, factors[problem.Left].Matrix),
		R:     p.units.Restore(problem.Right, p.conjugate(factors[problem.Right]).Matrix),
		State: p.output(p.filtered),
	}
}
