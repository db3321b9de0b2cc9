package vectors

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// batch is Count groups of Size vectors each. The table holds the first vector of
// each group, then the second of each, and so on, which matches the storage of their factors.
type batch struct {
	space.Batch
	first int // the position of its first vector
}

// position returns where vector i of a group is in the table.
func (b *batch) position(group, i int) int { return b.first + i*b.Count + group }

// end returns the position of the next batch's first vector.
func (b *batch) end() int { return b.first + b.Size*b.Count }

// layout cuts the groups into batches, and the batches into runs of at most width vectors.
type layout struct {
	width   int
	batches []batch
	runs    []int // the first batch of each run, and then the number of batches
}

// singles returns the layout of k groups of one vector with n entries.
func singles(k, n int, memory *arena.Arena) layout {
	width := blockWidth(k, n)
	count := (k-1)/width + 1
	l := layout{width, arena.Slice[batch](memory, count), arena.Slice[int](memory, count+1)}
	for run := range count {
		first := run * width
		l.batches[run] = batch{space.Batch{Size: 1, Count: min(width, k-first), At: first}, first}
		l.runs[run+1] = run + 1
	}
	return l
}

// grouped returns the layout of k vectors with n entries, in groups with these ascending sizes and these targets.
func grouped(k, n int, sizes []int, targets []float64) layout {
	l := layout{width: max(blockWidth(k, n), sizes[len(sizes)-1])}
	var b batch
	room := 0 // in the last run
	for group := 0; group < len(sizes); group += b.Count {
		b = batch{space.Batch{Size: sizes[group], Count: 1, At: b.End()}, b.end()}
		if b.Size > room {
			l.runs = append(l.runs, len(l.batches))
			room = l.width
		}
		most := min(room/b.Size, len(sizes)-group)
		for !b.IsLarge() && b.Count < most && sizes[group+b.Count] == b.Size {
			b.Count++
		}
		b.Targets = targets[group:][:b.Count]
		l.batches = append(l.batches, b)
		room -= b.Size * b.Count
	}
	l.runs = append(l.runs, len(l.batches))
	return l
}

// members returns vector i of each group in a batch, out of a matrix in the shape of the piece.
func (c *piece) members(v dense.Matrix, b *batch, i int) dense.Matrix {
	return v.View(0, b.position(0, i)-c.first, v.Rows, b.Count)
}

// whole returns all the vectors of a batch, out of a matrix in the shape of the piece.
func (c *piece) whole(v dense.Matrix, b *batch) dense.Matrix {
	return v.View(0, b.first-c.first, v.Rows, b.Size*b.Count)
}

// pair sets each group's block of dst to xᵀ·y over its own columns, which must be symmetric.
func (c *piece) pair(dst []float64, x, y dense.Matrix) {
	for at := range c.batches {
		b := &c.batches[at]
		if b.IsLarge() {
			c.MulLower(b.Matrix(dst), linalg.General(c.whole(x, b)).T(), linalg.General(c.whole(y, b)), 0)
			linalg.Mirror(b.Matrix(dst))
			continue
		}
		for i := range b.Size {
			ColumnDots(b.Entries(dst, i, i), c.members(x, b, i), c.members(y, b, i))
			for j := range i {
				ColumnDots(b.Entries(dst, i, j), c.members(x, b, i), c.members(y, b, j))
				copy(b.Entries(dst, j, i), b.Entries(dst, i, j))
			}
		}
	}
}

// pairSelf is [piece.pair] of x with itself.
func (c *piece) pairSelf(dst []float64, x dense.Matrix) {
	if c.isSingles() {
		ColumnSquares(dst[c.first:], x)
		return
	}
	c.pair(dst, x, x)
}

// isSingles reports that each group of the piece has one vector. Their factors then lie as the vectors do.
func (c *piece) isSingles() bool { return c.batches[len(c.batches)-1].Size == 1 }

// mix sets each group's columns of dst to those of src·fᵀ, with the group's own block of f.
func (c *piece) mix(dst, src dense.Matrix, f *problem.Factor) {
	for at := range c.batches {
		b := &c.batches[at]
		if b.IsLarge() {
			block := problem.Factor{Matrix: b.Matrix(f.Data), IsLower: f.IsLower}
			c.Mul(c.whole(dst, b), linalg.General(c.whole(src, b)), block.Operand().T())
			continue
		}
		for i := range b.Size {
			mixed := c.members(dst, b, i)
			terms := b.Size
			if f.IsLower {
				terms = i + 1
			}
			ScaleColumns(mixed, c.members(src, b, 0), b.Entries(f.Data, i, 0))
			for j := 1; j < terms; j++ {
				addScaledColumns(mixed, c.members(src, b, j), b.Entries(f.Data, i, j))
			}
		}
	}
}

// addScaledColumns adds weights[i] times column i of src to that of dst.
func addScaledColumns(dst, src dense.Matrix, weights []float64) {
	for j := range src.Rows {
		kernel.Preferred().AddSampleProducts(dst.Data[j*dst.Stride:][:src.Cols], src.Data[j*src.Stride:], weights)
	}
}
