package vectors

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// Span is the subspace in which some rows lie, to within rounding, over the table's field.
type Span struct {
	// Dimension is the number of columns if the test failed, or if its context ended.
	Dimension int
	// IsClear says that the rows miss a direction, and that neither their units nor ill-conditioning explains it.
	IsClear bool

	null      dense.Matrix // the directions that they miss, in echelon form
	exponents []int        // the units of those directions
}

// span returns the span of some rows, as seen from the centre. With a the row
// nearest to the centre μ, that is the span of a − μ and the x_i − a. Unlike the
// x_i − μ, these are exact for ties, and keep their digits however far off μ is.
func (p *Problem) span(ctx context.Context, rows []int) Span {
	if linalg.MaxAbs(dense.FromSlice(1, p.X.Cols, p.Point)) == 0 {
		return spanOf(ctx, NewTable(p.Field, p.X, rows, Center{}, nil), p.Point, p.Linalg)
	}
	differences, at := p.differences(rows)
	anchor := p.X.Row(rows[at])
	for j, v := range anchor {
		differences.Set(at, j, p.deviation(v, j))
	}
	return p.spanOfAll(ctx, differences, anchor)
}

// Flat returns the least line, plane or higher flat that holds some rows, wherever the centre is.
func (p *Problem) Flat(ctx context.Context, rows []int) Span {
	differences, at := p.differences(rows)
	return p.spanOfAll(ctx, differences, p.X.Row(rows[at]))
}

// differences returns some rows less the one among them that is nearest to the centre, and its position.
func (t *Table) differences(rows []int) (differences dense.Matrix, nearest int) {
	least := math.MaxInt
	for i, row := range rows {
		size := t.magnitude(row)
		if size < least {
			nearest, least = i, size
		}
	}
	differences = dense.New(len(rows), t.X.Cols)
	anchor := t.X.Row(rows[nearest])
	for i, row := range rows {
		for j, v := range t.X.Row(row) {
			differences.Set(i, j, v-anchor[j])
		}
	}
	return differences, nearest
}

// spanOfAll leaves out the rows of zeros, which have no units.
func (p *Problem) spanOfAll(ctx context.Context, differences dense.Matrix, origin []float64) Span {
	rows, _ := SplitRows(differences, Center{}, nil)
	if len(rows) == 0 {
		n := differences.Cols
		return Span{IsClear: true, null: dense.Identity(n), exponents: make([]int, n)}
	}
	return spanOf(ctx, NewTable(p.Field, differences, rows, Center{}, nil), origin, p.Linalg)
}

// spanOf judges a table in canonical units. Its entries are differences between numbers of about the size of origin.
func spanOf(ctx context.Context, t *Table, origin []float64, w *linalg.Workspace) Span {
	n := t.Dim()
	parts := t.Field.Parts()
	canonical := units.NewCanonical(ctx, embed.Real, []dense.Matrix{t.sample()}, w)
	if canonical == nil {
		return Span{Dimension: n}
	}
	t.fitRows(canonical.Exponents[problem.Right], w)
	null, hasGap := t.nullSpace(ctx, origin, w)
	null, isBasis := witness.Echelon(ctx, null, make([]int, t.X.Cols))
	if null.Rows < parts || !isBasis {
		return Span{Dimension: n}
	}
	isClear := hasGap && null.Rows%parts == 0 && t.cancelsUnder(ctx, null, w)
	return Span{Dimension: n - null.Rows/parts, IsClear: isClear, null: null, exponents: t.ColExponents}
}

// nullSpace returns the directions in which the rows vanish to within rounding, and whether the rest are clear of it.
func (t *Table) nullSpace(ctx context.Context, origin []float64, w *linalg.Workspace) (null dense.Matrix, hasGap bool) {
	n := t.X.Cols
	c := dense.New(n, n)
	values := make([]float64, n)
	err := t.overBlocks(ctx, func(block dense.Matrix) error { return w.QRUpdate(c, linalg.General(block).T()) })
	typical := linalg.Norm(c) / math.Sqrt(float64(n))
	if err == nil {
		err = w.WithContext(ctx).Singular(values, c, c)
	}
	if err != nil {
		return null, false
	}
	offsets := t.offsets(origin)
	for i, value := range values {
		var offset float64
		for j, v := range c.Row(i) {
			offset = math.Hypot(offset, v*offsets.Data[j])
		}
		// Data may differ only in their last bits, so an offset can excuse no more than half the digits.
		excused := min(2*precise.Epsilon*offset, math.Sqrt(precise.Epsilon)*typical)
		level := witness.RoundingLevel(2*n)*typical + excused
		if value > level {
			return c.View(0, 0, i, n), value > witness.ClearGap*level
		}
	}
	return c, true
}

// cancelsUnder reports that each row's product with each direction is a sum whose terms cancel.
func (t *Table) cancelsUnder(ctx context.Context, null dense.Matrix, w *linalg.Workspace) bool {
	err := t.overBlocks(ctx, func(block dense.Matrix) error {
		return witness.Block{dense.Identity(block.Rows), null}.CheckCancellation(w, []dense.Matrix{block})
	})
	return err == nil
}

// overBlocks passes the table a few rows at a time, until visit fails or ctx ends.
// Complex rows come twice, the second time multiplied by i.
func (t *Table) overBlocks(ctx context.Context, visit func(block dense.Matrix) error) error {
	const blockRows = 128
	buffer := dense.New(min(blockRows, len(t.Rows)), t.X.Cols)
	columns := dense.New(buffer.Cols, buffer.Rows)
	for first := 0; first < len(t.Rows); first += blockRows {
		block := buffer.View(0, 0, min(blockRows, len(t.Rows)-first), t.X.Cols)
		loaded := columns.View(0, 0, block.Cols, block.Rows)
		t.Load(loaded, first)
		Transpose(block, loaded)
		for part := range t.Field.Parts() {
			for i := 0; i < block.Rows && part > 0; i++ {
				embed.Turn(block.Row(i), block.Row(i))
			}
			err := cmp.Or(ctx.Err(), visit(block))
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// offsets returns the column norms of a table, in these units, that has origin in every row.
// Rounding errors are relative to the numbers as given, so a far origin makes them larger.
func (t *Table) offsets(origin []float64) dense.Matrix {
	highest := slices.Max(t.RowExponents)
	var sum float64
	for _, e := range t.RowExponents {
		sum += Ldexp(1, 2*(e-highest))
	}
	offsets := t.offsetsOfRow(origin, highest)
	linalg.Scale(offsets, math.Sqrt(sum))
	return offsets
}

// offsetsOfRow is [Table.offsets] for one row with the given exponent.
func (t *Table) offsetsOfRow(origin []float64, exponent int) dense.Matrix {
	offsets := t.memory.Matrix(1, len(origin))
	for j, c := range origin {
		if t.Field == embed.Complex { // the column also holds the other part, in the rows multiplied by i
			c = math.Hypot(c, origin[j^1])
		}
		offsets.Data[j] = Ldexp(c, exponent+t.ColExponents[j])
	}
	return offsets
}
