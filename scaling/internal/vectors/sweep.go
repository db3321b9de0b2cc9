package vectors

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// The passes in this file read or change the working copy.

// Gram implements [problem.Problem].
func (p *Problem) Gram(dst dense.Matrix, side problem.Side) {
	switch {
	case side == problem.Left:
		p.sumSquares(&dst, func(c *piece) {
			c.expectNextBlock()
			c.addSquare(&c.v, nil)
		})
	case p.isAsLoaded && len(dst.Data) == len(p.squares): // each group is one vector
		copy(dst.Data, p.squares)
	default:
		p.work.with(operands{dots: dst.Data}).each(func(c *piece) { c.pairSelf(c.dots, c.v) })
	}
}

// Map implements [problem.Problem]: with a group's vectors in the columns of V,
// Φ(Y) is the sum of the V·Y·Vᵀ, and Φ*(X) has the blocks Vᵀ·X·V.
func (p *Problem) Map(dst dense.Matrix, side problem.Side, z []dense.Matrix) {
	if side == problem.Left {
		p.direction.Matrix = z[problem.Right]
		p.work.with(operands{right: &p.direction}).sum(&dst, func(c *piece) {
			c.mix(c.spare(), c.v, c.right)
			c.add(c.spare(), c.v)
		})
		p.Project(dst)
		return
	}
	p.direction.Matrix = z[problem.Left]
	p.work.with(operands{l: &p.direction, dots: dst.Data}).each(func(c *piece) {
		c.Mul(c.spare(), c.l.Operand(), linalg.General(c.v))
		c.pair(c.dots, c.spare(), c.v)
	})
}

// Hessian implements [problem.Problem].
func (p *Problem) Hessian(dst, z, grams, scratch []dense.Matrix) {
	space.Hessian(p, dst, z, grams, scratch)
}

// Absorb implements [problem.Problem].
func (p *Problem) Absorb(side problem.Side, f *problem.Factor, _ problem.Side, otherGram dense.Matrix) {
	p.isAsLoaded = false
	if side == problem.Right {
		p.work.with(operands{right: f})
		p.sumSquares(&otherGram, (*piece).absorbRight)
	} else {
		p.work.with(operands{l: f, dots: otherGram.Data}).each((*piece).absorbLeft)
	}
}

func (c *piece) absorbRight() {
	if c.isSingles() {
		c.expectNextBlock()
		c.addSquare(&c.v, c.own(c.right.Data))
		return
	}
	c.mix(c.spare(), c.v, c.right)
	c.keepSpare()
	c.addSquare(&c.v, nil)
}

func (c *piece) absorbLeft() {
	if c.isSingles() && c.canWhitenInPlace() {
		c.whitenInPlace(&c.v, c.own(c.dots))
		return
	}
	c.Mul(c.spare(), c.l.Operand(), linalg.General(c.v))
	c.pairSelf(c.dots, c.spare())
	c.keepSpare()
}

// canWhitenInPlace reports that the kernel's loop can apply the pass's L.
func (c *piece) canWhitenInPlace() bool { return c.hasBlockLoops && c.l.IsLower }

// whitenInPlace sets v ← L·v, and squares to the squared lengths of its new columns.
func (c *piece) whitenInPlace(v *dense.Matrix, squares []float64) {
	kernel.Preferred().WhitenBlock((*kernel.Grid)(v), (*kernel.Grid)(&c.l.Matrix), squares)
}

// WhitenSafely implements [problem.Problem].
func (p *Problem) WhitenSafely(dst *problem.Factor, side problem.Side, gram dense.Matrix) error {
	if space.WhitenIfSafe(p.spaces[side], dst, gram) {
		return nil
	}
	return p.spaces[side].WhitenSafely(dst, gram, func(c dense.Matrix) (err error) {
		p.OverWork(func(v dense.Matrix, _ int) {
			if err == nil {
				err = p.Linalg.QRUpdate(c, linalg.General(v))
			}
		})
		return err
	})
}

// OverWork shows the working copy in order, a block of columns at a time. visit must not change it.
func (p *Problem) OverWork(visit func(v dense.Matrix, first int)) {
	for i := range p.work.pieces {
		c := &p.work.pieces[i]
		visit(c.v, c.first)
	}
}
