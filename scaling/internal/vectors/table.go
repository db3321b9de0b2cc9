package vectors

import (
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

// Center is a point that float64 may hold only roughly, such as a mean. A nil slice is zeros.
type Center struct {
	// Point + Low is the point, and Point the float64 nearest to it.
	Point, Low []float64
	// Slack is how far an entry may be from the point's, and count as equal to it.
	Slack []float64
}

// filled returns a copy in which every slice has n entries.
func (c Center) filled(n int, memory *arena.Arena) Center {
	all := memory.Floats(3 * n)
	full := Center{Point: all[:n:n], Low: all[n : 2*n : 2*n], Slack: all[2*n:]}
	copy(full.Point, c.Point)
	copy(full.Low, c.Low)
	copy(full.Slack, c.Slack)
	return full
}

// differs reports that v is beyond the slack from the centre's entry j.
func (c *Center) differs(v float64, j int) bool { return math.Abs(v-c.Point[j]-c.Low[j]) > c.Slack[j] }

// deviation returns v less the centre's entry j, or 0 if that is within the slack.
func (c *Center) deviation(v float64, j int) float64 {
	if !c.differs(v, j) {
		return 0
	}
	return v - c.Point[j] - c.Low[j]
}

// isAt reports a row that counts as equal to the centre.
func (c *Center) isAt(row []float64) bool {
	for j, v := range row {
		if c.differs(v, j) {
			return false
		}
	}
	return true
}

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

// SplitRows separates the rows at the centre from the others.
func SplitRows(x dense.Matrix, center Center, memory *arena.Arena) (others, atCenter []int) {
	others = arena.Slice[int](memory, x.Rows)[:0]
	center = center.filled(x.Cols, memory)
	for i := range x.Rows {
		row := x.Data[i*x.Stride:]
		differsAtOnce := center.differs(row[0], 0)
		if differsAtOnce || !center.isAt(row[:x.Cols]) {
			others = append(others, i)
		} else {
			atCenter = append(atCenter, i)
		}
	}
	return others, atCenter
}

func (t *Table) setColumns(exponents []int) {
	t.ColExponents = exponents
	for j, exponent := range exponents {
		t.colScales[j] = Ldexp(1, exponent)
	}
}

// exponent returns about log₂|v|, and a very low number for 0.
func exponent(v float64) int {
	if biased := int(math.Float64bits(v) >> 52 & 0x7ff); biased != 0 {
		return biased - 1022
	}
	if v == 0 {
		return noExponent
	}
	_, e := math.Frexp(v)
	return e
}

const (
	noExponent = -1 << 20
	small      = -8 // the exponent below which an entry is small beside 1
	ordinary   = 40 // exponents up to this size are far from the ends of the range
)

func isOrdinary(exponent int) bool { return -ordinary <= exponent && exponent <= ordinary }

// magnitude returns about log₂ of the largest entry in a row of X, less the centre and in the columns' units.
func (t *Table) magnitude(row int) int {
	x := t.X.Data[row*t.X.Stride:][:t.X.Cols]
	point, low, scales := t.Point[:len(x)], t.Low[:len(x)], t.colScales[:len(x)]
	var peak uint64 // without its sign, a float64 sorts like its bits
	for j, v := range x {
		peak = max(peak, math.Float64bits((v-point[j]-low[j])*scales[j])<<1)
	}
	if e := int(peak>>53) - 1022; isOrdinary(e) { // no product or scale that left the range can matter
		return e
	}
	largest := noExponent
	for j, v := range x {
		largest = max(largest, exponent(v-point[j]-low[j])+t.ColExponents[j])
	}
	return largest
}

// BalanceRows brings the largest entry of each row near 1.
func (t *Table) BalanceRows(w *linalg.Workspace) {
	OverBands(w, len(t.Rows), t.X.Cols, rowBalancing{t})
}

type rowBalancing struct{ *Table }

func (t rowBalancing) DoBand(_, first, end int) {
	for i := first; i < end; i++ {
		t.balanceRow(i)
	}
}

func (t *Table) balanceRow(i int) {
	t.RowExponents[i] = 0
	if largest := t.magnitude(t.Rows[i]); largest > noExponent/2 {
		t.RowExponents[i] = -largest
	}
}

// loadAndBalanceRows is [Table.BalanceRows] and then [Table.Load], for rows that are still in their own units.
// It overwrites scratch, which has an entry for each.
func (t *Table) loadAndBalanceRows(dst dense.Matrix, first int, scratch []float64) {
	t.Load(dst, first)
	clear(scratch)
	for j := range dst.Rows {
		kernel.Preferred().RaisePeaks(scratch, dst.Data[j*dst.Stride:])
	}
	exponents := t.RowExponents[first:][:len(scratch)]
	for i, peak := range scratch {
		e := int(math.Float64bits(peak)>>52) - 1022
		if isOrdinary(e) {
			exponents[i] = -e
			scratch[i] = units.PowerOfTwo(-e)
			continue
		}
		t.balanceRow(first + i)
		t.Load(dst.View(0, i, dst.Rows, 1), first+i)
		scratch[i] = 1
	}
	ScaleColumns(dst, dst, scratch)
}

// Balance chooses units for columns and rows. The columns' come from balancing
// a sample of rows, which a few outliers cannot sway as they would a maximum.
func (t *Table) Balance(ctx context.Context, w *linalg.Workspace) {
	t.fitRows(units.BalanceIn(ctx, t.memory, t.sample()).Exponents[problem.Right], w)
}

// isEven reports a sample of ordinary size in which no row or column is more than half small, beside each row's
// largest. A block that forbids a scaling takes more than half of the rows or of the columns, so none is small here.
func (t *Table) isEven() bool {
	n, count := t.Dim(), t.sampleRows()
	inColumn := arena.Slice[int](t.memory, n)
	sizes := t.memory.Floats(n)
	for s := range count {
		row := t.sampled(s, count)
		least, greatest := t.extremes(row)
		peak := exponent(greatest)
		if !isOrdinary(peak) {
			return false
		}
		level := units.PowerOfTwo(peak + small)
		if least >= level {
			continue
		}
		t.measure(sizes, row)
		inRow := 0
		for j, size := range sizes {
			if size < level {
				inRow++
				inColumn[j]++
			}
		}
		if 2*inRow > n {
			return false
		}
	}
	return 2*slices.Max(inColumn) <= count
}

// sampleSize returns the most rows in a sample of a table with n columns.
func sampleSize(n int) int { return max(256, 2*n) }

func (t *Table) sampleRows() int { return min(len(t.Rows), sampleSize(t.Dim())) }

// sample returns the magnitudes in some evenly spaced rows.
func (t *Table) sample() dense.Matrix {
	sample := t.memory.Matrix(t.sampleRows(), t.Dim())
	for s := range sample.Rows {
		t.measure(sample.Row(s), t.sampled(s, sample.Rows))
	}
	return sample
}

// sampled returns number s among count evenly spaced rows of X.
func (t *Table) sampled(s, count int) []float64 {
	if k := len(t.Rows); count < k {
		s = int(int64(s) * int64(k) / int64(count))
	}
	return t.X.Data[t.Rows[s]*t.X.Stride:][:t.X.Cols]
}

// extremes returns the least and the greatest magnitude in a row of X less the centre.
func (t *Table) extremes(row []float64) (least, greatest float64) {
	point, low := t.Point[:len(row)], t.Low[:len(row)]
	var lowest, highest uint64 = math.MaxUint64, 0 // without its sign, a float64 sorts like its bits
	for j, v := range row {
		bits := math.Float64bits(v-point[j]-low[j]) << 1
		lowest = min(lowest, bits)
		highest = max(highest, bits)
	}
	return math.Float64frombits(lowest >> 1), math.Float64frombits(highest >> 1)
}

// measure sets sizes to the magnitudes in a row of X less the centre. That of a complex entry is its larger part.
func (t *Table) measure(sizes, row []float64) {
	clear(sizes)
	for j, v := range row {
		if size := math.Abs(v - t.Point[j] - t.Low[j]); size > sizes[t.column(j)] {
			sizes[t.column(j)] = min(size, math.MaxFloat64)
		}
	}
}

// fitRows takes the columns' units from a sample, and chooses those of the rows.
func (t *Table) fitRows(columns []int, w *linalg.Workspace) {
	for j := range t.ColExponents {
		t.ColExponents[j] = columns[t.column(j)]
	}
	t.setColumns(t.ColExponents)
	t.BalanceRows(w)

	// Raise any column that the sample missed, and that is now small in every row.
	parts := t.Field.Parts()
	for j := 0; j < t.X.Cols; j += parts {
		largest := noExponent
		for i := 0; i < len(t.Rows) && largest+t.ColExponents[j] < small; i++ {
			for part := j; part < j+parts; part++ {
				entry := t.X.At(t.Rows[i], part) - t.Point[part] - t.Low[part]
				largest = max(largest, exponent(entry)+t.RowExponents[i])
			}
		}
		if largest > noExponent/2 && largest+t.ColExponents[j] < small {
			t.ColExponents[j] = min(-largest, 1000)
			t.ColExponents[j+parts-1] = t.ColExponents[j]
		}
	}
	t.setColumns(t.ColExponents)
}

// KeepInRange leaves the table as it is, unless it is very large or small as a whole.
func (t *Table) KeepInRange() {
	inRange := units.InRangeIn(t.memory, t.X)
	t.setColumns(inRange.Exponents[problem.Right])
	for i := range t.RowExponents {
		t.RowExponents[i] = inRange.Exponents[problem.Left][0]
	}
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

// Ldexp is [math.Ldexp], but quick where 2^exponent is a normal float64.
func Ldexp(v float64, exponent int) float64 {
	scale := units.PowerOfTwo(exponent)
	if scale == 0 {
		return math.Ldexp(v, exponent)
	}
	return v * scale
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
