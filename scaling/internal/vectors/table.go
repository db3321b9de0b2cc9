package vectors

import (
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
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
func (c Center) filled(n int) Center {
	for _, part := range []*[]float64{&c.Point, &c.Low, &c.Slack} {
		*part = append(slices.Clone(*part), make([]float64, n-len(*part))...)
	}
	return c
}

// deviation returns v less the centre's entry j, or 0 if that is within the slack.
func (c *Center) deviation(v float64, j int) float64 {
	if d := v - c.Point[j] - c.Low[j]; math.Abs(d) > c.Slack[j] {
		return d
	}
	return 0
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
}

// NewTable returns the table in its own units.
func NewTable(field embed.Field, x dense.Matrix, rows []int, center Center) *Table {
	t := &Table{Field: field, X: x, Rows: rows, Center: center.filled(x.Cols), RowExponents: make([]int, len(rows))}
	t.setColumns(make([]int, x.Cols))
	return t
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
func SplitRows(x dense.Matrix, center Center) (others, atCenter []int) {
	others, center = make([]int, 0, x.Rows), center.filled(x.Cols)
rows:
	for i := range x.Rows {
		for j, v := range x.Row(i) {
			if center.deviation(v, j) != 0 {
				others = append(others, i)
				continue rows
			}
		}
		atCenter = append(atCenter, i)
	}
	return others, atCenter
}

func (t *Table) setColumns(exponents []int) {
	t.ColExponents, t.colScales = exponents, make([]float64, len(exponents))
	for j, exponent := range exponents {
		t.colScales[j] = math.Ldexp(1, exponent)
	}
}

// exponent returns about log₂|v|, and a very low number for 0.
func exponent(v float64) int {
	if biased := int(math.Float64bits(v) >> 52 & 0x7ff); biased != 0 {
		return biased - 1022
	} else if v == 0 {
		return noExponent
	}
	_, e := math.Frexp(v)
	return e
}

const noExponent = -1 << 20

// magnitude returns about log₂ of the largest entry in a row of X, less the centre and in the columns' units.
func (t *Table) magnitude(row int) int {
	largest := noExponent
	for j, v := range t.X.Row(row) {
		largest = max(largest, exponent(v-t.Point[j]-t.Low[j])+t.ColExponents[j])
	}
	return largest
}

// BalanceRows brings the largest entry of each row near 1.
func (t *Table) BalanceRows() {
	for i, row := range t.Rows {
		t.RowExponents[i] = 0
		if largest := t.magnitude(row); largest > noExponent/2 {
			t.RowExponents[i] = -largest
		}
	}
}

// Balance chooses units for columns and rows. The columns' come from balancing
// a sample of rows, which a few outliers cannot sway as they would a maximum.
func (t *Table) Balance(ctx context.Context) {
	t.fitRows(units.Balance(ctx, t.sample()).Exponents[problem.Right])
}

// sample returns the magnitudes in some evenly spaced rows. That of a complex entry is its larger part.
func (t *Table) sample() dense.Matrix {
	k, n := len(t.Rows), t.Dim()
	sample := dense.New(min(k, max(256, 2*n)), n)
	for s := range sample.Rows {
		for j, v := range t.X.Row(t.Rows[int64(s)*int64(k)/int64(sample.Rows)]) {
			entry := &sample.Row(s)[t.column(j)]
			*entry = max(*entry, min(math.Abs(v-t.Point[j]-t.Low[j]), math.MaxFloat64))
		}
	}
	return sample
}

// fitRows takes the columns' units from a sample, and chooses those of the rows.
func (t *Table) fitRows(columns []int) {
	for j := range t.ColExponents {
		t.ColExponents[j] = columns[t.column(j)]
	}
	t.setColumns(t.ColExponents)
	t.BalanceRows()

	// Raise any column that the sample missed, and that is now small in every row.
	largest := slices.Repeat([]int{noExponent}, t.X.Cols)
	for i, row := range t.Rows {
		for j, v := range t.X.Row(row) {
			largest[j] = max(largest[j], exponent(v-t.Point[j]-t.Low[j])+t.RowExponents[i])
		}
	}
	parts := t.Field.Parts()
	for j := range largest {
		if e := slices.Max(largest[j-j%parts:][:parts]); e > noExponent/2 && e+t.ColExponents[j] < -8 {
			t.ColExponents[j] = min(-e, 1000)
		}
	}
	t.setColumns(t.ColExponents)
}

// KeepInRange leaves the table as it is, unless it is very large or small as a whole.
func (t *Table) KeepInRange() {
	inRange := units.InRange(t.X)
	t.setColumns(inRange.Exponents[problem.Right])
	for i := range t.RowExponents {
		t.RowExponents[i] = inRange.Exponents[problem.Left][0]
	}
}

// Load fills dst with the rows from first on.
func (t *Table) Load(dst dense.Matrix, first int) {
	for i := range dst.Rows {
		out, e := dst.Row(i), t.RowExponents[first+i]
		in, scales := t.X.Row(t.Rows[first+i])[:len(out)], t.colScales[:len(out)]
		point, low := t.Point[:len(out)], t.Low[:len(out)]
		if e < -40 || e > 40 { // the product with the column's scale alone might leave the range
			for j, v := range in {
				out[j] = math.Ldexp(v-point[j]-low[j], e+t.ColExponents[j])
			}
			continue
		}
		scale := units.PowerOfTwo(e)
		for j, v := range in {
			out[j] = (v - point[j] - low[j]) * scales[j] * scale
		}
	}
}

// Restore returns the left factor for the table in its own units.
func (t *Table) Restore(l dense.Matrix) dense.Matrix { return t.units().Restore(problem.Left, l) }

func (t *Table) units() *units.Units { return &units.Units{Exponents: [2][]int{t.ColExponents}} }
