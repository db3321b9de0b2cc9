package filter

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// level is the relative size of the rounding errors that a state may carry.
func (rho density) level() float64 { return 8 * float64(rho.Rows+4) * precise.Epsilon }

func (rho density) checkHermitian() error {
	slack, parts := rho.level()*linalg.MaxAbs(rho.Matrix), rho.field.Parts()
	for i := range rho.Rows {
		for j, v := range rho.Row(i)[:i] {
			if gap := math.Abs(v - rho.At(j, i)); gap > slack {
				return ending.Invalid(fmt.Sprintf("the state is not Hermitian: entry (%d, %d) differs by %.2g from the conjugate of entry (%[2]d, %[1]d)",
					i/parts+1, j/parts+1, gap))
			}
		}
	}
	return nil
}

// factor returns vectors x_i, as rows, with ρ = Σ x_i·x_iᴴ to within rounding, and the columns of ρ that
// span the same space. It first takes each entry to be accurate beside its own row's and column's diagonal,
// so that a state in odd units keeps its rank. If ρ is not semidefinite in that sense, it allows errors of one size everywhere.
func (rho density) factor(ctx context.Context, w *linalg.Workspace) (roots dense.Matrix, pivots []int, err error) {
	const cancelled = 100 // a small amplitude may be what is left of one so many times as large
	own := make([]float64, rho.Rows)
	for i := range own {
		own[i] = math.Sqrt(max(0, rho.At(i, i)))
	}
	greatest := slices.Max(own)
	for i := range own {
		own[i] = min(cancelled*own[i], greatest)
	}
	for _, scales := range [][]float64{own, slices.Repeat([]float64{greatest}, len(own))} {
		if roots, pivots, err = rho.eliminate(ctx, scales, w); err == nil {
			break
		}
	}
	linalg.Scale(roots, 1/math.Sqrt(float64(rho.field.Parts()))) // a real form has two vectors for each complex one
	if len(pivots) == 0 {
		return dense.New(1, rho.Rows), []int{0}, err
	}
	return roots, pivots, err
}

// eliminate is Cholesky's method with pivoting, for entries (i, j) whose rounding errors
// are in proportion to scales[i]·scales[j]. If ctx ends, it returns what it has.
func (rho density) eliminate(ctx context.Context, scales []float64, w *linalg.Workspace) (roots dense.Matrix, pivots []int, err error) {
	const panel = 32 // vectors that are subtracted in one product
	size, level := rho.Rows, rho.level()
	rest, roots, diagonal := rho.Clone(), dense.New(size, size), make([]float64, size)
	for i := range diagonal {
		diagonal[i] = rho.At(i, i)
	}
	subtracted := 0
	subtract := func() {
		waiting := linalg.General(roots.View(subtracted, 0, len(pivots)-subtracted, size))
		w.MulAdd(rest, -1, waiting.T(), waiting, 1)
		subtracted = len(pivots)
	}
	for len(pivots) < size {
		pivot, share := -1, level
		for i, d := range diagonal {
			if scales[i] > 0 && d/scales[i]/scales[i] > share {
				pivot, share = i, d/scales[i]/scales[i]
			}
		}
		if pivot < 0 {
			break
		}
		if ctx.Err() != nil {
			return roots.View(0, 0, len(pivots), size), pivots, nil
		}
		x := roots.View(len(pivots), 0, 1, size)
		x.CopyFrom(rest.View(pivot, 0, 1, size))
		if waiting := len(pivots) - subtracted; waiting > 0 {
			w.MulAdd(x, -1, linalg.General(roots.View(subtracted, pivot, waiting, 1)).T(), linalg.General(roots.View(subtracted, 0, waiting, size)), 1)
		}
		linalg.Scale(x, 1/math.Sqrt(diagonal[pivot]))
		for i, v := range x.Data {
			diagonal[i] -= v * v
		}
		if diagonal[pivot], pivots = 0, append(pivots, pivot); len(pivots)-subtracted == panel {
			subtract()
		}
	}
	if len(pivots) > subtracted {
		subtract()
	}
	for i := range size {
		for j, v := range rest.Row(i) {
			if isRounding := math.Abs(v) <= 4*level*scales[i]*scales[j]; !isRounding {
				return dense.Matrix{}, nil, ending.Invalid(fmt.Sprintf("the state is not positive semidefinite: "+
					"its Cholesky factorisation leaves %.2g in entry (%d, %d)", v, i/rho.field.Parts()+1, j/rho.field.Parts()+1))
			}
		}
	}
	return roots.View(0, 0, len(pivots), size), pivots, nil
}
