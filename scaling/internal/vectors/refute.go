package vectors

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/operator"
	"github.com/opscale/opscale/scaling/internal/special"
)

// Refute implements [operator.Problem]. For vectors, a witness is a subspace of
// dimension d that holds more than the share d/n of them.
func (p *Problem) Refute(_ context.Context, iteration int, factors [2]*operator.Factor, lengths dense.Matrix) *operator.Verdict {
	if iteration == 0 {
		if len(p.Rows) < p.X.Cols {
			return p.refuteByCount()
		}
		return nil
	}
	noise := operator.Epsilon * p.growth(factors)
	if iteration == 1 {
		noise *= 1 + linalg.Norm(p.offsets())/math.Sqrt(float64(len(p.Rows)))
	}
	isDue := p.divergence.Observe(iteration, noise)
	if iteration == 1 && p.divergence.MayBeSingular() {
		return p.refuteByRank()
	} else if isDue {
		return p.refuteByCrowding(lengths.Data)
	}
	return nil
}

// offsets returns, for each column, the norm of the centre's part in it. Rounding
// errors are relative to the numbers as given, so a far centre makes them larger.
func (t *Table) offsets() dense.Matrix {
	highest := slices.Max(t.RowExponents)
	var sum float64
	for _, e := range t.RowExponents {
		sum += math.Ldexp(1, 2*(e-highest))
	}
	offsets := dense.New(1, len(t.Center))
	for j, c := range t.Center {
		offsets.Data[j] = math.Ldexp(c, highest+t.ColExponents[j]) * math.Sqrt(sum)
	}
	return offsets
}

// nullSpace returns the directions in which the given rows vanish to within
// rounding, once balanced on their own, and whether the others are clear of it.
func (p *Problem) nullSpace(rows []int) (null dense.Matrix, hasGap bool) {
	const blockRows = 256
	n, t := p.X.Cols, NewTable(p.X, rows, p.Center)
	t.Balance()
	c, values, block := dense.New(n, n), make([]float64, n), dense.New(blockRows, n)
	for first := 0; first < len(rows); first += blockRows {
		part := block.View(0, 0, min(blockRows, len(rows)-first), n)
		t.Load(part, first)
		if p.Linalg.QRUpdate(c, linalg.General(part).T()) != nil {
			return null, false
		}
	}
	typical, offsets := linalg.Norm(c)/math.Sqrt(float64(n)), t.offsets()
	if p.Linalg.Singular(values, c, c) != nil {
		return null, false
	}
	for i, value := range values {
		var offset float64
		for j, v := range c.Row(i) {
			offset = math.Hypot(offset, v*offsets.Data[j])
		}
		if level := operator.RoundingLevel(2*n)*typical + 2*operator.Epsilon*offset; value > level {
			return c.View(0, 0, i, n), value > operator.ClearGap*level
		}
	}
	return c, true
}

func (p *Problem) refuteByCount() *operator.Verdict {
	const quickColumns = 300 // beyond this, the exact rank is not worth its n³ rotations
	k, n := len(p.Rows), p.X.Cols
	reason := fmt.Sprintf("the rank is at most %d", k)
	p.Fault = &scaling.Fault{}
	if n <= quickColumns {
		if null, _ := p.nullSpace(p.Rows); null.Rows > 0 {
			p.Fault, reason = describeRank(null)
		}
	}
	return &operator.Verdict{IsProof: true, Reason: fmt.Sprintf("there are fewer rows (%d) than columns (%d): %s", k, n, reason)}
}

func (p *Problem) refuteByRank() *operator.Verdict {
	null, hasGap := p.nullSpace(p.Rows)
	if null.Rows == 0 {
		return nil
	}
	fault, reason := describeRank(null)
	if hasGap {
		p.Fault = fault
	}
	return &operator.Verdict{IsProof: hasGap, Reason: reason}
}

func describeRank(null dense.Matrix) (*scaling.Fault, string) {
	columns, cause := special.Involved(null), "a linear dependence among"
	if len(columns) == null.Rows {
		cause = "no variation in"
	}
	return &scaling.Fault{Columns: columns},
		fmt.Sprintf("the table has rank %d, not %d, with %s %s", null.Cols-null.Rows, null.Cols, cause, operator.Enumerate("column", columns))
}

// refuteByCrowding looks at the shortest vectors of the working copy. The left
// condition holds, so vectors in a subspace of dimension d share a squared length of
// at most d/n; among the sets that fit this, it tests the one at the widest gap.
func (p *Problem) refuteByCrowding(lengths []float64) *operator.Verdict {
	k, n := int64(len(lengths)), int64(p.X.Cols)
	order := operator.Range(len(lengths))
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(lengths[i], lengths[j]), i-j) })
	var best int64
	var sum, widest float64
	for count := int64(1); count < k; count++ {
		sum += lengths[order[count-1]]
		room, fair := float64((count*n-1)/k)/float64(n), float64(count)/float64(k)
		if gap := lengths[order[count]] - lengths[order[count-1]]; sum <= room+(fair-room)/2 && gap > widest {
			best, widest = count, gap
		}
	}
	if best == 0 {
		return nil
	}
	rows := order[:best]
	for i, index := range rows {
		rows[i] = p.Rows[index]
	}
	slices.Sort(rows)
	null, hasGap := p.nullSpace(rows)
	dimension := n - int64(null.Rows)
	if best*n <= dimension*k {
		return nil
	}
	if hasGap {
		p.Fault = &scaling.Fault{Rows: rows}
	}
	return &operator.Verdict{IsProof: hasGap, Reason: fmt.Sprintf(
		"%s lie in a subspace of dimension %d: that is %d of %d rows, more than its share %[2]d/%[5]d",
		operator.Enumerate("row", rows), dimension, best, k, n)}
}
