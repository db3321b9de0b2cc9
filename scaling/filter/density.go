package filter

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// density is a state, in the real form of its field.
type density struct {
	dense.Matrix
	field embed.Field
	m, n  int
}

// matrices returns the real form of the m x n matrix that each row stands for.
func (rho density) matrices(vectors dense.Matrix) []dense.Matrix {
	parts := rho.field.Parts()
	forms, data := make([]dense.Matrix, vectors.Rows), make([]float64, vectors.Rows*vectors.Cols*parts)
	for i := range forms {
		forms[i] = dense.FromSlice(parts*rho.m, parts*rho.n, data[i*vectors.Cols*parts:][:vectors.Cols*parts])
		for at, v := range vectors.Row(i) {
			a, b := at/parts/rho.n, at/parts%rho.n
			forms[i].Set(parts*a+at%parts, parts*b, v)
			if parts == 2 {
				forms[i].Set(2*a+1-at%2, 2*b+1, [2]float64{v, -v}[at%2])
			}
		}
	}
	return forms
}

// columns returns some columns of ρ, as rows.
func (rho density) columns(picked []int) dense.Matrix {
	columns := dense.New(len(picked), rho.Rows)
	for at, j := range picked {
		for i := range rho.Rows {
			columns.Set(at, i, rho.At(i, j))
		}
	}
	return columns
}

// filtered returns K·ρ·Kᴴ, where K·vec A = vec(L·A·Rᴴ), and the error from the one rounding on the way.
func (rho density) filtered(l, r *problem.Factor, w *linalg.Workspace) (state dense.Matrix, noise float64) {
	half, left, right, parts := rho.times(l.Matrix, r.Matrix, w), space.ColumnSquares(l), space.ColumnSquares(r), rho.field.Parts()
	for j := range half.Rows {
		a, b := j/parts/rho.n, j/parts%rho.n
		noise = math.Hypot(noise, linalg.Norm(half.View(0, j, half.Rows, 1))*math.Sqrt(left[parts*a])*math.Sqrt(right[parts*b]))
	}
	state = density{half.Transposed(), rho.field, rho.m, rho.n}.times(l.Matrix, r.Matrix, w)
	linalg.AddScaled(state, 1, state.Transposed())
	linalg.Scale(state, 0.5)
	return state, precise.Epsilon * noise
}

// times returns K·ρ.
func (rho density) times(l, r dense.Matrix, w *linalg.Workspace) dense.Matrix {
	parts, product := rho.field.Parts(), dense.New(rho.Rows, rho.Cols)
	for j := 0; j < rho.Cols; j += parts {
		a := rho.matrices(rho.columns([]int{j}))[0]
		precise.TransformStack(w, dense.StackFromSlice(1, a.Rows, a.Cols, a.Data), precise.Matrix{High: l}, precise.Matrix{High: r})
		for i := range rho.Rows {
			for part := range parts {
				product.Set(i, j+part, a.At(parts*(i/parts/rho.n)+i%parts, parts*(i/parts%rho.n)+part))
			}
		}
	}
	return product
}

// grams returns the Gram sums of the A_i: the state's first partial trace, and the conjugate of its second.
func (rho density) grams(state dense.Matrix) (grams []dense.Matrix) {
	parts := rho.field.Parts()
	for side, system := range []struct{ dim, step, others, otherStep int }{{rho.m, rho.n, rho.n, 1}, {rho.n, 1, rho.m, rho.n}} {
		trace := dense.New(parts*system.dim, parts*system.dim)
		for at := range trace.Data {
			i, j := at/trace.Cols, at%trace.Cols
			for other := range system.others {
				offset := other * system.otherStep
				trace.Data[at] += state.At(parts*(i/parts*system.step+offset)+i%parts, parts*(j/parts*system.step+offset)+j%parts)
			}
			if side == 1 && i%parts != j%parts {
				trace.Data[at] *= -1
			}
		}
		grams = append(grams, trace)
	}
	return grams
}

// finish sets the state and the residual from ρ itself. The solver saw only a factor of ρ, and ill-conditioned
// filters magnify the difference. So while the tolerance is missed, it takes plain half steps on ρ.
func (rho density) finish(ctx context.Context, r *Result, spaces []problem.Space, tol float64, w *linalg.Workspace) {
	const mostHalfSteps = 8
	factors := []*problem.Factor{{Matrix: r.L.Clone()}, {Matrix: r.R.Clone()}}
	for half := 0; ; half++ {
		state, noise := rho.filtered(factors[0], factors[1], w)
		grams := rho.grams(state)
		residual := space.GradNorm(spaces, grams) + noise
		if isFinite := residual <= math.MaxFloat64; !isFinite {
			residual = math.MaxFloat64
		}
		if half == 0 || residual < r.Residual {
			r.L, r.R, r.State, r.Residual = factors[0].Clone(), factors[1].Clone(), state, residual
		}
		side, step := half%2, spaces[half%2].Identity()
		if r.Status != scaling.Converged || residual <= tol || half == mostHalfSteps || ctx.Err() != nil || spaces[side].Whiten(step, grams[side], problem.Cholesky) != nil {
			return
		}
		spaces[side].Accumulate(factors[side], step)
		r.Passes += side
	}
}
