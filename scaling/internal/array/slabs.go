package array

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/tiny"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// slabs is a real array as one of its axes sees it: outer matrices of n x inner, one after another.
// A factor acts on each slab from the left. With inner = 1, the slabs are the rows of one tall matrix.
type slabs struct{ outer, n, inner int }

// isNarrow reports many small slabs, which would waste the vector kernel. They too are
// taken as the rows of one tall matrix, on which a factor f acts as f ⊗ I.
func (s slabs) isNarrow() bool {
	const narrow = 48
	return s.n*s.inner <= min(narrow, s.outer)
}

func (s slabs) tall(x []float64) dense.Matrix { return reshape(x, s.outer, s.n*s.inner) }

func (s slabs) slab(x []float64, i int) dense.Matrix { return reshape(x[i*s.n*s.inner:], s.n, s.inner) }

// apply sets dst = α·f·src + keep·dst along the axis.
func (s slabs) apply(w *chunks.Worker, dst []float64, alpha float64, f *problem.Factor, src []float64, keep float64) {
	switch {
	case s.isTiny() && alpha == 1:
		s.applyTiny(dst, &f.Matrix, src, keep)
	case s.inner == 1:
		w.MulAdd(s.tall(dst), alpha, linalg.General(s.tall(src)), f.Operand().T(), keep)
	case s.isNarrow():
		w.MulAdd(s.tall(dst), alpha, linalg.General(s.tall(src)), s.widened(w, f).T(), keep)
	default:
		for i := range s.outer {
			w.MulAdd(s.slab(dst, i), alpha, f.Operand(), linalg.General(s.slab(src, i)), keep)
		}
	}
}

// isTiny reports a single matrix, wide or tall, that is small enough for package tiny.
func (s slabs) isTiny() bool {
	return s.n <= tiny.Side && min(s.outer, s.inner) == 1 && s.outer*s.inner <= tiny.Length
}

// frame makes a the one matrix of tiny slabs. Returning it would cost a copy.
func (s slabs) frame(a *dense.Matrix, x []float64) {
	a.Rows, a.Cols = s.n, s.inner
	if s.inner == 1 {
		a.Rows, a.Cols = s.outer, s.n
	}
	a.Stride, a.Data = a.Cols, x
}

func (s slabs) applyTiny(dst []float64, f *dense.Matrix, src []float64, keep float64) {
	var after, before dense.Matrix
	s.frame(&after, dst)
	s.frame(&before, src)
	if s.inner == 1 {
		tiny.MulT(&after, &before, f, keep)
	} else {
		tiny.Mul(&after, f, &before, keep)
	}
}

func (s slabs) crossTiny(sum *dense.Matrix, x, y []float64, keep float64) {
	var a, b dense.Matrix
	s.frame(&a, x)
	s.frame(&b, y)
	if s.inner == 1 {
		tiny.TMul(sum, &a, &b, keep)
	} else {
		tiny.Inner(sum, &a, &b, keep)
	}
}

// widened returns f ⊗ I.
func (s slabs) widened(w *chunks.Worker, f *problem.Factor) linalg.Operand {
	wide := problem.Factor{Matrix: w.Small(s.n*s.inner, s.n*s.inner), IsLower: f.IsLower}
	wide.SetZero()
	for i := range wide.Rows {
		for j, v := range f.Row(i / s.inner) {
			wide.Set(i, j*s.inner+i%s.inner, v)
		}
	}
	return wide.Operand()
}

// cross sets the lower triangle of sum to that of X·Yᵀ + keep·sum, for the unfoldings of x and y along the axis.
func (s slabs) cross(w *chunks.Worker, sum *dense.Matrix, x, y []float64, keep float64) {
	switch {
	case s.isTiny():
		s.crossTiny(sum, x, y, keep)
	case s.inner == 1:
		w.MulLower(*sum, linalg.General(s.tall(x)).T(), linalg.General(s.tall(y)), keep)
	case s.isNarrow():
		wide := w.Small(s.n*s.inner, s.n*s.inner)
		w.MulLower(wide, linalg.General(s.tall(x)).T(), linalg.General(s.tall(y)), 0)
		s.traceOut(*sum, wide, keep)
	default:
		for i := range s.outer {
			w.MulLower(*sum, linalg.General(s.slab(x, i)), linalg.General(s.slab(y, i)).T(), keep)
			keep = 1
		}
	}
}

// traceOut sets the lower triangle of sum to keep·sum plus the trace of each inner x inner block of wide.
func (s slabs) traceOut(sum, wide dense.Matrix, keep float64) {
	if keep == 0 {
		sum.SetZero()
	}
	for i := range s.n {
		for j := range i + 1 {
			for r := range s.inner {
				sum.Row(i)[j] += wide.At(i*s.inner+r, j*s.inner+r)
			}
		}
	}
}

// fibre returns where a fibre starts. Its n entries lie inner apart.
func (s slabs) fibre(index int) int { return index/s.inner*s.n*s.inner + index%s.inner }
