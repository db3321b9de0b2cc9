package balance

import (
	"context"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/indices"
)

// checked refuses what cannot be balanced, and returns the surveyed input. It reads no more entries once ctx has ended.
func checked(ctx context.Context, a *cells.Input, options *Options) (*cells.Input, error) {
	if a.Reg != 0 && !isUsableTotal(a.Reg) {
		return nil, ending.Invalid(fmt.Sprintf("the regularization is %g; it must be positive and finite", a.Reg))
	}
	err := options.Validate()
	if err != nil {
		return nil, err
	}
	if a.Rows == 0 || a.Cols == 0 {
		return nil, ending.Invalid(fmt.Sprintf("the matrix is empty (%dx%d)", a.Rows, a.Cols))
	}
	if int64(a.Rows)+int64(a.Cols) >= math.MaxInt32 {
		return nil, ending.Invalid(fmt.Sprintf("a %dx%d matrix has too many rows and columns", a.Rows, a.Cols))
	}
	bad := a.Survey(ctx)
	if bad != nil {
		message := fmt.Sprintf("entry %s is %v", place(bad.Row, bad.Col, options.Labels), bad.Value)
		if bad.Value < 0 && !math.IsInf(bad.Value, 0) {
			message += ": balancing needs a matrix with no negative entries"
		}
		return nil, ending.Invalid(message)
	}
	if a.Reg == 0 || a.IsDense() || ctx.Err() != nil {
		return a, nil
	}
	return withoutRepeatedCosts(ctx, a, options.Labels)
}

// unusedOptions warns of what was set in vain.
func unusedOptions(a *cells.Input, options *Options) []string {
	warnings := indices.Labels(options.Labels).Warnings(a.Rows, a.Cols)
	if options.MaxDim != 0 {
		warnings = append(warnings, "the limit on a factor's size is ignored: diagonal factors need none")
	}
	return warnings
}

func place(i, j int, labels indices.Labels) string {
	return fmt.Sprintf("(%s, %s)", indices.Name(i, labels[0]), indices.Name(j, labels[1]))
}

// withoutRepeatedCosts counts a cost once, however often it is stored. Unlike entries, costs do not add up.
func withoutRepeatedCosts(ctx context.Context, a *cells.Input, labels indices.Labels) (*cells.Input, error) {
	lastRow := arena.Slice[int32](a.Memory, a.Cols) // rows count from 1
	lastCost := a.Memory.Floats(a.Cols)
	var repeats map[[2]int]bool
	for i := range a.Rows {
		cols, costs := a.Row(i)
		for e, j := range cols {
			if lastRow[j] != int32(i+1) {
				lastRow[j], lastCost[j] = int32(i+1), costs[e]
				continue
			}
			if costs[e] != lastCost[j] {
				return nil, ending.Invalid(fmt.Sprintf("entry %s has two costs, %g and %g",
					place(i, int(j), labels), lastCost[j], costs[e]))
			}
			if repeats == nil {
				repeats = map[[2]int]bool{}
			}
			repeats[[2]int{i, e}] = true
		}
	}
	if repeats == nil {
		return a, nil
	}
	once := sparse.Matrix{Rows: a.Rows, Cols: a.Cols, Start: []int{0}}
	for i := range a.Rows {
		cols, costs := a.Row(i)
		for e, j := range cols {
			if !repeats[[2]int{i, e}] {
				once.Col = append(once.Col, j)
				once.Values = append(once.Values, costs[e])
			}
		}
		once.Start = append(once.Start, len(once.Col))
	}
	a = a.Like(once)
	a.Survey(ctx)
	return a, nil
}
