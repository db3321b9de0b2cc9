package balance

import (
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/internal/arena"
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
		kept[side] = arena.Slice[int](a.Memory, len(all))[:0]
		positive[side] = a.Memory.Floats(len(all))[:0]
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
	memory := whole.Memory
	r.Row = spreadOver(memory.Floats(whole.Rows), s[0], r.Row)
	r.Col = spreadOver(memory.Floats(whole.Cols), s[1], r.Col)
	r.LogRow = spreadOver(memory.Repeat(math.Inf(-1), whole.Rows), s[0], r.LogRow)
	r.LogCol = spreadOver(memory.Repeat(math.Inf(-1), whole.Cols), s[1], r.LogCol)
	if !whole.IsDense() {
		return
	}
	scaled := memory.Matrix(whole.Rows, whole.Cols)
	for at, i := range s[0] {
		for e, j := range s[1] {
			scaled.Set(i, j, r.Scaled.At(at, e))
		}
	}
	r.Scaled = scaled
}

func spreadOver(all []float64, places []int, values []float64) []float64 {
	for at, i := range places {
		all[i] = values[at]
	}
	return all
}
