package kronecker

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
	"github.com/opscale/opscale/scaling/internal/stack"
	"github.com/opscale/opscale/scaling/internal/units"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// likelihood is operator scaling of the deviations, judged by the likelihood equations around the rounded mean.
type likelihood struct {
	*stack.Matrices
	// shift poses the one matrix √k·δ, unless the mean is taken to be zero.
	shift *stack.Matrices

	// These are from the last Evaluate.
	mass      float64 // Σ tr(U⁻¹·Z·V⁻¹·Zᵀ)/kmn, which is 1 at the maximum
	meanError float64 // at most what rounding the mean adds to the residual
}

func newLikelihood(c centered, balanced *units.Units, w *linalg.Workspace) *likelihood {
	p := &likelihood{Matrices: stack.New(c.deviations, balanced, w)}
	if c.differences != nil {
		p.Search, p.shift = witness.NewSearch(balanced.Field, c.differences, w), stack.New([]dense.Matrix{c.shift}, balanced, w)
	}
	return p
}

func (p *likelihood) Residual(grams []dense.Matrix) float64 {
	return space.RelativeError(p.Spaces(), grams)
}

func (p *likelihood) Noise(factors []*problem.Factor) float64 {
	return p.Matrices.Noise(factors) * math.Sqrt(float64(max(factors[problem.Left].Rows, factors[problem.Right].Rows)))
}

// Evaluate uses Σ (Z + δ)(Z + δ)ᵀ = Σ Z·Zᵀ + k·δ·δᵀ.
func (p *likelihood) Evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	p.Matrices.Evaluate(grams, factors, isPrecise)
	if p.shift != nil {
		terms := []dense.Matrix{p.Spaces()[problem.Left].New(), p.Spaces()[problem.Right].New()}
		p.shift.Evaluate(terms, factors, isPrecise)
		for side, term := range terms {
			linalg.AddScaled(grams[side], 1, term)
		}
		p.meanError = float64(max(terms[problem.Left].Rows, terms[problem.Right].Rows)) * space.Trace(terms[problem.Left])
	}
	p.mass = space.Trace(grams[problem.Left])
}
