package balance

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// products multiplies by a matrix and by its transpose. The rows are cut into
// bands that depend on the matrix alone, so threads do not change a bit.
type products struct {
	linalg  *linalg.Workspace
	partial [][]float64 // column sums, for each band after the first
}

func newProducts(a *matrix, w *linalg.Workspace) *products {
	// A band must repay its thread, and the adding of its column sums.
	const leastEntries, mostBands = 1 << 17, 16
	bands := 1
	for 2*bands <= min(mostBands, len(a.Values)/max(leastEntries, 16*a.Cols)) {
		bands *= 2
	}
	p := &products{linalg: w, partial: make([][]float64, bands-1)}
	for band := range p.partial {
		p.partial[band] = make([]float64, a.Cols)
	}
	return p
}

// pass reads each row of a once. It gives weight the row's dot product with y, and adds the row,
// times the result, to sums. Either y or sums may be nil, which skips that half.
func (p *products) pass(a *matrix, y, sums []float64, weight func(i int, dot float64) float64) {
	bands := int64(len(p.partial) + 1)
	p.linalg.Each(int(bands), func(band, _ int, _ *linalg.Workspace) {
		own := sums
		if band > 0 && sums != nil {
			own = p.partial[band-1]
		}
		clear(own)
		for i, end := int(int64(band)*int64(a.Rows)/bands), int(int64(band+1)*int64(a.Rows)/bands); i < end; i++ {
			var dot float64
			if y != nil {
				dot = a.dot(i, y)
			}
			if w := weight(i, dot); own != nil {
				a.addRow(own, i, w)
			}
		}
	})
	for band := 0; sums != nil && band < len(p.partial); band++ {
		linalg.AddScaled(asRow(sums), 1, asRow(p.partial[band]))
	}
}

func asRow(x []float64) dense.Matrix {
	return dense.Matrix{Rows: 1, Cols: len(x), Stride: len(x), Data: x}
}

// hasLongRows reports dense rows that repay a call to the vector kernels.
func (a *matrix) hasLongRows() bool { return a.Start == nil && a.Cols >= 32 }

func (a *matrix) dot(i int, y []float64) float64 {
	cols, values := a.row(i)
	if a.hasLongRows() {
		return linalg.Dot(asRow(values), asRow(y))
	}
	var s0, s1, s2, s3 float64 // so that no addition waits for the one before
	for ; len(cols) >= 4 && len(values) >= 4; cols, values = cols[4:], values[4:] {
		s0, s1, s2, s3 = s0+values[0]*y[cols[0]], s1+values[1]*y[cols[1]], s2+values[2]*y[cols[2]], s3+values[3]*y[cols[3]]
	}
	for e, j := range cols {
		s0 += values[e] * y[j]
	}
	return (s0 + s1) + (s2 + s3)
}

func (a *matrix) addRow(sums []float64, i int, weight float64) {
	cols, values := a.row(i)
	if a.hasLongRows() {
		linalg.AddScaled(asRow(sums), weight, asRow(values))
		return
	}
	values = values[:len(cols)]
	for e, j := range cols {
		sums[j] += weight * values[e]
	}
}
