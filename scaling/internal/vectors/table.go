package vectors

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/units"
)

// Table is a choice of rows of X, less a centre, in units that are powers of two:
// entry (i, j) is (X[Rows[i], j] − centre[j])·2^(RowExponents[i] + ColExponents[j]).
type Table struct {
	// Field says what X stands for. A complex entry takes two columns, which share their unit: see [Interleave].
	Field embed.Field
	X     dense.Matrix
	Rows  []int
	Center
	RowExponents []int
	ColExponents []int

	colScales []float64
	memory    *arena.Arena
}

// NewTable returns the table in its own units.
func NewTable(field embed.Field, x dense.Matrix, rows []int, center Center, memory *arena.Arena) *Table {
	return arena.Put(memory, Table{
		Field:        field,
		X:            x,
		Rows:         rows,
		Center:       center.filled(x.Cols, memory),
		RowExponents: arena.Slice[int](memory, len(rows)),
		ColExponents: arena.Slice[int](memory, x.Cols),
		colScales:    memory.Repeat(1, x.Cols),
		memory:       memory,
	})
}

// Dim returns the number of columns over the table's field.
func (t *Table) Dim() int { return t.X.Cols / t.Field.Parts() }

// column returns the column over the field of which X's column j is a part.
func (t *Table) column(j int) int {
	if t.Field == embed.Complex {
		return j / 2
	}
	return j
}

// Load fills the columns of dst with the table's rows from first on.
func (t *Table) Load(dst dense.Matrix, first int) {
	var scales [shortRun]float64
	centering := kernel.Centering{High: t.Point, Low: t.Low, Unit: t.colScales}
	for at := 0; at < dst.Cols; {
		rows := adjacent(t.Rows[first+at:][:min(shortRun, dst.Cols-at)])
		exponents := t.RowExponents[first+at:][:len(rows)]
		areOrdinary := setPowersOfTwo(scales[:len(rows)], exponents)
		run := kernel.Grid{Rows: dst.Rows, Cols: len(rows), Stride: dst.Stride, Data: dst.Data[at:]}
		kernel.Preferred().LoadBlock(&run, t.X.Data[rows[0]*t.X.Stride:], t.X.Stride, &centering, scales[:])
		if !areOrdinary {
			t.loadExtremeRows(dense.Matrix(run), first+at)
		}
		at += len(rows)
	}
}

// adjacent returns the start of the list in which each row follows the one before.
func adjacent(rows []int) []int {
	for i, row := range rows {
		if row != rows[0]+i {
			return rows[:i]
		}
	}
	return rows
}

// loadExtremeRows loads those rows whose product with the columns' scales alone might leave the range.
func (t *Table) loadExtremeRows(dst dense.Matrix, first int) {
	for i, e := range t.RowExponents[first:][:dst.Cols] {
		if isOrdinary(e) {
			continue
		}
		for j, v := range t.X.Row(t.Rows[first+i]) {
			dst.Set(j, i, Ldexp(v-t.Point[j]-t.Low[j], e+t.ColExponents[j]))
		}
	}
}

// setPowersOfTwo sets each scale whose exponent is ordinary, and reports whether all are.
func setPowersOfTwo(scales []float64, exponents []int) (areOrdinary bool) {
	areOrdinary = true
	for i, e := range exponents[:len(scales)] {
		if isOrdinary(e) {
			scales[i] = units.PowerOfTwo(e)
		} else {
			areOrdinary = false
		}
	}
	return areOrdinary
}

// loadGroup fills the rows of dst with those of a group.
func (t *Table) loadGroup(dst dense.Matrix, b *batch, group int) {
	for i := range b.Size {
		at := b.position(group, i)
		row := dst.Row(i)
		for j, v := range t.X.Row(t.Rows[at]) {
			row[j] = Ldexp(v-t.Point[j]-t.Low[j], t.RowExponents[at]+t.ColExponents[j])
		}
	}
}

// Restore returns the left factor for the table in its own units.
func (t *Table) Restore(l dense.Matrix) dense.Matrix {
	restored := t.memory.Matrix(l.Rows, l.Cols)
	ScaleColumns(restored, l, t.colScales)
	for j, exponent := range t.ColExponents {
		if isOrdinary(exponent) {
			continue
		}
		for i := range l.Rows { // the scale may be out of range itself
			restored.Set(i, j, Ldexp(l.At(i, j), exponent))
		}
	}
	return restored
}
