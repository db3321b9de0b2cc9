package balance

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
)

// products walks a matrix on all threads. The rows are cut into
// bands that depend on the matrix alone, so threads do not change a bit.
type products struct {
	linalg      *linalg.Workspace
	rows, bands int
	partial     []float64 // column sums, for each band after the first
}

func newProducts(a *matrix, w *linalg.Workspace) *products {
	// A band must repay its thread, and the adding of its column sums.
	const leastEntries, mostBands = 1 << 17, 16
	p := &products{linalg: w, rows: a.Rows, bands: 1}
	for 2*p.bands <= min(mostBands, len(a.Values)/max(leastEntries, 16*a.Cols)) {
		p.bands *= 2
	}
	return p
}

// eachBand gives visit the rows from first up to end, and column sums of its own, which
// start at zero and are then added up in sums. That may be nil.
func (p *products) eachBand(sums []float64, visit func(first, end int, own []float64)) {
	if size := (p.bands - 1) * len(sums); len(p.partial) < size {
		p.partial = make([]float64, size)
	}
	start := func(band int) int { return int(int64(band) * int64(p.rows) / int64(p.bands)) }
	p.linalg.Each(p.bands, func(band, _ int, _ *linalg.Workspace) {
		own := sums
		if band > 0 {
			own = p.partial[(band-1)*len(sums):][:len(sums)]
		}
		clear(own)
		visit(start(band), start(band+1), own)
	})
	for band := range p.bands - 1 {
		kernel.Preferred().AddScaled(sums, p.partial[band*len(sums):], 1)
	}
}

// pass reads each row of a once. It gives weight the row's dot product with y, and adds the row,
// times the result, to sums. Either y or sums may be nil, which skips that half.
func (p *products) pass(a *matrix, y, sums []float64, weight func(i int, dot float64) float64) {
	p.eachBand(sums, func(first, end int, own []float64) {
		for i := first; i < end; i++ {
			var dot float64
			if y != nil {
				dot = a.dot(i, y)
			}
			if w := weight(i, dot); sums != nil {
				a.addRow(own, i, w)
			}
		}
	})
}

func asRow(x []float64) dense.Matrix {
	return dense.Matrix{Rows: 1, Cols: len(x), Stride: len(x), Data: x}
}

// hasLongRows reports dense rows that repay a call to the vector kernels.
func (a *matrix) hasLongRows() bool { return a.Start == nil && a.Cols >= 32 }

func (a *matrix) dot(i int, y []float64) float64 {
	cols, values := a.row(i)
	if a.hasLongRows() {
		return kernel.Preferred().Dot(values, y)
	}
	var s0, s1, s2, s3 float64 // so that no addition waits for the one before
	e := 0
	for values = values[:len(cols)]; e < len(cols)-3; e += 4 {
		s0, s1, s2, s3 = s0+values[e]*y[cols[e]], s1+values[e+1]*y[cols[e+1]], s2+values[e+2]*y[cols[e+2]], s3+values[e+3]*y[cols[e+3]]
	}
	for ; e < len(cols); e++ {
		s0 += values[e] * y[cols[e]]
	}
	return (s0 + s1) + (s2 + s3)
}

func (a *matrix) addRow(sums []float64, i int, weight float64) {
	cols, values := a.row(i)
	if a.hasLongRows() {
		kernel.Preferred().AddScaled(sums, values, weight)
		return
	}
	values = values[:len(cols)]
	for e, j := range cols {
		sums[j] += weight * values[e]
	}
}

// addVariance adds w·(1 − w/sum) to sums for each entry w of the row, scaled by x and y, that is below sum.
func (a *matrix) addVariance(sums []float64, i int, x float64, y []float64, sum float64) {
	cols, values := a.row(i)
	overSum := 1 / sum
	if a.hasLongRows() {
		kernel.Preferred().AddVariance(values, y, sums, x, overSum)
		return
	}
	for e, j := range cols {
		if w := x * values[e] * y[j]; w*overSum < 1 {
			sums[j] += w * (1 - w*overSum)
		}
	}
}
