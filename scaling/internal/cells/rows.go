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
	// pass reads a band of rows once. It gives the weigher each row's
	// product with p.y, and adds the row, times the result, to sums.
	pass(p *passing, first, end int, sums []float64)
	// addVariance adds w·(1 − w/sum) to sums, for each entry w of a row, scaled by x and y, that is below sum.
	addVariance(sums []float64, i int, x float64, y []float64, sum float64)
}

type denseRows struct {
	dense.Matrix
	cols []int32 // all of them
}

func (a *denseRows) Row(i int) ([]int32, []float64) { return a.cols, a.Matrix.Row(i) }

func (a *denseRows) stored() int { return a.Rows * a.Cols }

func (a *denseRows) over(values []float64, memory *arena.Arena) rows {
	return arena.Put(memory, denseRows{dense.FromSlice(a.Rows, a.Cols, values), a.cols})
}

func (a *denseRows) dot(i int, y []float64) float64 {
	return kernel.Preferred().Dot(y, a.Matrix.Row(i))
}

// pass takes short rows in strips that stay in the first-level cache, so that their divisions overlap.
func (a *denseRows) pass(p *passing, first, end int, sums []float64) {
	const stripEntries, leastHeight = 2048, 8
	height := stripEntries / a.Cols
	if height < leastHeight {
		a.stream(p, first, end, sums)
		return
	}
	set := kernel.Preferred()
	_, width := set.Tile()
	var block kernel.Block
	block.M, block.Alpha = 1, 1
	block.BRow, block.BPanel = a.Stride, width
	for ; first < end; first += height {
		dots := p.dots[first:min(first+height, end)]
		block.B = a.Data[first*a.Stride:]

		// dots = y·stripᵀ
		block.A, block.K = p.y, a.Cols
		block.C, block.N, block.Beta = dots, len(dots), 0
		set.Inner(&block)
		p.weigher.Weigh(first, dots)

		// sums += weights·strip
		block.A, block.K, block.ACol = dots, len(dots), 1
		block.C, block.N, block.Beta = sums, a.Cols, 1
		set.Mul(&block)
	}
}

// stream adds each long row while it fetches the next, so the stream from memory never pauses.
func (a *denseRows) stream(p *passing, first, end int, sums []float64) {
	dot := a.dot(first, p.y)
	for i := first; i < end-1; i++ {
		dot = kernel.Preferred().DotAndAdd(a.Matrix.Row(i+1), p.y, sums, a.Matrix.Row(i), p.weigh(i, dot))
	}
	kernel.Preferred().AddScaled(sums, a.Matrix.Row(end-1), p.weigh(end-1, dot))
}

func (a *denseRows) addVariance(sums []float64, i int, x float64, y []float64, sum float64) {
	kernel.Preferred().AddVariance(a.Matrix.Row(i), y, sums, x, 1/sum)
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

func (a *sparseRows) pass(p *passing, first, end int, sums []float64) {
	for i := first; i < end; i++ {
		cols, values := a.Row(i)
		dot := kernel.Preferred().SparseDot(values, cols, p.y)
		kernel.Preferred().SparseAdd(sums, values, cols, p.weigh(i, dot))
	}
}

func (a *sparseRows) addVariance(sums []float64, i int, x float64, y []float64, sum float64) {
	cols, values := a.Row(i)
	overSum := 1 / sum
	for e, j := range cols {
		if w := x * values[e] * y[j]; w*overSum < 1 {
			sums[j] += w * (1 - w*overSum)
		}
	}
}
