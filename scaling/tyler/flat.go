package tyler

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// blameFlat restates the failure of a joint estimate whose centre ran into a flat with more than its
// share of the rows. That is a breakdown and no verdict, since it proves nothing about another centre.
func (p *equation) blameFlat(ctx context.Context, result *Result, err error) error {
	var suspects [][]int
	switch {
	case err == nil || p.shrink > 0:
	case result.Fault != nil && len(result.Fault.Rows) > 0:
		_, atCenter := vectors.SplitRows(p.X, vectors.Center{Point: result.Center})
		suspects, result.Fault = [][]int{slices.Sorted(slices.Values(slices.Concat(result.Fault.Rows, atCenter)))}, nil
		err = ending.Stop(&result.Report, scaling.Breakdown, "the joint centre ran into a point that has no shape: seen from there, "+
			p.Labels.Rows(suspects[0]...)+" lie in a subspace that holds more than its share of the rows")
	case result.Status != scaling.NotScalable && result.Status != scaling.Canceled:
		suspects = p.nearRows()
	}
	k, n := p.X.Rows, p.Dim()
	for _, rows := range suspects {
		if ctx.Err() != nil {
			return interrupt(ctx, &result.Report)
		}
		flat := p.Flat(ctx, rows)
		if d := flat.Dimension; flat.IsClear && d > 0 && int64(len(rows))*int64(n) > int64(k)*int64(d) {
			place := cmp.Or(map[int]string{1: "on a line", 2: "in a plane"}[d], fmt.Sprint("in a flat of dimension ", d))
			return ending.Stop(&result.Report, scaling.Breakdown, fmt.Sprintf(
				"%d of the %d rows lie %s (%s), and the joint centre ran into it: no shape exists around a centre there, "+
					"since a subspace of dimension %d may hold only the share %[5]d/%d of the rows",
				len(rows), k, place, p.Labels.Rows(rows...), d, n))
		}
	}
	return err
}

// nearRows returns the sets of rows that are far nearer to the centre than all others, largest
// first. As the shape collapses onto a flat, the distances of the rows outside it grow without end.
func (p *equation) nearRows() (sets [][]int) {
	const farther = 100
	order := indices.Range(len(p.nearness))
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(p.nearness[j], p.nearness[i]) })
	for count := len(order) - 1; count > 1; count-- {
		if p.nearness[order[count-1]] > farther*p.nearness[order[count]] {
			sets = append(sets, slices.Sorted(slices.Values(order[:count])))
		}
	}
	return sets
}
