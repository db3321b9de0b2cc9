package linalg

import (
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/overlap"
)

// Mul sets dst = a·b.
func (w *Workspace) Mul(dst dense.Matrix, a, b Operand) {
	w.checkAndMultiply("Mul", &product{&dst, &a, &b, 1, 0, whole})
}

// MulAdd sets dst = α·a·b + β·dst. It does not read dst when β = 0.
func (w *Workspace) MulAdd(dst dense.Matrix, alpha float64, a, b Operand, beta float64) {
	w.checkAndMultiply("MulAdd", &product{&dst, &a, &b, alpha, beta, whole})
}

// MulLower sets the lower triangle of dst to that of a·b + β·dst, at half the
// cost of the whole. It leaves arbitrary numbers above the diagonal: when the
// result is symmetric, [Mirror] completes it.
func (w *Workspace) MulLower(dst dense.Matrix, a, b Operand, beta float64) {
	w.checkAndMultiply("MulLower", &product{&dst, &a, &b, 1, beta, lower})
}

// Gram sets dst = a·aᵀ, exactly symmetric.
func (w *Workspace) Gram(dst dense.Matrix, a Operand) {
	transposed := a.T()
	w.checkAndMultiply("Gram", &product{&dst, &a, &transposed, 1, 0, lower})
	Mirror(dst)
}

// product is c ← α·a·b + β·c, needed only on c's wanted triangle.
type product struct {
	c           *dense.Matrix
	a, b        *Operand
	alpha, beta float64
	wanted      triangle
}

// span is the half-open range [lo, hi) of rows, columns or terms.
type span struct{ lo, hi int }

func (s span) len() int { return s.hi - s.lo }

// first returns the start of s, at most n long.
func (s span) first(n int) span { return span{s.lo, min(s.lo+n, s.hi)} }

func (s span) meet(t span) span { return span{max(s.lo, t.lo), min(s.hi, t.hi)} }

// halves cuts s near its middle, a multiple of unit from its start.
func (s span) halves(unit int) (span, span) {
	mid := s.lo + (s.len()/2+unit-1)/unit*unit
	return span{s.lo, mid}, span{mid, s.hi}
}

// checkAndMultiply settles the usual case, valid matrices in separate slices, without a call.
func (w *Workspace) checkAndMultiply(op string, p *product) {
	c, a, b := p.c, p.a, p.b
	isValid := fits(c.Rows, c.Cols, c.Stride, len(c.Data)) && a.isValid() && b.isValid()
	if !isValid || overlap.Slices(c.Data, a.data) || overlap.Slices(c.Data, b.data) {
		mustBeOperands(op, c, a, b)
	}
	w.multiply(p)
}

func (w *Workspace) multiply(p *product) {
	w.ready()
	m, n, k := p.c.Rows, p.c.Cols, p.a.cols
	if p.a.rows != m || p.b.cols != n || p.b.rows != k {
		panic(fmt.Sprintf("linalg: cannot store %dx%d times %dx%d in %dx%d", p.a.rows, k, p.b.rows, p.b.cols, m, n))
	}
	switch {
	case m == 0 || n == 0:
	case k == 0 && p.beta == 0:
		p.c.SetZero()
	case k == 0:
		Scale(*p.c, p.beta)
	case p.isTiny() && k <= w.tuning.depth: // a longer sum is added up in pieces
		w.multiplyTiny(p)
	case p.isDeep(w.tuning.deepTerms):
		w.multiplyInParts(p)
	case w.threadsFor(m, n, k) > 1:
		w.multiplyInBands(p.detached(), w.threadsFor(m, n, k))
	default:
		w.multiplyBlocks(p, span{0, m}, span{0, n})
	}
}
