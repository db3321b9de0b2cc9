// Package space does the arithmetic of one factor, which is full or diagonal. It
// works on factors and Gram sums alone, and never sees the input.
package space

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/internal/tiny"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/spd"
)

// full is the [problem.Space] of all invertible d x d factors, whose target is a multiple of I.
type full struct {
	dim     int
	count   float64 // the target is I/count
	target  float64 // 1/count
	linalg  *linalg.Workspace
	spd     spd.Workspace
	scratch dense.Matrix
	spare   [2]dense.Matrix // see spares
}

// NewFull returns the space of d x d factors.
func NewFull(d int, w *linalg.Workspace) problem.Space {
	return NewOver(embed.Real, d, d, w)
}

func newFull(d, count int, w *linalg.Workspace) *full {
	memory := arena.Of(w)
	s := arena.Put(memory, full{dim: d, count: float64(count), linalg: w, spd: *spd.NewWorkspace(w)})
	s.target = 1 / s.count
	s.scratch = memory.Matrix(d, d)
	return s
}

// isTiny reports factors for which the steps of every sweep go to package tiny.
func (s *full) isTiny() bool { return s.dim <= tiny.Side }

// spares returns two more scratch matrices, which most methods never need.
func (s *full) spares() (dense.Matrix, dense.Matrix) {
	if s.spare[0].Rows == 0 {
		s.spare = [2]dense.Matrix{s.New(), s.New()}
	}
	return s.spare[0], s.spare[1]
}

func (s *full) New() dense.Matrix { return arena.Of(s.linalg).Matrix(s.dim, s.dim) }

func (s *full) Identity() *problem.Factor {
	memory := arena.Of(s.linalg)
	return arena.Put(memory, problem.Factor{Matrix: memory.Identity(s.dim), IsLower: true})
}

func (s *full) Start() dense.Matrix { return dense.Matrix{} }

func (s *full) Deviation(gram dense.Matrix) float64 {
	var on, below float64
	for i := range s.dim {
		row := gram.Data[i*gram.Stride:][:i+1]
		for _, v := range row[:i] {
			below += v * v
		}
		on += (row[i] - s.target) * (row[i] - s.target)
	}
	squares := on + 2*below
	if squares <= math.MaxFloat64 {
		return math.Sqrt(squares)
	}
	return linalg.Norm(gram) // so large that the target does not count
}

// RelativeError returns the larger of ‖E‖/‖I‖ and the largest entry of E = d·gram − I.
func (s *full) RelativeError(gram dense.Matrix) float64 {
	d := s.count
	s.scratch.CopyFrom(gram)
	addToDiagonal(s.scratch, -1/d)
	return max(math.Sqrt(d*d/float64(s.dim))*linalg.Norm(s.scratch), d*linalg.MaxAbs(s.scratch))
}

func (s *full) Whiten(dst *problem.Factor, gram dense.Matrix, root problem.Root) error {
	if s.isTiny() && root == problem.Cholesky {
		dst.IsLower = true
		isDone := tiny.Whiten(&dst.Matrix, &gram, s.count)
		if isDone {
			return nil
		}
	}
	return s.WhitenPower(dst, gram, root, 1) // it also names the cause of a failure
}

func (s *full) WhitenPower(dst *problem.Factor, gram dense.Matrix, root problem.Root, omega float64) error {
	s.scratch.CopyFrom(gram)
	linalg.Scale(s.scratch, s.count)
	dst.IsLower = root == problem.Cholesky
	if !dst.IsLower {
		return s.spd.Power(dst.Matrix, s.scratch, -omega/2)
	}
	err := s.linalg.Cholesky(s.scratch, s.scratch)
	if err != nil {
		return err
	}
	err = s.linalg.InvertLower(dst.Matrix, s.scratch)
	if err != nil {
		return err
	}
	if omega == 1 {
		return nil
	}
	return s.raiseLower(dst.Matrix, omega)
}

func (s *full) Accumulate(f, step *problem.Factor) {
	if s.isTiny() {
		tiny.Mul(&s.scratch, &step.Matrix, &f.Matrix, 0)
	} else {
		s.linalg.Mul(s.scratch, step.Operand(), f.Operand())
	}
	f.Matrix, s.scratch = s.scratch, f.Matrix
	f.IsLower = f.IsLower && step.IsLower
}

func (s *full) Square(dst dense.Matrix, f *problem.Factor) { s.linalg.Gram(dst, f.Operand().T()) }

func (s *full) Unsquare(dst *problem.Factor, x dense.Matrix, root problem.Root) error {
	dst.IsLower = root == problem.Cholesky
	if !dst.IsLower {
		return s.spd.Sqrt(dst.Matrix, x)
	}
	// With rows and columns reversed, x = CCᵀ turns into x = LᵀL with L lower triangular.
	flip(s.scratch, x)
	err := s.linalg.Cholesky(s.scratch, s.scratch)
	if err != nil {
		return err
	}
	flip(dst.Matrix, s.scratch)
	return nil
}

func (s *full) Transform(gram dense.Matrix, f *problem.Factor) {
	if s.isTiny() {
		tiny.Mul(&s.scratch, &f.Matrix, &gram, 0)
		tiny.Inner(&gram, &s.scratch, &f.Matrix, 0)
		tiny.Mirror(&gram)
		return
	}
	s.linalg.Mul(s.scratch, f.Operand(), linalg.General(gram))
	s.linalg.MulLower(gram, linalg.General(s.scratch), f.Operand().T(), 0)
	linalg.Mirror(gram)
}

func (s *full) Geodesic(x, y dense.Matrix, omega float64) error {
	return s.spd.Geodesic(x, x, y, omega)
}

func addToDiagonal(a dense.Matrix, v float64) {
	for i := range a.Rows {
		a.Data[i*a.Stride+i] += v
	}
}

// flip sets dst to a reflected in its antidiagonal.
func flip(dst, a dense.Matrix) {
	last := a.Rows - 1
	for i := range a.Rows {
		for j, v := range a.Data[i*a.Stride:][:a.Cols] {
			dst.Data[(last-j)*dst.Stride+last-i] = v
		}
	}
}

// ColumnSquares returns the squared norms of a full factor's columns.
func ColumnSquares(f *problem.Factor) []float64 {
	squares := make([]float64, f.Cols)
	SetColumnSquares(squares, f)
	return squares
}

// SetColumnSquares is [ColumnSquares] into dst, which has an entry for each column.
func SetColumnSquares(dst []float64, f *problem.Factor) {
	if len(dst) >= shortestVectorRun {
		clear(dst)
		for i := range f.Rows {
			row := f.Data[i*f.Stride:][:len(dst)]
			kernel.Preferred().AddSampleProducts(dst, row, row)
		}
		return
	}
	for j := range dst {
		var sum float64
		for i := range f.Rows {
			v := f.Data[i*f.Stride+j]
			sum += v * v
		}
		dst[j] = sum
	}
}

// shortestVectorRun is the length from which the kernel's vectors repay the call.
const shortestVectorRun = 16
