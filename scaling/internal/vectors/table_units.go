package vectors

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

// KeepInRange leaves the table as it is, unless it is very large or small as a whole.
func (t *Table) KeepInRange() {
	inRange := units.InRange(t.memory, t.X)
	t.setColumns(inRange.Exponents[problem.Right])
	for i := range t.RowExponents {
		t.RowExponents[i] = inRange.Exponents[problem.Left][0]
	}
}

// Balance chooses units for columns and rows. The columns' come from balancing
// a sample of rows, which a few outliers cannot sway as they would a maximum.
func (t *Table) Balance(ctx context.Context, w *linalg.Workspace) {
	balanced := units.BalanceIn(ctx, t.memory, t.sample())
	t.fitRows(balanced.Exponents[problem.Right], w)
}

// fitRows takes the columns' units from a sample, and chooses those of the rows.
func (t *Table) fitRows(columns []int, w *linalg.Workspace) {
	for j := range t.ColExponents {
		t.ColExponents[j] = columns[t.column(j)]
	}
	t.setColumns(t.ColExponents)
	t.BalanceRows(w)
	t.raiseSmallColumns()
}

// raiseSmallColumns raises any column that the sample missed, and that is now small in every row.
func (t *Table) raiseSmallColumns() {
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

func (t *Table) setColumns(exponents []int) {
	t.ColExponents = exponents
	for j, exponent := range exponents {
		t.colScales[j] = Ldexp(1, exponent)
	}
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
	largest := t.magnitude(t.Rows[i])
	if largest > noExponent/2 {
		t.RowExponents[i] = -largest
	}
}

// magnitude returns about log₂ of the largest entry in a row of X, less the centre and in the columns' units.
func (t *Table) magnitude(row int) int {
	x := t.X.Data[row*t.X.Stride:][:t.X.Cols]
	point, low, scales := t.Point[:len(x)], t.Low[:len(x)], t.colScales[:len(x)]
	var peak uint64 // without its sign, a float64 sorts like its bits
	for j, v := range x {
		peak = max(peak, math.Float64bits((v-point[j]-low[j])*scales[j])<<1)
	}
	e := int(peak>>53) - 1022
	if isOrdinary(e) { // no product or scale that left the range can matter
		return e
	}
	largest := noExponent
	for j, v := range x {
		largest = max(largest, exponent(v-point[j]-low[j])+t.ColExponents[j])
	}
	return largest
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
		e := exponent(peak)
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
