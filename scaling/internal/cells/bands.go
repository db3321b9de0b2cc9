package cells

import (
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
)

// Bands walks a list of items, such as rows or records, on all threads. Each band has partial sums of its own.
// The bands do not depend on the threads and are added in order, so the number of threads changes no bit.
type Bands struct {
	threads      *linalg.Workspace
	items, count int
	partial      []float64 // the sums of each band after the first
}

// Visitor is the work on a band. Unlike a closure, a pointer that implements it needs no memory of its own.
type Visitor interface {
	// Visit takes the items from first up to end, and sums of its own, which start at zero.
	Visit(first, end int, own []float64)
}

// NewBands cuts the items into at most count bands, for walks that take up to mostSums sums.
func NewBands(items, count, mostSums int, threads *linalg.Workspace) *Bands {
	memory := arena.Of(threads)
	b := arena.New[Bands](memory)
	b.threads = threads
	b.items = items
	b.count = max(1, min(count, items))
	if b.count > 1 {
		b.partial = memory.Floats((b.count - 1) * mostSums)
	}
	return b
}

// Each visits every band, and sets sums to the total of their own. That may be nil.
func (b *Bands) Each(sums []float64, visitor Visitor) {
	switch {
	case b.count == 1:
		clear(sums)
		visitor.Visit(0, b.items, sums)
	case b.threads.Threads() == 1:
		for band := range b.count {
			b.visit(band, sums, visitor)
		}
	default:
		b.visitSideBySide(sums, visitor)
	}
	for band := range b.count - 1 {
		kernel.Preferred().AddScaled(sums, b.partial[band*len(sums):], 1)
	}
}

func (b *Bands) visitSideBySide(sums []float64, visitor Visitor) {
	b.threads.Each(b.count, func(band, _ int, _ *linalg.Workspace) { b.visit(band, sums, visitor) })
}

func (b *Bands) visit(band int, sums []float64, visitor Visitor) {
	own := sums
	if band > 0 {
		own = b.partial[(band-1)*len(sums):][:len(sums)]
	}
	clear(own)
	visitor.Visit(b.start(band), b.start(band+1), own)
}

func (b *Bands) start(band int) int { return int(int64(band) * int64(b.items) / int64(b.count)) }
