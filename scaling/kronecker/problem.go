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
	centered
	linalg *linalg.Workspace

	// whitener applies factors to the one matrix that is the sum of parts.
	parts    []dense.Matrix
	whitener *operator.Matrices

	// These are from the last Evaluate.
	mass      float64 // Σ tr(U⁻¹·Z·V⁻¹·Zᵀ)/kmn, which is 1 at the maximum
	meanError float64 // at most what rounding the mean adds to the residual
}

func newProblem(c centered, units *operator.Units, w *linalg.Workspace) *problem {
	p := &problem{Matrices: operator.NewMatrices(c.deviations, units, w), centered: c, linalg: w}
	if c.samples != nil {
		p.Search = operator.NewSearch(c.differences, w)
		p.parts = newMatrices(2, c.mean.Rows, c.mean.Cols)
		p.whitener = operator.NewMatrices(p.parts, units, w)
	}
	return p
}

func (p *problem) Residual(grams [2]dense.Matrix) float64 { return p.RelativeResidual(grams) }

func (p *problem) Noise(factors [2]*operator.Factor) float64 {
	return p.Matrices.Noise(factors) * math.Sqrt(float64(max(p.mean.Rows, p.mean.Cols)))
}

// Evaluate uses Σ (Z + δ)(Z + δ)ᵀ = Σ Z·Zᵀ + k·δ·δᵀ. The deviations are themselves
// rounded, so a precise sum starts again from the exact X_i − M.
func (p *problem) Evaluate(grams [2]dense.Matrix, factors [2]*operator.Factor, precise bool) {
	p.Matrices.Evaluate(grams, factors, precise)
	if p.samples != nil {
		p.parts[0].CopyFrom(p.shift)
		p.parts[1].SetZero()
		scratch := [2]dense.Matrix{grams[0].Clone(), grams[1].Clone()}
		addParts := func() dense.Matrix {
			p.whitener.Evaluate(scratch, factors, precise)
			whitened := p.whitener.Evaluated()
			linalg.AddScaled(whitened[0], 1, whitened[1])
			z := linalg.General(whitened[0])
			p.linalg.MulAdd(grams[operator.Left], 1, z, z.T(), 1)
			p.linalg.MulAdd(grams[operator.Right], 1, z.T(), z, 1)
			return whitened[0]
		}
		shift := addParts()
		p.meanError = float64(max(shift.Rows, shift.Cols)) * linalg.Dot(shift, shift)
		if precise {
			grams[operator.Left].SetZero()
			grams[operator.Right].SetZero()
			for _, x := range p.samples {
				p.parts[0].CopyFrom(x)
				addExactly(p.parts[0], p.parts[1], -1, p.mean)
				addParts()
			}
		}
	}
	p.mass = operator.Trace(grams[operator.Left])
}
