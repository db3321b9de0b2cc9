// Package chunks cuts data into cache-sized pieces, and sums over them on all threads
// in a fixed order. It owns the pieces' storage, and does not know what they hold.
package chunks

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
)

const (
	// Entries keeps a chunk and its product in the processor's cache, so a
	// factor is applied and the next Gram sum taken on one trip to memory.
	Entries = 1 << 14
	// groupWork is the least number of multiply-adds worth a partial sum of its own.
	groupWork  = 1 << 21
	mostGroups = 64
	// leastDepth is the number of terms that repays packing a factor, and fetching a sum, once for each chunk.
	leastDepth = 256
)

// Plan cuts a list of equal items into cache-sized runs and sums over them on
// all threads. Consecutive chunks form groups, each with its own partial sum.
// The groups depend on the shape alone and are added in order, so the number of
// threads does not change a bit of the result.
type Plan struct {
	items, perChunk, count int
	entries, groups        int
	sideBySide             bool // threads take whole groups; otherwise they share each product
	linalg                 *linalg.Workspace
	workers                []Worker
	partial                []float64
}

// Worker is what a thread has to itself.
type Worker struct {
	*linalg.Workspace
	// Thread numbers the worker, below [Plan.Threads].
	Thread int
	// Spare has room for one chunk. A task may swap it for another chunk's
	// storage, which updates that chunk without a copy.
	Spare []float64
	extra []float64
	small []float64
}

// Extra returns a second scratch matrix, no larger than a chunk.
func (w *Worker) Extra(rows, cols int) dense.Matrix {
	if w.extra == nil {
		w.extra = arena.Of(w.Workspace).Floats(len(w.Spare))
	}
	return dense.FromSlice(rows, cols, w.extra[:rows*cols])
}

// Small returns a third scratch matrix, which takes no more memory than was asked for.
func (w *Worker) Small(rows, cols int) dense.Matrix {
	if len(w.small) < rows*cols {
		w.small = arena.Of(w.Workspace).Floats(rows * cols)
	}
	return dense.FromSlice(rows, cols, w.small[:rows*cols])
}

// Task is the work on one chunk. It sets the lower triangle of sum to its share
// plus keep·sum, where keep is 0 or 1. Unlike a closure, a pointer that implements it needs no memory of its own.
type Task interface {
	Do(chunk int, w *Worker, sum dense.Matrix, keep float64)
}

// Func is a Task for work that may allocate.
type Func func(chunk int, w *Worker, sum dense.Matrix, keep float64)

// Do implements [Task].
func (f Func) Do(chunk int, w *Worker, sum dense.Matrix, keep float64) { f(chunk, w, sum, keep) }

