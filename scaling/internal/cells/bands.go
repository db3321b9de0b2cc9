package cells

import (
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
)

// Bands walks the rows of a matrix on all threads. The bands depend on the matrix alone, so threads change no bit.
type Bands struct {
	linalg      *linalg.Workspace
	rows, count int
	partial     []float64 // column sums, for each band after the first
	passing     passing
}

// Visitor is the work on a band. Unlike a closure, a pointer that implements it needs no memory of its own.
type Visitor interface {
	// Visit takes the rows from first up to end, and column sums of its own, which start at zero.
	Visit(first, end int, own []float64)
}

// Weigher is the work on some rows, in the middle of a pass.
type Weigher interface {
	// Weigh takes the products of the rows from first on with a vector,
	// and replaces each by the row's weight in the column sums.
	Weigh(first int, dots []float64)
}

// NewBands cuts an input.
func NewBands(a *Input, w *linalg.Workspace) *Bands {
	// A band must repay its thread, and the adding of its column sums.
	const leastEntries, mostBands = 1 << 17, 16
	b := arena.Put(a.Memory, Bands{linalg: w, rows: a.Rows, count: 1})
	for 2*b.count <= min(mostBands, a.stored()/max(leastEntries, 16*a.Cols)) {
		b.count *= 2
	}
	b.count = min(b.count, a.Rows)
	b.partial = a.Memory.Floats((b.count - 1) * a.Cols)
	b.passing.dots = a.Memory.Floats(a.Rows)
	return b
}

// Each visits every band, and adds up their column sums in sums. That may be nil.
func (b *Bands) Each(sums []float64, visitor Visitor) {
	if b.count > 1 && b.linalg.Threads() > 1 {
		b.linalg.Each(b.count, func(band, _ int, _ *linalg.Workspace) { b.visit(band, sums, visitor) })
	} else {
		for band := range b.count {
			b.visit(band, sums, visitor)
		}
	}
	for band := range b.count - 1 {
		kernel.Preferred().AddScaled(sums, b.partial[band*len(sums):], 1)
	}
}

func (b *Bands) visit(band int, sums []float64, visitor Visitor) {
	own := sums
	if band > 0 {
		own = b.partial[(band-1)*len(sums):][:len(sums)]
	}
	clear(own)
	visitor.Visit(b.start(band), b.start(band+1), own)
}

func (b *Bands) start(band int) int { return int(int64(band) * int64(b.rows) / int64(b.count)) }

// Pass reads an input of entries once. It gives the weigher each row's product
// with y, and sets sums to the total of the rows, each times the result.
func (b *Bands) Pass(a *Input, y, sums []float64, weigher Weigher) { b.pass(a.rows, y, sums, weigher) }

func (b *Bands) pass(a rows, y, sums []float64, weigher Weigher) {
	b.passing.rows = a
	b.passing.y = y
	b.passing.weigher = weigher
	b.Each(sums, &b.passing)
}

type passing struct {
	rows    rows
	y       []float64
	weigher Weigher
	dots    []float64 // one for each row
}

func (p *passing) Visit(first, end int, own []float64) { p.rows.pass(p, first, end, own) }

// weigh returns the weight of a single row.
func (p *passing) weigh(i int, dot float64) float64 {
	p.dots[i] = dot
	p.weigher.Weigh(i, p.dots[i:i+1])
	return p.dots[i]
}
