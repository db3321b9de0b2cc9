package tensor

import (
	"iter"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// axis is one axis of an array, which it sees as slabs of n x inner numbers, one after another.
type axis struct {
	n, inner int
	linalg   *linalg.Workspace
	// Narrow slabs would waste the vector kernel. They are taken as the rows of one tall matrix
	// instead, on which a factor f acts as f ⊗ I. wide has room for that, or for its Gram sum.
	wide dense.Matrix
}

func newAxis(n, inner int, w *linalg.Workspace) axis {
	const narrow = 48
	a := axis{n: n, inner: inner, linalg: w}
	if inner == 1 || n*inner <= narrow {
		a.wide = dense.New(n*inner, n*inner)
	}
	return a
}

func (a axis) isNarrow() bool { return a.wide.Rows > 0 }

// room is the most numbers in a piece: few enough for the cache, and enough for a fast product.
func (a axis) room() int { return max(chunks.Entries, 256*a.n) }

// piece is a part of the array: some slabs as rows if they are narrow, and otherwise some columns of one slab.
type piece struct{ offset, rows, cols, stride int }

func (p piece) of(data []float64) dense.Matrix {
	return dense.Matrix{Rows: p.rows, Cols: p.cols, Stride: p.stride, Data: data[p.offset:][:(p.rows-1)*p.stride+p.cols]}
}

func (a axis) pieces(size int) iter.Seq[piece] {
	slab := a.n * a.inner
	return func(yield func(piece) bool) {
		for at, run := 0, a.room()/slab*slab; a.isNarrow() && at < size; at += run {
			if !yield(piece{at, min(run, size-at) / slab, slab, slab}) {
				return
			}
		}
		for at, run := 0, a.room()/a.n; !a.isNarrow() && at < size; at += slab {
			for column := 0; column < a.inner; column += run {
				if !yield(piece{at + column, a.n, min(run, a.inner-column), a.inner}) {
					return
				}
			}
		}
	}
}

// multiplier returns the function that sets dst = f·src + keep·dst on a piece. It is good until the axis's next operation.
func (a axis) multiplier(f *problem.Factor) func(dst, src dense.Matrix, keep float64) {
	if !a.isNarrow() {
		return func(dst, src dense.Matrix, keep float64) {
			a.linalg.MulAdd(dst, 1, f.Operand(), linalg.General(src), keep)
		}
	}
	a.wide.SetZero()
	for i := range a.wide.Rows {
		for j, v := range f.Row(i / a.inner) {
			a.wide.Set(i, j*a.inner+i%a.inner, v)
		}
	}
	operand := (&problem.Factor{Matrix: a.wide, IsLower: f.IsLower}).Operand().T()
	return func(dst, src dense.Matrix, keep float64) { a.linalg.MulAdd(dst, 1, linalg.General(src), operand, keep) }
}

// apply lets f act on the axis, in place.
func (a axis) apply(data []float64, f *problem.Factor, buffer []float64) {
	multiply := a.multiplier(f)
	for p := range a.pieces(len(data)) {
		product := dense.FromSlice(p.rows, p.cols, buffer[:p.rows*p.cols])
		multiply(product, p.of(data), 0)
		p.of(data).CopyFrom(product)
	}
}

// addApplied adds to sum the result of z acting on the axis.
func (a axis) addApplied(sum, data []float64, z dense.Matrix) {
	multiply := a.multiplier(&problem.Factor{Matrix: z})
	for p := range a.pieces(len(data)) {
		multiply(p.of(sum), p.of(data), 1)
	}
}

// cross sets dst to the symmetric part of X·Yᵀ, for the unfoldings of x and y along the axis.
func (a axis) cross(dst dense.Matrix, x, y []float64) {
	sum, keep, isGram := dst, 0.0, &x[0] == &y[0]
	if a.isNarrow() {
		sum = a.wide
	}
	for p := range a.pieces(len(x)) {
		left, right := linalg.General(p.of(x)), linalg.General(p.of(y))
		if a.isNarrow() {
			left, right = left.T(), right.T()
		}
		if isGram {
			a.linalg.MulLower(sum, left, right.T(), keep)
		} else {
			a.linalg.MulAdd(sum, 1, left, right.T(), keep)
		}
		keep = 1
	}
	if isGram {
		linalg.Mirror(sum)
	}
	repeats := sum.Rows / a.n
	for i := range a.n {
		for j := range i + 1 {
			var entry float64
			for r := range repeats {
				entry += sum.At(i*repeats+r, j*repeats+r)/2 + sum.At(j*repeats+r, i*repeats+r)/2
			}
			dst.Set(i, j, entry)
		}
	}
	linalg.Mirror(dst)
}

// fold updates the triangle c with the unfolding, so that c·cᵀ gains its Gram sum.
func (a axis) fold(c dense.Matrix, data []float64) error {
	if a.inner > 1 {
		a.wide = dense.Matrix{} // in this copy, the pieces are slabs
	}
	for p := range a.pieces(len(data)) {
		unfolded := linalg.General(p.of(data))
		if a.isNarrow() {
			unfolded = unfolded.T()
		}
		if err := a.linalg.QRUpdate(c, unfolded); err != nil {
			return err
		}
	}
	return nil
}

// applyPrecisely is apply for numbers that are each the sum of a high and a low part.
func (a axis) applyPrecisely(high, low []float64, f dense.Matrix) {
	sums := make([]precise.Double, a.n)
	for slab := 0; slab < len(high); slab += a.n * a.inner {
		for first := slab; first < slab+a.inner; first++ {
			clear(sums)
			for i := range sums {
				for j, weight := range f.Row(i) {
					sums[i].AddProduct(weight, high[first+j*a.inner])
					sums[i].AddProduct(weight, low[first+j*a.inner])
				}
			}
			for i, sum := range sums {
				high[first+i*a.inner] = sum.Value()
				sum.AddProduct(-1, sum.Value())
				low[first+i*a.inner] = sum.Value()
			}
		}
	}
}
