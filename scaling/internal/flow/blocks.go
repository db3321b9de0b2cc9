package flow

import (
	"context"
	"math"

	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// Blocks describes a pattern whose rows and columns fall into blocks that each have a scaling. Any entry
// between blocks must vanish, and then a scaling exists only in the limit. So the blocks are solved
// alone, which is fast, and then shifted against each other until those entries are below the tolerance.
type Blocks struct {
	// Of has the block of each row and column. A vanishing entry leads from its row's to a lower one.
	Of [2][]int32
	// Vanishing counts the entries between blocks, and Examples has the first two.
	Vanishing int
	Examples  [][2]int

	count  int32
	degree [2][]int32 // the number of vanishing entries in each row and column
	shifts []float64  // scratch
	rows   []int32    // in the order of their blocks
	memory *arena.Arena
}

// newBlocks uses that an entry can carry weight exactly when a maximum flow can be
// rerouted through it: when its row and column share a component.
func newBlocks(ctx context.Context, a *cells.Input, f *flow) *Blocks {
	component, count := f.components()
	if count == 1 || ctx.Err() != nil {
		return nil
	}
	b := arena.Put(a.Memory, Blocks{count: count, memory: a.Memory})
	b.Of = [2][]int32{component[:a.Rows], component[a.Rows:]}
	b.shifts = a.Memory.Floats(int(count))
	b.rows = b.rowsByBlock()
	b.degree = [2][]int32{f.list(a.Rows, 0), f.list(a.Cols, 0)}
	a.EachEntry(func(i, j int, _ float64) {
		if b.Of[0][i] == b.Of[1][j] {
			return
		}
		b.degree[0][i]++
		b.degree[1][j]++
		b.Vanishing++
		if b.Vanishing <= 2 {
			b.Examples = append(b.Examples, [2]int{i, j})
		}
	})
	return b
}

// HaveEqualTotals reports that each block's row targets and column targets agree.
func (b *Blocks) HaveEqualTotals(targets [2][]float64, tolerance float64) bool {
	totals := [2][]float64{b.memory.Floats(int(b.count)), b.memory.Floats(int(b.count))}
	for side, of := range b.Of {
		for i, block := range of {
			totals[side][block] += targets[side][i]
		}
	}
	slack := tolerance + float64(len(targets[0])+len(targets[1]))*precise.Epsilon
	for block, rows := range totals[0] {
		if math.Abs(rows-totals[1][block]) > slack*rows {
			return false
		}
	}
	return true
}

// Signs holds the powers to which a free scalar multiplies the factors of the rows and of the columns.
var Signs = [2]float64{1, -1}

// Raise shifts each block as high as it can go while no exponent of its factors passes the ceiling.
func (b *Blocks) Raise(factors [2][]cells.Wide, ceiling float64) {
	shifts := b.shifts
	for block := range shifts {
		shifts[block] = math.Inf(1)
	}
	for side, sign := range Signs {
		for i, block := range b.Of[side] {
			shifts[block] = min(shifts[block], ceiling-sign*factors[side][i].Exponent)
		}
	}
	b.shift(factors, shifts)
}

// Lower shifts each block down as little as it must, so that the vanishing entries take at most a share of any target.
func (b *Blocks) Lower(factors [2][]cells.Wide, a *cells.Input, targets [2][]float64, share float64) {
	shifts := b.shifts
	clear(shifts)
	roomAt := func(side int, i int32) float64 {
		return cells.Log(targets[side][i]) + math.Log(share/float64(b.degree[side][i]))
	}
	for _, i := range b.rows {
		cols, values := a.Row(int(i))
		for e := 0; e < len(cols) && b.degree[0][i] > 0; e++ {
			j := cols[e]
			from, to := b.Of[0][i], b.Of[1][j]
			if values[e] == a.Absent || from == to {
				continue
			}
			room := min(roomAt(0, i), roomAt(1, j))
			excess := factors[0][i].Exponent + factors[1][j].Exponent + (a.Log(values[e])-room)/math.Ln2
			shifts[from] = min(shifts[from], shifts[to]-math.Ceil(excess))
		}
	}
	b.shift(factors, shifts)
}

// shift multiplies each block's rows by a power of two, and divides its columns by it.
func (b *Blocks) shift(factors [2][]cells.Wide, shifts []float64) {
	for side, sign := range Signs {
		for i, block := range b.Of[side] {
			factors[side][i].Exponent += sign * shifts[block]
		}
	}
}

// rowsByBlock orders the rows by a counting sort, which is too quick to need interrupting.
func (b *Blocks) rowsByBlock() []int32 {
	next := arena.Slice[int32](b.memory, int(b.count)+1)
	rows := arena.Slice[int32](b.memory, len(b.Of[0]))
	for _, block := range b.Of[0] {
		next[block+1]++
	}
	for block := range b.count {
		next[block+1] += next[block]
	}
	for i, block := range b.Of[0] {
		rows[next[block]] = int32(i)
		next[block]++
	}
	return rows
}
