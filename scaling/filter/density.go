package filter

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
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

// filtered returns K·ρ·Kᴴ, where K·vec A = vec(L·A·Rᴴ), and its residual. It rounds only
// once on the way, and the residual allows for that.
func (rho density) filtered(l, r dense.Matrix, w *linalg.Workspace) (state dense.Matrix, residual float64) {
	half := rho.times(l, r, w)
	var noise float64
	left, right, parts := space.ColumnSquares(&problem.Factor{Matrix: l}), space.ColumnSquares(&problem.Factor{Matrix: r}), rho.field.Parts()
	for j := range half.Rows {
		a, b := j/parts/rho.n, j/parts%rho.n
		noise = math.Hypot(noise, linalg.Norm(half.View(0, j, half.Rows, 1))*math.Sqrt(left[parts*a])*math.Sqrt(right[parts*b]))
	}
	state = density{half.Transposed(), rho.field, rho.m, rho.n}.times(l, r, w)
	linalg.AddScaled(state, 1, state.Transposed())
	linalg.Scale(state, 0.5)
	if residual = rho.deviation(state) + precise.Epsilon*noise; math.IsNaN(residual) {
		residual = math.Inf(1)
	}
	return state, min(residual, math.MaxFloat64)
}

// times returns K·ρ.
func (rho density) times(l, r dense.Matrix, _ *linalg.Workspace) dense.Matrix {
	parts, product := rho.field.Parts(), dense.New(rho.Rows, rho.Cols)
	for j := 0; j < rho.Cols; j += parts {
		a := rho.matrices(rho.columns([]int{j}))[0]
		precise.Transform(a, l, r)
		for i := range rho.Rows {
			for part := range parts {
				product.Set(i, j+part, a.At(parts*(i/parts/rho.n)+i%parts, parts*(i/parts%rho.n)+part))
			}
		}
	}
	return product
}

// deviation returns the distance of a state's partial traces from I/m and I/n.
func (rho density) deviation(state dense.Matrix) (distance float64) {
	parts := rho.field.Parts()
	for _, system := range []struct{ dim, step, others, otherStep int }{{rho.m, rho.n, rho.n, 1}, {rho.n, 1, rho.m, rho.n}} {
		trace := dense.Identity(parts * system.dim)
		linalg.Scale(trace, -1/float64(system.dim))
		for at := range trace.Data {
			i, j := at/trace.Cols, at%trace.Cols
			for other := range system.others {
				offset := other * system.otherStep
				trace.Data[at] += state.At(parts*(i/parts*system.step+offset)+i%parts, parts*(j/parts*system.step+offset)+j%parts)
			}
		}
		distance = math.Hypot(distance, linalg.Norm(trace))
	}
	return distance / math.Sqrt(float64(parts))
}
