package cells

import (
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
)

// Bands walks the rows of a matrix on all threads. The bands depend on the matrix alone, so threads change no bit.
type Bands struct {
	linalg      *linalg.Workspace
	rows, count int
	partial     []float64 // column sums, for each band after the first
}

// NewBands cuts an input.
func NewBands(a *Input, w *linalg.Workspace) *Bands {
	// A band must repay its thread, and the adding of its column sums.
	const leastEntries, mostBands = 1 << 17, 16
	b := &Bands{linalg: w, rows: a.Rows, count: 1}
	for 2*b.count <= min(mostBands, a.stored()/max(leastEntries, 16*a.Cols)) {
		b.count *= 2
	}
	b.count = min(b.count, a.Rows)
	return b
}

// Each gives visit the rows from first up to end, and column sums of its own, which
// start at zero and are then added up in sums. That may be nil.
func (b *Bands) Each(sums []float64, visit func(first, end int, own []float64)) {
	clear(sums)
	if b.count == 1 {
		visit(0, b.rows, sums)
		return
	}
	if size := (b.count - 1) * len(sums); len(b.partial) < size {
		b.partial = make([]float64, size)
	}
	start := func(band int) int { return int(int64(band) * int64(b.rows) / int64(b.count)) }
	b.linalg.Each(b.count, func(band, _ int, _ *linalg.Workspace) {
		own := sums
		if band > 0 {
			own = b.partial[(band-1)*len(sums):][:len(sums)]
			clear(own)
		}
		visit(start(band), start(band+1), own)
	})
	for band := range b.count - 1 {
		kernel.Preferred().AddScaled(sums, b.partial[band*len(sums):], 1)
	}
}

// pass runs that of the storage on every band.
func (b *Bands) pass(a rows, y, sums []float64, weight func(i int, dot float64) float64) {
	b.Each(sums, func(first, end int, own []float64) { a.pass(first, end, y, own, weight) })
}

// Pass reads an input of entries once. It gives weight each row's product
// with y, and sets sums to the total of the rows, each times the result.
func (b *Bands) Pass(a *Input, y, sums []float64, weight func(i int, dot float64) float64) {
	b.pass(a.rows, y, sums, weight)
}
