package array

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/tiny"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// axis does the arithmetic along one axis of a chunk, real or complex. Factors and
// Gram sums come and go in their real form, but a complex product costs four real ones.
type axis struct {
	n             int
	before, after int // the volumes of the other axes
	isLast        bool
	field         embed.Field
	// sign is −1 where a factor acts by its conjugate, as R does in L·A·Rᴴ, and otherwise 1.
	sign float64

	re, im problem.Factor // the factor in use; a real one is re
	blocks dense.Matrix   // for a complex sum; see cross
}

func newAxes(field embed.Field, shape []int, memory *arena.Arena) []axis {
	axes := arena.Slice[axis](memory, len(shape))
	for j, n := range shape {
		a := axis{n: n, before: volume(shape[:j]), after: volume(shape[j+1:]), field: field, sign: 1}
		a.isLast = j == len(shape)-1
		if a.isLast {
			a.sign = -1
		}
		if field == embed.Complex {
			a.re.Matrix, a.im.Matrix = dense.New(n, n), dense.New(n, n)
			a.blocks = dense.New(4*n, n)
		}
		axes[j] = a
	}
	return axes
}

func (a *axis) slabs(c chunk) slabs {
	if a.isLast {
		return slabs{a.before * c.samples, a.n, 1}
	}
	return slabs{a.before, a.n, a.after * c.samples}
}

// use makes f the factor that apply applies.
func (a *axis) use(f *problem.Factor) {
	if a.field == embed.Real {
		a.re = *f
		return
	}
	a.re.IsLower, a.im.IsLower = f.IsLower, f.IsLower
	for i := range a.n {
		upper := f.Row(2 * i)
		re, im := a.re.Row(i), a.im.Row(i)
		for j := range re {
			re[j], im[j] = upper[2*j], -a.sign*upper[2*j+1]
		}
	}
}

// apply sets dst = f·src + keep·dst along the axis, for the factor in use.
func (a *axis) apply(w *chunks.Worker, dst, src chunk, keep float64) {
	s := a.slabs(src)
	if a.field == embed.Real {
		s.apply(w, dst.data, 1, &a.re, src.data, keep)
		return
	}
	x, y := src.parts(), dst.parts()
	s.apply(w, y[0], 1, &a.re, x[0], keep)
	s.apply(w, y[1], 1, &a.re, x[1], keep)
	s.apply(w, y[0], -1, &a.im, x[1], 1)
	s.apply(w, y[1], 1, &a.im, x[0], 1)
}

// cross adds X·Yᴴ to keep·blocks, for the unfoldings of x and y along the axis. There is an n x n block
// for each part of x with each part of y, one below another, and only its lower triangle counts.
func (a *axis) cross(w *chunks.Worker, blocks *dense.Matrix, x, y chunk, keep float64) {
	s := a.slabs(x)
	if a.field == embed.Real {
		s.cross(w, blocks, x.data, y.data, keep)
		return
	}
	for p, ofX := range x.parts() {
		for q, ofY := range y.parts() {
			block := blocks.View((2*p+q)*a.n, 0, a.n, a.n)
			s.cross(w, &block, ofX, ofY, keep)
		}
	}
}

// blocksFor returns room for the blocks of a sum that will end in dst.
func (a *axis) blocksFor(dst *dense.Matrix) *dense.Matrix {
	if a.field == embed.Real {
		return dst
	}
	return &a.blocks
}

// complete turns the blocks of a Hermitian sum into its real form.
func (a *axis) complete(dst, blocks *dense.Matrix) {
	if a.field == embed.Complex {
		for i := range a.n {
			reRe := blocks.Row(i)
			reIm := blocks.Row(a.n + i)
			imRe := blocks.Row(2*a.n + i)
			imIm := blocks.Row(3*a.n + i)
			upper, lower := dst.Row(2*i), dst.Row(2*i+1)
			for j := range i + 1 {
				re, im := reRe[j]+imIm[j], a.sign*(imRe[j]-reIm[j])
				upper[2*j], upper[2*j+1] = re, -im
				lower[2*j], lower[2*j+1] = im, re
			}
			lower[2*i] = 0 // the diagonal is real
		}
	} else if &dst.Data[0] != &blocks.Data[0] {
		dst.CopyFrom(*blocks)
	}
	if dst.Rows <= tiny.Side {
		tiny.Mirror(dst)
	} else {
		linalg.Mirror(*dst)
	}
}
