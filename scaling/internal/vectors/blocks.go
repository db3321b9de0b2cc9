package vectors

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// blocks stores a copy of a table, a vector to a column, and runs passes over it on all threads.
type blocks struct {
	table  *Table
	layout layout // its runs are the items of the plan
	plan   *chunks.Plan
	pieces []piece // one for each chunk; the first pass gives them their storage

	// hasBlockLoops says that the kernel's loops over a block are faster here than products.
	hasBlockLoops bool

	// The pass under way. If do captures nothing, it allocates nothing.
	operands
	do func(*piece)
}

// operands are what a pass works with, besides the blocks.
type operands struct {
	l, right      *problem.Factor
	weights, dots []float64
	shift         []float64
	isPrecise     bool
}

// longestInPlace is the most entries for which a factor stays in the cache while a block passes.
// Longer vectors need the blocking of a product, and its threads.
const longestInPlace = 256

func newBlocks(t *Table, l layout, w *linalg.Workspace) *blocks {
	n := t.X.Cols
	b := arena.New[blocks](arena.Of(w))
	b.table = t
	b.layout = l
	b.hasBlockLoops = kernel.Preferred().HasBlockLoops() && n <= longestInPlace
	b.plan = chunks.New(len(l.runs)-1, l.width*n, n, w)
	b.pieces = arena.Slice[piece](arena.Of(w), b.plan.Count())
	for chunk := range b.pieces {
		firstRun, endRun := b.plan.Items(chunk)
		c := &b.pieces[chunk]
		c.blocks = b
		c.batches = l.batches[l.runs[firstRun]:l.runs[endRun]]
		c.first = c.batches[0].first
		end := c.batches[len(c.batches)-1].end()
		c.v = dense.Matrix{Rows: n, Cols: end - c.first, Stride: (endRun - firstRun) * l.width}
		if chunk > 0 {
			b.pieces[chunk-1].next = c
		}
	}
	return b
}

// tile is a multiple of every kernel's tile, and keeps rows on cache lines too.
const tile = 24

// blockWidth returns the number of columns in a block of k vectors with n entries each. A block fills
// a chunk, or more if its products would otherwise be too short to repay reading a factor.
func blockWidth(k, n int) int {
	const least = 5 * tile
	count := (k-1)/max(least, chunks.Entries/n) + 1
	tiles := (k-1)/count/tile + 1
	return min((tiles|1)*tile, (k+7)&^7) // an odd number spreads the rows over the cache's sets
}

// with sets the operands of the next pass.
func (b *blocks) with(o operands) *blocks {
	b.operands = o
	return b
}

// each runs do on every piece.
func (b *blocks) each(do func(*piece)) {
	b.do = do
	b.plan.Add(dense.Matrix{}, b)
}

// sum is each, and sets dst to the symmetric sum of what the pieces add.
func (b *blocks) sum(dst *dense.Matrix, do func(*piece)) {
	b.do = do
	b.plan.Sum(*dst, b)
}

// sumVectors is sum for a dst that is one row.
func (b *blocks) sumVectors(dst []float64, do func(*piece)) {
	b.do = do
	b.plan.Add(dense.FromSlice(1, len(dst), dst), b)
}

// Do implements [chunks.Task].
func (b *blocks) Do(chunk int, w *chunks.Worker, total dense.Matrix, keep float64) {
	c := &b.pieces[chunk]
	c.Worker = w
	if c.v.Data == nil { // most solves need no spare block, so the worker's is put to use
		c.v.Data = c.spare().Data
		c.Spare = nil
	}
	// Copied as a whole, the matrix would be read before its fields have reached memory, which stalls.
	c.total.Rows, c.total.Cols, c.total.Stride = total.Rows, total.Cols, total.Stride
	c.total.Data = total.Data
	c.keep = keep
	c.upcoming = nil
	b.do(c)
}

// piece is a block. In a pass, it has a worker, and scratch space of its own shape.
type piece struct {
	*blocks
	v       dense.Matrix
	batches []batch
	first   int    // the position of its first vector
	next    *piece // nil after the last

	*chunks.Worker
	total dense.Matrix // with keep, as in a [chunks.Task]
	keep  float64
	// upcoming is what the pass reads after this piece, if it has said so. It is only fetched into the cache.
	upcoming []float64
}

// add makes a·bᵀ the piece's share of the sum.
func (c *piece) add(a, b dense.Matrix) {
	c.MulLower(c.total, linalg.General(a), linalg.General(b).T(), c.keep)
}

// expectNextBlock is for a pass in which blocks of single vectors keep their storage.
func (c *piece) expectNextBlock() {
	if c.next != nil && c.next.isSingles() {
		c.upcoming = c.next.v.Data
	}
}

// expectRows is for a pass that loads so many entries of the table next, from the row at a position on.
func (c *piece) expectRows(position, entries int) {
	c.upcoming = nil
	t := c.table
	if position < len(t.Rows) {
		rest := t.X.Data[t.Rows[position]*t.X.Stride:]
		c.upcoming = rest[:min(len(rest), entries)]
	}
}

// own returns the piece's part of a list with an entry for each vector.
func (c *piece) own(list []float64) []float64 { return list[c.first:][:c.v.Cols] }

// scratchList returns room for a number for each vector.
func (c *piece) scratchList() []float64 { return c.Small(1, c.v.Stride).Data[:c.v.Cols] }

// spare returns scratch space of the block's shape.
func (c *piece) spare() dense.Matrix {
	if c.Spare == nil {
		c.Spare = c.plan.NewBuffer(c.Workspace)
	}
	return dense.Matrix{Rows: c.v.Rows, Cols: c.v.Cols, Stride: c.v.Stride, Data: c.Spare}
}

// extra returns more of the same.
func (c *piece) extra() dense.Matrix {
	spare := c.spare() // whose size the worker goes by
	return c.Extra(spare.Rows, spare.Stride).View(0, 0, spare.Rows, spare.Cols)
}

// keepSpare swaps the block with the spare one, without a copy.
func (c *piece) keepSpare() { c.v.Data, c.Spare = c.Spare, c.v.Data }
