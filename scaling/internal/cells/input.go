package cells

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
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

	// The rest is from Survey.
	Least, Greatest float64 // among the stored numbers that are entries
	Entries         int
	IsUsed          [2][]bool // whether each row and column has an entry
}

// DenseInput takes entries, or costs if reg is not 0.
func DenseInput(a dense.Matrix, reg float64, memory *arena.Arena) *Input {
	cols := arena.Slice[int32](memory, min(a.Cols, len(a.Data)))
	for j := range cols {
		cols[j] = int32(j)
	}
	return newInput(arena.Put(memory, denseRows{a, cols}), a.Rows, a.Cols, reg, memory)
}

// SparseInput is [DenseInput] for a sparse matrix.
func SparseInput(a sparse.Matrix, reg float64, memory *arena.Arena) *Input {
	return newInput(arena.Put(memory, sparseRows{a}), a.Rows, a.Cols, reg, memory)
}

func newInput(storage rows, m, n int, reg float64, memory *arena.Arena) *Input {
	a := arena.Put(memory, Input{rows: storage, Rows: m, Cols: n, Reg: reg, Memory: memory})
	if reg != 0 {
		a.Absent = math.Inf(1)
	}
	return a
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

// BadEntry is a stored number that is neither an entry nor absent.
type BadEntry struct {
	Row, Col int
	Value    float64
}

// Survey notes the range and the empty lines, and returns the first bad entry. It stops when ctx ends.
func (a *Input) Survey(ctx context.Context) *BadEntry {
	a.Least, a.Greatest = math.Inf(1), math.Inf(-1)
	a.Entries = 0
	a.IsUsed = [2][]bool{arena.Slice[bool](a.Memory, a.Rows), arena.Slice[bool](a.Memory, a.Cols)}
	unseen := a.Cols
	for i := 0; i < a.Rows && ctx.Err() == nil; i++ {
		cols, values := a.Row(i)
		entries, bad := a.surveyValues(values)
		if bad >= 0 {
			return &BadEntry{i, int(cols[bad]), values[bad]}
		}
		a.Entries += entries
		a.IsUsed[0][i] = entries > 0
		for e := 0; e < len(cols) && unseen > 0; e++ {
			if isUsed := &a.IsUsed[1][cols[e]]; !*isUsed && values[e] != a.Absent {
				*isUsed = true
				unseen--
			}
		}
	}
	return nil
}

// surveyValues counts the entries and widens the range. bad is the place of the first bad entry, or −1.
func (a *Input) surveyValues(values []float64) (entries, bad int) {
	least, greatest, sum := kernel.Preferred().Survey(values)
	if areAllEntries := !math.IsNaN(sum) && a.isEntry(least) && a.isEntry(greatest); areAllEntries {
		a.Least, a.Greatest = min(a.Least, least), max(a.Greatest, greatest)
		return len(values), -1
	}
	least, greatest = a.Least, a.Greatest
	for e, v := range values {
		if v == a.Absent {
			continue
		}
		if isKnown := v >= least && v <= greatest; !isKnown {
			if !a.isEntry(v) {
				return entries, e
			}
			least, greatest = min(least, v), max(greatest, v)
		}
		entries++
	}
	a.Least, a.Greatest = least, greatest
	return entries, -1
}

// isEntry reports a stored number that is neither absent nor refused. Such numbers form an interval.
func (a *Input) isEntry(v float64) bool {
	if a.Reg != 0 {
		return math.Abs(v) <= math.MaxFloat64
	}
	return v > 0 && v <= math.MaxFloat64
}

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
		return DenseInput(dense.FromSlice(b.Rows, b.Cols, b.Values), a.Reg, a.Memory)
	}
	return SparseInput(b, a.Reg, a.Memory)
}
