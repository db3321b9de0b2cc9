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
	if err == nil || p.shrink > 0 {
		return err
	}
	var suspects [][]int
	switch {
	case result.Fault != nil && len(result.Fault.Rows) > 0:
		_, atCenter := vectors.SplitRows(p.X, vectors.Center{Point: result.Center}, nil)
		crowd := slices.Concat(result.Fault.Rows, atCenter)
		slices.Sort(crowd)
		suspects = [][]int{crowd}
		result.Fault = nil
		message := "the joint centre ran into a point that has no shape: seen from there, " +
			p.Labels.Rows(crowd...) + " lie in a subspace that holds more than its share of the rows"
		err = ending.Stop(&result.Report, scaling.Breakdown, message)
	case result.Status != scaling.NotScalable && result.Status != scaling.Canceled:
		suspects = p.nearRows()
	}
	k, n := int64(p.X.Rows), int64(p.Dim())
	for _, rows := range suspects {
		if ctx.Err() != nil {
			return ending.Interrupt(ctx, &result.Report)
		}
		flat := p.Flat(ctx, rows)
		isCrowded := int64(len(rows))*n > k*int64(flat.Dimension)
		if flat.IsClear && flat.Dimension > 0 && isCrowded {
			return ending.Stop(&result.Report, scaling.Breakdown, p.describeFlat(rows, flat.Dimension))
		}
	}
	return err
}

func (p *equation) describeFlat(rows []int, dimension int) string {
	place := fmt.Sprint("in a flat of dimension ", dimension)
	switch dimension {
	case 1:
		place = "on a line"
	case 2:
		place = "in a plane"
	}
	return fmt.Sprintf(
		"%d of the %d rows lie %s (%s), and the joint centre ran into it: no shape exists around a centre there, "+
			"since a subspace of dimension %d may hold only the share %[5]d/%d of the rows",
		len(rows), p.X.Rows, place, p.Labels.Rows(rows...), dimension, p.Dim())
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
