package operator

import (
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// Block is a pair of subspaces, V on the left and U on the right. It is a witness
// that no scaling exists if Vᵀ·A·U = 0 for every A, and v/m + u/n > 1.
type Block [2]dense.Matrix

// IsLarge reports whether v/m + u/n > 1.
func (b Block) IsLarge() bool {
	return b[Left].Rows*b[Right].Cols+b[Right].Rows*b[Left].Cols > b[Left].Cols*b[Right].Cols
}

// overInput passes each chunk of the input, in its units, with scratch space of the same size.
// Each matrix is brought near norm 1: that changes no witness, and a matrix
// that is merely small next to the others then cannot pass for rounding error.
func (p *Matrices) overInput(visit func(a dense.Stack, scratch []float64)) {
	data := make([]float64, len(p.work[0]))
	for chunk := range p.work {
		a := p.stack(chunk, data)
		p.load(a, chunk)
		for i := range a.Len() {
			_, exponent := math.Frexp(linalg.Norm(a.Matrix(i)))
			linalg.Scale(a.Matrix(i), math.Ldexp(1, -max(exponent, -1000)))
		}
		visit(a, p.chunks.workers[0].Spare)
	}
}

// restrict returns Vᵀ·A (Left) or A·U (Right) for each matrix, in scratch.
func (p *Matrices) restrict(a dense.Stack, side Side, basis dense.Matrix, scratch []float64) dense.Stack {
	dims := [2]int{a.Wide().Rows, a.Tall().Cols}
	dims[side] = basis.Rows
	part := dense.StackFromSlice(a.Len(), dims[Left], dims[Right], scratch[:a.Len()*dims[Left]*dims[Right]])
	apply(p.linalg, part, a, side, linalg.General(basis))
	return part
}

// excess returns ‖Vᵀ·A·U‖ as a multiple of what rounding errors spread evenly over
// the input would put into such a block. The subspaces are orthonormal, in the problem's units.
func (p *Matrices) excess(b Block) float64 {
	var block, whole float64
	p.overInput(func(a dense.Stack, scratch []float64) {
		whole = math.Hypot(whole, linalg.Norm(a.Wide()))
		half := p.restrict(a, Left, b[Left], scratch)
		block = math.Hypot(block, linalg.Norm(p.restrict(half, Right, b[Right], a.Wide().Data).Wide()))
	})
	if block == 0 {
		return 0
	}
	share := math.Sqrt(float64(b[Left].Rows) * float64(b[Right].Rows) / (float64(p.m) * float64(p.n)))
	return block / (RoundingLevel(p.m+p.n) * share * whole)
}

// leastDirections returns the singular values, ascending, and the directions on
// one side, of the input restricted to a subspace on the other side.
func (p *Matrices) leastDirections(side Side, other dense.Matrix) (values []float64, directions dense.Matrix, err error) {
	c := p.spaces[side].New()
	p.overInput(func(a dense.Stack, scratch []float64) {
		if err == nil {
			err = p.linalg.QRUpdate(c, unfold(p.restrict(a, side.Other(), other, scratch), side))
		}
	})
	values = make([]float64, c.Rows)
	if err == nil {
		err = p.linalg.Singular(values, c, c)
	}
	return values, c, err
}

// convert returns the block in the input's own units (sign 1), or takes one from
// there into the problem's (sign −1). It fails if the vectors are dependent.
func (p *Matrices) convert(b Block, sign int) (converted Block, ok bool) {
	for side, basis := range b {
		if converted[side], ok = rescaled(basis, p.units.Exponents[side], sign); !ok {
			return converted, false
		}
	}
	return converted, true
}

// checkSlack allows for the rounding in converting a witness to the input's units and back.
const checkSlack = 4

// Confirm takes a block in the input's own units, and returns its size as a
// multiple of the largest that counts as zero. A witness gives 1 or less.
func (p *Matrices) Confirm(b Block) float64 {
	if !p.units.isBalanced { // then small proves nothing
		if p.isBlankUnder(b) {
			return 0
		}
		return math.Inf(1)
	}
	balanced, ok := p.convert(b, -1)
	if !ok {
		return math.Inf(1)
	}
	return p.excess(balanced) / checkSlack
}

// isBlankUnder reports that every entry that the block touches is exactly zero.
func (p *Matrices) isBlankUnder(b Block) bool {
	rows, cols := Support(b[Left], 0), Support(b[Right], 0)
	for _, a := range p.input {
		for _, i := range rows {
			if slices.ContainsFunc(cols, func(j int) bool { return a.At(i, j) != 0 }) {
				return false
			}
		}
	}
	return true
}
