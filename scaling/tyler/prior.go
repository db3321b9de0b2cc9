package tyler

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// prior is the term ρ·I of the shrunk equation, seen in whitened coordinates.
// There the equation is I/n = keep·Σ v·vᵀ + term, and both sides have trace 1.
type prior struct {
	keep float64
	term dense.Matrix // a multiple of L·Lᵀ; empty without shrinkage
}

// setPrior sets dst to the prior as the factor l sees it.
func (p *equation) setPrior(dst *prior, l *problem.Factor) {
	n := float64(l.Rows)
	term := dst.term
	_ = p.Linalg.InvertLower(term, l.Matrix) // a failure leaves a term that the sweep reports as not finite
	weight := p.shrink * linalg.Dot(term, term) / (n * n)
	p.Linalg.Gram(term, l.Operand())
	total := 1 - p.shrink + weight*space.Trace(term)
	linalg.Scale(term, weight/total)
	dst.keep = (1 - p.shrink) / total
}

func (p prior) mixInto(gram dense.Matrix) {
	if p.term.Rows > 0 {
		linalg.Scale(gram, p.keep)
		linalg.AddScaled(gram, 1, p.term)
	}
}
