package cells

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
)

// rows is the storage of a matrix.
type rows interface {
	// Row returns the columns and the stored numbers of a row.
	Row(i int) (cols []int32, values []float64)
	// stored counts the stored numbers.
	stored() int
	// over returns a matrix of the same pattern, with these stored numbers.
	over(values []float64, memory *arena.Arena) rows
	// dot returns a row's product with y.
	dot(i int, y []float64) float64
	// pass is [passing] for a band of rows.
	pass(p *passing, first, end int, sums []float64)
	// addVariance adds w·(1 − w/sum) to sums, for each entry w of a row, scaled by x and y, that is below sum.
	addVariance(sums []float64, i int, x float64, y []float64, sum float64)
}

type denseRows struct {
	dense.Matrix
	cols []int32 // all of them
}

func (a *denseRows) Row(i int) ([]int32, []float64) { return a.cols, a.values(i) }

// values is the matrix's own Row, without a copy of its header.
func (a *denseRows) values(i int) []float64 { return a.Data[i*a.Stride:][:a.Cols] }

func (a *denseRows) stored() int { return a.Rows * a.Cols }

func (a *denseRows) over(values []float64, memory *arena.Arena) rows {
	return arena.Put(memory, denseRows{dense.FromSlice(a.Rows, a.Cols, values), a.cols})
}

func (a *denseRows) dot(i int, y []float64) float64 {
	return kernel.Preferred().Dot(y, a.values(i))
}

func (a *denseRows) addVariance(sums []float64, i int, x float64, y []float64, sum float64) {
	kernel.Preferred().AddVariance(a.values(i), y, sums, x, 1/sum)
}

type sparseRows struct{ sparse.Matrix }

func (a *sparseRows) stored() int { return len(a.Values) }

func (a *sparseRows) over(values []float64, memory *arena.Arena) rows {
	b := arena.Put(memory, *a)
	b.Values = values
	return b
}

func (a *sparseRows) dot(i int, y []float64) float64 {
	cols, values := a.Row(i)
	return kernel.Preferred().SparseDot(values, cols, y)
}

func (a *sparseRows) addVariance(sums []float64, i int, x float64, y []float64, sum float64) {
	cols, values := a.Row(i)
	overSum := 1 / sum
	for e, j := range cols {
		w := x * values[e] * y[j]
		if w*overSum < 1 {
			sums[j] += w * (1 - w*overSum)
		}
	}
}
