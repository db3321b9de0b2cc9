package moment

import (
	"context"
	"fmt"
	"math"

	"github.com/opscale/opscale/linalg"
)

// checkDefinite returns nil if rho + share·diag(scales)² is positive definite, apart from rows of zeros.
// Otherwise its error is the start of a sentence that names the rows at fault. It factors that matrix as
// UᴴU, where row i of U is row i of the matrix, less Σ conj(U[p, i])·U[p, ·] over p < i, over the pivot's root.
func (s *State) checkDefinite(ctx context.Context, rho grid, scales []float64, share float64) error {
	const band = 16 // rows from which all earlier bands are subtracted in one product
	err := ctx.Err()
	if err != nil {
		return err
	}
	weights := make([]float64, len(scales))
	for i, scale := range scales {
		weights[i] = min(1/scale, math.MaxFloat64)
	}
	u := s.scratch
	side := rho.Cols
	u.weighUpper(rho, weights)
	for first := 0; first < side && ctx.Err() == nil; first += band {
		height := min(band, side-first)
		s.subtract(u.block(first, first, height, side-first), u.block(0, first, first, side-first), 0)
		for i := first; i < first+height; i++ {
			row := u.block(i, i, 1, side-i)
			s.subtract(row, u.block(first, i, i-first, side-i), 0)
			pivot := u.diagonal(i) + share
			if isPositive := pivot > 0; !isPositive {
				return fmt.Errorf("its block from entry (1, 1) to entry (%d, %[1]d) has", i+1)
			}
			linalg.Scale(row.Matrix, 1/math.Sqrt(pivot))
		}
	}
	return ctx.Err()
}

// subtract sets rows ← rows − Cᴴ·done, where C has a column of done for each of the rows, from the given one on.
func (s *State) subtract(rows, done grid, column int) {
	if done.Rows == 0 {
		return
	}
	c := done.block(0, column, done.Rows/done.parts, rows.Rows/rows.parts).realForm(s.panels[0])
	s.linalg.MulAdd(rows.Matrix, -1, linalg.General(c).T(), linalg.General(done.Matrix), 1)
}

// factor returns a U with UᴴU = rho to within the blur, and the rows of rho that span the same space.
// It is Cholesky's method with pivoting. If ctx ends, it returns what it has.
func (s *State) factor(ctx context.Context, rho grid) (u grid, pivots []int) {
	side := rho.Cols
	rest := make([]float64, side) // the diagonal of rho − UᴴU
	for i := range rest {
		rest[i] = rho.diagonal(i)
	}
	u = s.scratch
	for ctx.Err() == nil {
		pivot, clearest := -1, 1.0
		for i, blur := range s.blur {
			if clearness := rest[i] / blur / blur; clearness > clearest {
				pivot, clearest = i, clearness
			}
		}
		if pivot < 0 {
			break
		}
		row := u.block(len(pivots), 0, 1, side)
		row.CopyFrom(rho.block(pivot, 0, 1, side).Matrix)
		s.subtract(row, u.block(0, 0, len(pivots), side), pivot)
		linalg.Scale(row.Matrix, 1/math.Sqrt(rest[pivot]))
		for part := range row.parts {
			for i, v := range row.Row(part) {
				rest[i] -= v * v
			}
		}
		rest[pivot] = 0
		pivots = append(pivots, pivot)
	}
	return u.block(0, 0, len(pivots), side), pivots
}
