package vectors

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// blocks stores a copy of a table, a vector to a column, and runs passes over it on all threads.
type blocks struct {
	table   *Table
	layout  layout // its runs are the items of the plan
	plan    *chunks.Plan
	storage [][]float64 // made by the first pass

	// The pass under way. task is bound once, so that a pass whose do captures nothing allocates nothing.
	operands
	do   func(piece)
	task chunks.Task
}

// operands are what a pass works with, besides the blocks.
type operands struct {
	left          linalg.Operand
	right         problem.Factor
	weights, dots []float64
}

func newBlocks(t *Table, l layout, w *linalg.Workspace) *blocks {
	n := t.X.Cols
	b := &blocks{table: t, layout: l, plan: chunks.New(len(l.runs)-1, l.width*n, n, w)}
	b.storage = make([][]float64, b.plan.Count())
	b.task = chunks.Func(b.visit)
	return b
}

// blockWidth returns the number of columns in a block of k vectors with n entries each. A block fills
// a chunk, or more if its products would otherwise be too short to repay reading a factor.
func blockWidth(k, n int) int {
	const tile, least = 24, 120 // a multiple of every kernel's tile keeps the rows on cache lines too
	count := (k-1)/max(least, chunks.Entries/n) + 1
	tiles := (k-1)/count/tile + 1
	return min((tiles|1)*tile, (k+7)&^7) // an odd number spreads the rows over the cache's sets
}

// batchesOf returns the batches in a chunk.
func (b *blocks) batchesOf(chunk int) []batch {
	first, end := b.plan.Items(chunk)
	return b.layout.batches[b.layout.runs[first]:b.layout.runs[end]]
}

// view returns data in the shape of a chunk, and the index of the chunk's first vector.
func (b *blocks) view(chunk int, data []float64) (v dense.Matrix, first int) {
	firstRun, endRun := b.plan.Items(chunk)
	batches := b.batchesOf(chunk)
	first = batches[0].first
	cols := batches[len(batches)-1].end() - first
	stride := (endRun - firstRun) * b.layout.width
	return dense.Matrix{Rows: b.table.X.Cols, Cols: cols, Stride: stride, Data: data}, first
}

// sum runs do on every piece, and sets dst to the symmetric sum of what it adds.
func (b *blocks) sum(dst dense.Matrix, with operands, do func(piece)) {
	b.operands = with
	b.do = do
	b.plan.Sum(dst, b.task)
}

// each is a pass that sums nothing.
func (b *blocks) each(with operands, do func(piece)) { b.sum(dense.Matrix{}, with, do) }

func (b *blocks) visit(chunk int, w *chunks.Worker, total dense.Matrix, keep float64) {
	if b.storage[chunk] == nil {
		b.storage[chunk] = b.plan.NewBuffer(w.Workspace)
	}
	v, first := b.view(chunk, b.storage[chunk])
	spare, _ := b.view(chunk, w.Spare)
	b.do(piece{b, w, v, spare, b.batchesOf(chunk), chunk, first, total, keep})
}

// piece is a block in a pass, with scratch space of its shape.
type piece struct {
	*blocks
	*chunks.Worker
	v, spare     dense.Matrix
	batches      []batch
	chunk, first int
	total        dense.Matrix // with keep, as in a [chunks.Task]
	keep         float64
}

// add makes a·bᵀ the piece's share of the sum.
func (c *piece) add(a, b dense.Matrix) {
	c.MulLower(c.total, linalg.General(a), linalg.General(b).T(), c.keep)
}

// extra returns more scratch space of the block's shape.
func (c *piece) extra() dense.Matrix {
	return c.Extra(c.v.Rows, c.v.Stride).View(0, 0, c.v.Rows, c.v.Cols)
}

// keepSpare swaps the block with the scratch space, without a copy.
func (c *piece) keepSpare() {
	c.storage[c.chunk], c.Spare = c.Spare, c.storage[c.chunk]
	c.v, c.spare = c.spare, c.v
}
