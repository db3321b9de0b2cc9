package vectors

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// Refute implements [problem.Problem]. For vectors, a witness is a subspace of
// dimension d that holds more than the share d/n of them.
func (p *Problem) Refute(
	ctx context.Context, iteration int, factors []*problem.Factor, grams []dense.Matrix,
) problem.Verdict {
	if iteration == 0 {
		if len(p.Rows) < p.Dim() {
			return p.refuteByCount(ctx)
		}
		return problem.Verdict{}
	}
	noise := precise.Epsilon * p.growth(factors[problem.Left], factors[problem.Right].Data)
	isDue := p.divergence.Observe(iteration, noise)
	if iteration == 1 && p.mayBeSingular(noise) {
		return p.refuteByRank(ctx)
	}
	if isDue {
		return p.refuteByCrowding(ctx, grams[problem.Right].Data)
	}
	return problem.Verdict{}
}

// Settle implements [problem.Problem]. The rows' sizes play no part, so no other form is easier.
func (p *Problem) Settle(context.Context, float64, problem.Decider) (problem.Verdict, string) {
	return problem.Verdict{}, ""
}

// mayBeSingular takes the first sweep's noise, and adds that of the numbers as given, offsets and all.
func (p *Problem) mayBeSingular(noise float64) bool {
	isInDoubt := func(offsets dense.Matrix, rows int) bool {
		var asGiven witness.Divergence
		asGiven.Observe(1, noise*(1+linalg.Norm(offsets)/math.Sqrt(float64(rows))))
		return asGiven.MayBeSingular()
	}
	nearest := p.offsetsOfRow(p.Point, slices.Max(p.RowExponents)) // no row's are larger, and they cost no pass
	return isInDoubt(nearest, 1) && isInDoubt(p.offsets(p.Point), len(p.Rows))
}

// rank returns the span of all the rows.
func (p *Problem) rank(ctx context.Context) Span {
	if p.IsCenterFree {
		return p.Flat(ctx, p.Rows)
	}
	return p.span(ctx, p.Rows)
}

func (p *Problem) refuteByCount(ctx context.Context) problem.Verdict {
	const quickColumns = 300 // beyond this, the exact rank is not worth its n³ rotations
	k, n := len(p.Rows), p.Dim()
	reason := fmt.Sprintf("the rank is at most %d", k)
	p.Fault = &scaling.Fault{}
	if n <= quickColumns {
		span := p.rank(ctx)
		if span.IsClear {
			p.Fault, reason = p.describeRank(span)
		}
	}
	return problem.Against(true, fmt.Sprintf("there are fewer rows (%d) than columns (%d): %s", k, n, reason))
}

func (p *Problem) refuteByRank(ctx context.Context) problem.Verdict {
	span := p.rank(ctx)
	if span.Dimension == p.Dim() {
		return problem.Verdict{}
	}
	fault, reason := p.describeRank(span)
	if span.IsClear {
		p.Fault = fault
	}
	return problem.Against(span.IsClear, reason)
}

func (p *Problem) describeRank(span Span) (*scaling.Fault, string) {
	null := span.null
	columns := witness.Support(null, 0)
	cause := "a linear dependence among"
	if len(columns) == null.Rows {
		cause = "no variation in"
	}
	for i, j := range columns {
		columns[i] = p.column(j)
	}
	columns = slices.Compact(columns)
	reason := fmt.Sprintf("the table has rank %d, not %d, with %s %s",
		span.Dimension, p.Dim(), cause, p.Labels.Columns(columns...))
	return &scaling.Fault{Columns: columns}, reason
}

// refuteByCrowding looks at the shortest vectors of the working copy. The left
// condition holds, so vectors in a subspace of dimension d share a squared length of
// at most d/n; among the sets that fit this, it tests the one at the widest gap.
func (p *Problem) refuteByCrowding(ctx context.Context, lengths []float64) problem.Verdict {
	k, n := int64(len(lengths)), int64(p.Dim())
	if p.order == nil {
		p.order = arena.Slice[int](p.Memory(), len(lengths))
	}
	order := p.order
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(lengths[i], lengths[j]), i-j) })
	var best int64
	var sum, widest float64
	for count := int64(1); count < k; count++ {
		sum += lengths[order[count-1]]
		room := float64((count*n-1)/k) / float64(n) // in the largest subspace that so many would crowd
		fair := float64(count) / float64(k)
		gap := lengths[order[count]] - lengths[order[count-1]]
		if sum <= room+(fair-room)/2 && gap > widest {
			best, widest = count, gap
		}
	}
	if best == 0 {
		return problem.Verdict{}
	}
	rows := order[:best]
	for i, index := range rows {
		rows[i] = p.Rows[index]
	}
	slices.Sort(rows)
	span := p.span(ctx, rows)
	if best*n <= int64(span.Dimension)*k {
		return problem.Verdict{}
	}
	if span.IsClear {
		p.Fault = &scaling.Fault{Rows: slices.Clone(rows)}
	}
	return problem.Against(span.IsClear, fmt.Sprintf(
		"%s lie in a subspace of dimension %d: that is %d of %d rows, more than its share %[2]d/%[5]d",
		p.Labels.Rows(rows...), span.Dimension, best, k, n))
}
