package cells

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
)

// Input is a matrix as it was given. It is only read.
type Input struct {
	rows
	Rows, Cols int
	// Reg, unless it is 0, says that a stored number is a cost c, which stands for the entry exp(−c/Reg).
	Reg float64
	// Absent is the stored number that stands for no entry: 0, or for a cost +Inf.
	Absent float64
	// Memory serves all that is made from the input.
	Memory *arena.Arena
	// Bands walks the rows, with a sum for each column.
	Bands *Bands

	// The rest is from Survey.
	Extent
	IsUsed [2][]bool // whether each row and column has an entry
}

// DenseInput takes entries, or costs if reg is not 0.
func DenseInput(a dense.Matrix, reg float64, threads *linalg.Workspace) *Input {
	memory := arena.Of(threads)
	cols := arena.Slice[int32](memory, min(a.Cols, len(a.Data)))
	for j := range cols {
		cols[j] = int32(j)
	}
	return newInput(arena.Put(memory, denseRows{a, cols}), a.Rows, a.Cols, reg, threads)
}

// SparseInput is [DenseInput] for a sparse matrix.
func SparseInput(a sparse.Matrix, reg float64, threads *linalg.Workspace) *Input {
	return newInput(arena.Put(arena.Of(threads), sparseRows{a}), a.Rows, a.Cols, reg, threads)
}

func newInput(storage rows, m, n int, reg float64, threads *linalg.Workspace) *Input {
	a := arena.New[Input](arena.Of(threads))
	a.rows = storage
	a.Rows, a.Cols = m, n
	a.Reg = reg
	a.Memory = arena.Of(threads)
	a.Bands = NewBands(m, a.bandCount(), n, threads)
	if reg != 0 {
		a.Absent = math.Inf(1)
	}
	return a
}

// bandCount returns a power of two. A band must repay its thread, and the adding of its column sums.
func (a *Input) bandCount() int {
	const leastEntries, leastPerColumn, mostBands = 1 << 17, 16, 16
	worthwhile := min(mostBands, a.stored()/leastEntries, a.stored()/leastPerColumn/max(1, a.Cols))
	count := 1
	for 2*count <= worthwhile {
		count *= 2
	}
	return count
}

// IsDense reports that every row stores every column, in order.
func (a *Input) IsDense() bool {
	_, isDense := a.rows.(*denseRows)
	return isDense
}

// IsFull reports a dense matrix in which every stored number is an entry.
func (a *Input) IsFull() bool { return a.IsDense() && a.Entries == a.stored() }

// HasGaps reports stored numbers that are no entries.
func (a *Input) HasGaps() bool { return a.Entries < a.stored() }

// Log returns the logarithm of the entry that a stored number stands for.
func (a *Input) Log(v float64) float64 {
	if a.Reg != 0 {
		return -v / a.Reg
	}
	return Log(v)
}

// Range returns the logarithm of the greatest entry over the least.
func (a *Input) Range() float64 { return math.Abs(a.Log(a.Greatest) - a.Log(a.Least)) }

// EachEntry visits the stored numbers that stand for entries, row by row.
func (a *Input) EachEntry(visit func(i, j int, v float64)) {
	for i := range a.Rows {
		cols, values := a.Row(i)
		for e, j := range cols {
			if values[e] != a.Absent {
				visit(i, int(j), values[e])
			}
		}
	}
}

// Like returns another input of the same kind, entries or costs. It needs a survey of its own.
func (a *Input) Like(b sparse.Matrix) *Input { return SparseInput(b, a.Reg, a.Bands.threads) }

// Restricted returns a copy with only these rows and columns, which must rise. It needs a survey of its own.
func (a *Input) Restricted(kept [2][]int) *Input {
	places := arena.Slice[int32](a.Memory, a.Cols) // counted from 1, so that 0 is none
	for at, j := range kept[1] {
		places[j] = int32(at + 1)
	}
	b := sparse.Matrix{Rows: len(kept[0]), Cols: len(kept[1])}
	b.Start = arena.Slice[int](a.Memory, b.Rows+1)[:1]
	b.Values = a.Memory.Floats(int(min(int64(a.stored()), int64(b.Rows)*int64(b.Cols))))[:0]
	isDense := a.IsDense()
	if !isDense {
		b.Col = arena.Slice[int32](a.Memory, cap(b.Values))[:0]
	}
	for _, i := range kept[0] {
		cols, values := a.Row(i)
		for e, j := range cols {
			if places[j] == 0 {
				continue
			}
			b.Values = append(b.Values, values[e])
			if !isDense {
				b.Col = append(b.Col, places[j]-1)
			}
		}
		b.Start = append(b.Start, len(b.Values))
	}
	if isDense {
		return DenseInput(dense.FromSlice(b.Rows, b.Cols, b.Values), a.Reg, a.Bands.threads)
	}
	return a.Like(b)
}