// New plans for items of itemEntries numbers each, and sums up to dim x dim.
func New(items, itemEntries, dim int, w *linalg.Workspace) *Plan {
	memory := arena.Of(w)
	c := arena.Put(memory, Plan{items: items, linalg: w})
	c.perChunk = ceilDiv(items, ceilDiv(items, max(1, max(Entries, leastDepth*dim)/itemEntries)))
	// With eight items at a time, every row of a chunk's wide unfolding starts on a cache line.
	aligned := ceilDiv(c.perChunk, 8) * 8
	if aligned < items && aligned*itemEntries <= 2*Entries {
		c.perChunk = aligned
	}
	c.count = ceilDiv(items, c.perChunk)
	c.entries = c.perChunk * itemEntries

	entries := float64(items) * float64(itemEntries)
	sumEntries := float64(dim) * float64(dim)
	// Below 16 columns the time goes into moving numbers, not into multiplying them.
	byWork := entries * float64(max(dim, 16)) / groupWork
	byMemory := entries / sumEntries / 2
	for c.groups = 1; 2*float64(c.groups) <= min(byWork, byMemory, mostGroups, float64(c.count)); {
		c.groups *= 2
	}
	const sharedProductEntries = 1 << 16 // from here on, one item's product keeps threads busy
	c.sideBySide = min(c.groups, w.Threads()) > 1 && (c.groups >= w.Threads() || itemEntries < sharedProductEntries)
	threads := 1
	if c.sideBySide {
		threads = min(c.groups, w.Threads())
	}
	c.workers = arena.Slice[Worker](memory, threads)
	for i := range c.workers {
		c.workers[i].Thread = i
		c.workers[i].Spare = c.NewBuffer(w)
	}
	return c
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// Items returns the range [first, end) of the items in a chunk.
func (c *Plan) Items(chunk int) (first, end int) {
	return chunk * c.perChunk, min((chunk+1)*c.perChunk, c.items)
}

// Count returns the number of chunks.
func (c *Plan) Count() int { return c.count }

// Threads returns the number of workers.
func (c *Plan) Threads() int { return len(c.workers) }

// NewBuffer returns room for one chunk. Made just before it is filled, it is still in the cache from being zeroed.
// A task must give its own worker's workspace, since an arena is for one thread.
func (c *Plan) NewBuffer(w *linalg.Workspace) []float64 { return arena.Of(w).Floats(c.entries) }

// Sum runs task on every chunk and sets dst to the symmetric sum of their
// shares. dst is empty for a task that sums nothing.
func (c *Plan) Sum(dst dense.Matrix, task Task) {
	c.Add(dst, task)
	linalg.Mirror(dst)
}

// Add is [Plan.Sum] for a dst of any shape, which it takes as the tasks leave it.
func (c *Plan) Add(dst dense.Matrix, task Task) {
	switch {
	case c.count == 1:
		c.workers[0].Workspace = c.linalg
		task.Do(0, &c.workers[0], dst, 0)
	case c.sideBySide:
		c.addSideBySide(dst, task)
	default:
		c.addInTurn(dst, task)
	}
}

// addInTurn adds each group's sum as soon as it is made, so that one partial sum serves all and stays in the cache.
func (c *Plan) addInTurn(dst dense.Matrix, task Task) {
	c.sumGroup(dst, task, 0, 0, c.linalg)
	c.reservePartialSums(dst, min(1, c.groups-1))
	for group := 1; group < c.groups; group++ {
		sum := c.partialSum(dst, 1)
		c.sumGroup(sum, task, group, 0, c.linalg)
		linalg.AddScaled(dst, 1, sum)
	}
}

func (c *Plan) addSideBySide(dst dense.Matrix, task Task) {
	c.reservePartialSums(dst, c.groups-1)
	c.linalg.Each(c.groups, func(group, thread int, w *linalg.Workspace) {
		c.sumGroup(c.partialSum(dst, group), task, group, thread, w)
	})
	const leastShared = 1 << 15 // entries that repay sharing their addition
	if c.groups*dst.Rows*dst.Cols < leastShared {
		c.addPartialSums(dst, 0, 1)
		return
	}
	threads := c.Threads()
	c.linalg.Each(threads, func(part, _ int, _ *linalg.Workspace) {
		c.addPartialSums(dst, part, threads)
	})
}

// addPartialSums adds the other groups to the first, on one of so many parts of dst.
func (c *Plan) addPartialSums(dst dense.Matrix, part, parts int) {
	partOf := func(a dense.Matrix) dense.Matrix {
		if a.Rows == 1 {
			first, end := part*a.Cols/parts, (part+1)*a.Cols/parts
			return a.View(0, first, 1, end-first)
		}
		first, end := part*a.Rows/parts, (part+1)*a.Rows/parts
		return a.View(first, 0, end-first, a.Cols)
	}
	for group := 1; group < c.groups; group++ {
		linalg.AddScaled(partOf(dst), 1, partOf(c.partialSum(dst, group)))
	}
}

func (c *Plan) sumGroup(sum dense.Matrix, task Task, group, thread int, w *linalg.Workspace) {
	worker := &c.workers[thread]
	worker.Workspace = w
	keep := 0.0
	first, end := group*c.count/c.groups, (group+1)*c.count/c.groups
	for chunk := first; chunk < end; chunk++ {
		task.Do(chunk, worker, sum, keep)
		keep = 1 // later chunks add to the first
	}
}

func (c *Plan) reservePartialSums(dst dense.Matrix, count int) {
	need := count * dst.Rows * dst.Cols
	if len(c.partial) < need {
		c.partial = arena.Of(c.linalg).Floats(need)
	}
}

func (c *Plan) partialSum(dst dense.Matrix, group int) dense.Matrix {
	if group == 0 {
		return dst
	}
	size := dst.Rows * dst.Cols
	return dense.FromSlice(dst.Rows, dst.Cols, c.partial[(group-1)*size:][:size])
}
