package balance

import (
	"context"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/indices"
)

// matrix lets one piece of code read sparse and dense input. A dense one has no
// Start, and all its rows share one list of columns. Either may store zeros.
type matrix struct {
	sparse.Matrix
	stride int
}

func viewDense(a dense.Matrix) *matrix {
	m := &matrix{sparse.Matrix{Rows: a.Rows, Cols: a.Cols, Values: a.Data}, a.Stride}
	if a.Rows > 0 {
		m.Col = make([]int32, a.Cols)
	}
	for j := range m.Col {
		m.Col[j] = int32(j)
	}
	return m
}

func (a *matrix) row(i int) ([]int32, []float64) {
	if a.Start == nil {
		return a.Col, a.Values[i*a.stride:][:a.Cols]
	}
	return a.Row(i)
}

// mapped returns a copy in which each entry has been through f.
func (a *matrix) mapped(f func(i, j int, v float64) float64) *matrix {
	b := *a
	b.Values = make([]float64, len(a.Values))
	for i := range a.Rows {
		cols, values := a.row(i)
		_, out := b.row(i)
		for e, j := range cols {
			out[e] = f(i, int(j), values[e])
		}
	}
	return &b
}

// eachPositive visits the positive entries, row by row.
func (a *matrix) eachPositive(visit func(i, j int, v float64)) {
	for i := range a.Rows {
		cols, values := a.row(i)
		for e, j := range cols {
			if values[e] > 0 {
				visit(i, int(j), values[e])
			}
		}
	}
}

// check refuses what cannot be balanced. It reads no more entries once ctx has ended.
func (a *matrix) check(ctx context.Context, labels indices.Labels) error {
	if a.Rows == 0 || a.Cols == 0 {
		return ending.Invalid(fmt.Sprintf("the matrix is empty (%dx%d)", a.Rows, a.Cols))
	}
	if int64(a.Rows)+int64(a.Cols) >= math.MaxInt32 {
		return ending.Invalid(fmt.Sprintf("a %dx%d matrix has too many rows and columns", a.Rows, a.Cols))
	}
	for i := 0; i < a.Rows && ctx.Err() == nil; i++ {
		cols, values := a.row(i)
		for e, v := range values {
			if v < 0 {
				return ending.Invalid(fmt.Sprintf("entry (%s, %s) is %v: balancing needs a matrix with no negative entries", indices.Name(i, labels[0]), indices.Name(int(cols[e]), labels[1]), v))
			} else if isFinite := v <= math.MaxFloat64; !isFinite {
				return ending.Invalid(fmt.Sprintf("entry (%s, %s) is %v", indices.Name(i, labels[0]), indices.Name(int(cols[e]), labels[1]), v))
			}
		}
	}
	return nil
}
