package balance

import (
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/cells"
)

// subset lists the rows and columns that have a positive target. It is nil when all do.
type subset [2][]int

func (s subset) isWhole() bool { return s[0] == nil }

func withoutZeroTargets(ctx context.Context, a *cells.Input, sums targets) (*cells.Input, targets, subset) {
	var kept subset
	if !slices.Contains(sums[0], 0) && !slices.Contains(sums[1], 0) {
		return a, sums, kept
	}
	var positive targets
	for side, all := range sums {
		for i, v := range all {
			if v > 0 {
				kept[side] = append(kept[side], i)
				positive[side] = append(positive[side], v)
			}
		}
	}
	a = a.Restricted(kept)
	a.Survey(ctx) // it has passed as a whole
	return a, positive, kept
}

func (s subset) original(side, i int) int {
	if s.isWhole() {
		return i
	}
	return s[side][i]
}

func (s subset) fault(lines [2][]int) *scaling.Fault {
	for side, list := range lines {
		for at, i := range list {
			list[at] = s.original(side, i)
		}
	}
	return &scaling.Fault{Rows: lines[0], Columns: lines[1]}
}

// spread puts a result back among the rows and columns of the whole matrix. Those left out get the factor 0.
func (s subset) spread(r *Result, whole *cells.Input) {
	if s.isWhole() {
		return
	}
	r.Row = spreadOver(s[0], r.Row, whole.Rows, 0)
	r.Col = spreadOver(s[1], r.Col, whole.Cols, 0)
	r.LogRow = spreadOver(s[0], r.LogRow, whole.Rows, math.Inf(-1))
	r.LogCol = spreadOver(s[1], r.LogCol, whole.Cols, math.Inf(-1))
	if !whole.IsDense() {
		return
	}
	scaled := dense.New(whole.Rows, whole.Cols)
	for at, i := range s[0] {
		for e, j := range s[1] {
			scaled.Set(i, j, r.Scaled.At(at, e))
		}
	}
	r.Scaled = scaled
}

func spreadOver(places []int, values []float64, length int, filler float64) []float64 {
	all := slices.Repeat([]float64{filler}, length)
	for at, i := range places {
		all[i] = values[at]
	}
	return all
}
