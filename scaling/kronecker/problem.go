package kronecker

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/operator"
)

// problem is operator scaling of the deviations, judged by the likelihood equations around the rounded mean.
type problem struct {
	*operator.Matrices
	// shift poses the one matrix √k·δ, unless the mean is taken to be zero.
	shift *operator.Matrices

	// These are from the last Evaluate.
	mass      float64 // Σ tr(U⁻¹·Z·V⁻¹·Zᵀ)/kmn, which is 1 at the maximum
	meanError float64 // at most what rounding the mean adds to the residual
}

func newProblem(c centered, units *operator.Units, w *linalg.Workspace) *problem {
	p := &problem{Matrices: operator.NewMatrices(c.deviations, units, w)}
	if c.differences != nil {
		p.Search, p.shift = operator.NewSearch(c.differences, w), operator.NewMatrices([]dense.Matrix{c.shift}, units, w)
	}
	return p
}

func (p *problem) Residual(grams [2]dense.Matrix) float64 { return p.RelativeResidual(grams) }

func (p *problem) Noise(factors [2]*operator.Factor) float64 {
	return p.Matrices.Noise(factors) * math.Sqrt(float64(max(factors[operator.Left].Rows, factors[operator.Right].Rows)))
}

// Evaluate uses Σ (Z + δ)(Z + δ)ᵀ = Σ Z·Zᵀ + k·δ·δᵀ.
func (p *problem) Evaluate(grams [2]dense.Matrix, factors [2]*operator.Factor, precise bool) {
	p.Matrices.Evaluate(grams, factors, precise)
	if p.shift != nil {
		terms := [2]dense.Matrix{p.Space(operator.Left).New(), p.Space(operator.Right).New()}
		p.shift.Evaluate(terms, factors, precise)
		for side, term := range terms {
			linalg.AddScaled(grams[side], 1, term)
		}
		p.meanError = float64(max(terms[operator.Left].Rows, terms[operator.Right].Rows)) * operator.Trace(terms[operator.Left])
	}
	p.mass = operator.Trace(grams[operator.Left])
}
