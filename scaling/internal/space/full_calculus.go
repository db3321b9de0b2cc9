package space

import (
	"errors"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/tiny"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

func (s *full) Inner(a, b dense.Matrix) float64 { return linalg.Dot(a, b) / float64(s.dim) }

func (s *full) Relative(z dense.Matrix) { linalg.Scale(z, s.count) }

// Jordan needs one product, since b·a is the transpose of a·b.
func (s *full) Jordan(dst, a, b dense.Matrix) {
	if s.isTiny() {
		tiny.Mul(&dst, &a, &b, 0)
	} else {
		s.linalg.Mul(dst, linalg.General(a), linalg.General(b))
	}
	for i := range s.dim {
		row := dst.Data[i*dst.Stride:][:i]
		for j, below := range row {
			above := &dst.Data[j*dst.Stride+i]
			*above = (*above + below) / 2
			row[j] = *above
		}
	}
}

// squareSymmetric sets dst = z², exactly symmetric.
func (s *full) squareSymmetric(dst, z *dense.Matrix) {
	if s.isTiny() {
		tiny.TMul(dst, z, z, 0)
		return
	}
	s.linalg.Gram(*dst, linalg.General(*z))
}

// Bound is (Σ λ⁴)^¼, which is far tighter than the Frobenius norm.
func (s *full) Bound(z dense.Matrix) float64 {
	s.squareSymmetric(&s.scratch, &z)
	return math.Sqrt(linalg.Norm(s.scratch))
}

// Exp scales and squares I + S + S²/2 = (I + (I + S)²)/2.
func (s *full) Exp(dst, z dense.Matrix, t float64) {
	const small = 0.25
	squarings := 0
	for size := math.Abs(t) * linalg.Norm(z); size > small && size <= math.MaxFloat64; size /= 2 {
		squarings++
	}
	s.scratch.CopyFrom(z)
	linalg.Scale(s.scratch, math.Ldexp(t, -squarings))
	addToDiagonal(s.scratch, 1)
	s.squareSymmetric(&dst, &s.scratch)
	addToDiagonal(dst, 1)
	linalg.Scale(dst, 0.5)
	for range squarings {
		s.scratch.CopyFrom(dst)
		s.squareSymmetric(&dst, &s.scratch)
	}
}

func (s *full) LogDet(f *problem.Factor) float64 {
	var sum float64
	for i := range s.dim {
		sum += math.Log(f.Data[i*f.Stride+i])
	}
	return sum / float64(s.dim)
}

func (s *full) LeastDiagonal(f *problem.Factor) float64 {
	least := math.Inf(1)
	for i := range s.dim {
		least = min(least, f.Data[i*f.Stride+i])
	}
	return least
}

// WhitenSafely pays for a QR only if gram is too ill-conditioned to trust.
func (s *full) WhitenSafely(dst *problem.Factor, gram dense.Matrix, foldData func(c dense.Matrix) error) error {
	const trustedCondition = 1e11
	trace := Trace(gram)
	if s.Whiten(dst, gram, problem.Cholesky) == nil && linalg.Dot(dst.Matrix, dst.Matrix)*trace < trustedCondition {
		return nil
	}
	// Starting from a multiple of I at rounding level keeps the triangle invertible.
	s.scratch.SetZero()
	addToDiagonal(s.scratch, precise.Epsilon/4*math.Sqrt(trace/float64(s.dim)))
	err := foldData(s.scratch)
	if err != nil {
		return err
	}
	linalg.Scale(s.scratch, math.Sqrt(s.count))
	dst.IsLower = true
	return s.linalg.InvertLower(dst.Matrix, s.scratch)
}

var errNeedsData = errors.New("the Gram sum is too ill-conditioned to factor")

// WhitenIfSafe is s.WhitenSafely where that succeeds without the data. Trying it first spares the caller a closure.
func WhitenIfSafe(s problem.Space, dst *problem.Factor, gram dense.Matrix) (isDone bool) {
	return s.WhitenSafely(dst, gram, func(dense.Matrix) error { return errNeedsData }) == nil
}

// Trace returns the sum of a's diagonal.
func Trace(a dense.Matrix) (sum float64) {
	for i := range a.Rows {
		sum += a.Data[i*a.Stride+i]
	}
	return sum
}
