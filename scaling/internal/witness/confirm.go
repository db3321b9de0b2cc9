package witness

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Block is a pair of subspaces, V on the left and U on the right. It is a witness
// that no scaling exists if Vᵀ·A·U = 0 for every A, and v/m + u/n > 1.
type Block [2]dense.Matrix

// Bases has the fields of the public witness, and so converts to it.
type Bases struct{ U, V dense.Matrix }

// Bases returns the subspaces with a basis vector in each column.
func (b Block) Bases() *Bases {
	return &Bases{U: b[problem.Right].Transposed(), V: b[problem.Left].Transposed()}
}

// IsLarge reports whether v/m + u/n > 1.
func (b Block) IsLarge() bool {
	v, m := b[problem.Left].Rows, b[problem.Left].Cols
	u, n := b[problem.Right].Rows, b[problem.Right].Cols
	return v*n+u*m > m*n
}

// Decisive returns a residual that proves m x n matrices to have a solution. A witness keeps the grad
// norm at or above (u/n + v/m − 1)/√(m + n), and that numerator is at least 1/mn.
func Decisive(m, n int) float64 { return 0.5 / (float64(m) * float64(n) * math.Sqrt(float64(m+n))) }

// Confirm returns nil if a block, orthonormal in the input's own units, counts as
// zero in every matrix. Unless its entries are exact zeros, it must be at rounding level
// both in those units and in the canonical ones, and must owe that to cancellation.
func (s *Search) Confirm(ctx context.Context, b Block) error {
	if s.isBlankUnder(b) {
		return nil
	}
	err := b.checkSize(s.linalg, s.input, "")
	if err != nil {
		return err
	}
	if s.Canonical(ctx) == nil {
		return errors.New("the block V'AU is not exactly zero, " +
			"and the input's entries are too far apart to judge it by size")
	}
	errDependent := errors.New("the vectors of the block are dependent, once the input's units are balanced")
	for side, basis := range b {
		var ok bool
		b[side], ok = Echelon(ctx, basis, difference(make([]int, basis.Cols), s.canonical.Exponents[side]))
		if !ok {
			return errDependent
		}
	}
	balanced := s.canonical.Matrices()
	err = b.CheckCancellation(s.linalg, balanced)
	if err != nil {
		return err
	}
	if !orthonormalize(ctx, b[problem.Left]) || !orthonormalize(ctx, b[problem.Right]) {
		return errDependent
	}
	return b.checkSize(s.linalg, balanced, ", once the units are balanced")
}

// checkSize requires ‖Vᵀ·A·U‖ ≤ 16·√(m + n)·ε·‖A‖ of each matrix, for orthonormal V and U.
// That is four times the rounding level, which allows for a change of units and back.
func (b Block) checkSize(w *linalg.Workspace, matrices []dense.Matrix, where string) error {
	m, n := b[problem.Left].Cols, b[problem.Right].Cols
	inRange := dense.New(m, n)
	product := b.multiplier(w)
	for i, a := range matrices {
		_, exponent := math.Frexp(linalg.MaxAbs(a))
		inRange.CopyFrom(a)
		linalg.Scale(inRange, math.Ldexp(1, -max(-1000, min(exponent, 1000))))
		size := linalg.Norm(product(inRange))
		limit := 4 * RoundingLevel(m+n) * linalg.Norm(inRange)
		if size > limit {
			return fmt.Errorf("the block V'AU is not zero in matrix %d: it is %.2g times what rounding explains%s",
				i+1, size/limit, where)
		}
	}
	return nil
}

// CheckCancellation requires |Vᵀ·A·U| ≤ 2⁻³⁰·|V|ᵀ·|A|·|U|, entry by entry, for bases in
// echelon form. No change of units affects this test, so a block cannot pass it by being small.
// The bound is far above ε, since rounding errors loom large in an entry that happens to be small.
func (b Block) CheckCancellation(w *linalg.Workspace, matrices []dense.Matrix) error {
	const leftOver = 0x1p-30
	sum := b.multiplier(w)
	sumMagnitudes := Block{magnitudes(b[problem.Left]), magnitudes(b[problem.Right])}.multiplier(w)
	for i, a := range matrices {
		terms := sumMagnitudes(magnitudes(a))
		for at, v := range sum(a).Data {
			if math.Abs(v) > leftOver*terms.Data[at] {
				return fmt.Errorf("the block V'AU is not zero in matrix %d: it is small only because of the units", i+1)
			}
		}
	}
	return nil
}

// multiplier returns the function A ↦ Vᵀ·A·U. Each call overwrites the last result.
func (b Block) multiplier(w *linalg.Workspace) func(a dense.Matrix) dense.Matrix {
	half := dense.New(b[problem.Left].Rows, b[problem.Right].Cols)
	product := dense.New(b[problem.Left].Rows, b[problem.Right].Rows)
	return func(a dense.Matrix) dense.Matrix {
		w.Mul(half, linalg.General(b[problem.Left]), linalg.General(a))
		w.Mul(product, linalg.General(half), linalg.General(b[problem.Right]).T())
		return product
	}
}

func magnitudes(a dense.Matrix) dense.Matrix {
	a = a.Clone()
	for i, v := range a.Data {
		a.Data[i] = math.Abs(v)
	}
	return a
}

func difference(a, b []int) []int {
	a = slices.Clone(a)
	for i, v := range b {
		a[i] -= v
	}
	return a
}

// isBlankUnder reports that every entry that the block touches is exactly zero.
func (s *Search) isBlankUnder(b Block) bool {
	rows, cols := Support(b[problem.Left], 0), Support(b[problem.Right], 0)
	for _, a := range s.input {
		for _, i := range rows {
			if slices.ContainsFunc(cols, func(j int) bool { return a.At(i, j) != 0 }) {
				return false
			}
		}
	}
	return true
}
