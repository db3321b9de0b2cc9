package balance

import (
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// targets are the row sums and the column sums.
type targets [2][]float64

var nouns = [2]string{"row", "column"}

// total adds with compensation, so that its error does not grow with the length.
func total(numbers []float64) float64 {
	var sum precise.Double
	for _, v := range numbers {
		sum.AddProduct(v, 1)
	}
	return sum.Value()
}

func newTargets(a *matrix, options Options) (targets, error) {
	sums, dims := targets{options.RowSums, options.ColSums}, [2]int{a.Rows, a.Cols}
	totals := [2]float64{float64(a.Rows), float64(a.Rows)}
	for side, given := range sums {
		if given == nil {
			continue
		}
		if len(given) != dims[side] {
			return sums, ending.Invalid(fmt.Sprintf("there are %d %s sums for %d %[2]ss", len(given), nouns[side], dims[side]))
		}
		for i, v := range given {
			if isUsable := v >= 0 && v <= math.MaxFloat64; !isUsable {
				return sums, ending.Invalid(fmt.Sprintf("the sum for %s %s is %v; it must be finite and not negative", nouns[side], indices.Name(i, options.Labels[side]), v))
			}
		}
		if totals[side] = total(given); sums[1-side] == nil {
			totals[1-side] = totals[side]
		}
		if isUsable := totals[side] > 0 && totals[side] <= math.MaxFloat64; !isUsable {
			return sums, ending.Invalid(fmt.Sprintf("the %s sums total %v; that must be positive and finite", nouns[side], totals[side]))
		}
	}
	if math.Abs(totals[0]-totals[1]) > ending.Tolerance(options.Options)/4*totals[0] {
		return sums, ending.Invalid(fmt.Sprintf("the row sums total %.15g but the column sums total %.15g; they must be equal", totals[0], totals[1]))
	}
	for side, given := range sums {
		if given == nil {
			sums[side] = slices.Repeat([]float64{totals[side] / float64(dims[side])}, dims[side])
		}
	}
	return sums, nil
}

// subset lists the rows and columns that have a positive target. It is empty when all do.
type subset [2][]int

func withoutZeroTargets(a *matrix, sums targets) (*matrix, targets, subset) {
	var kept subset
	if !slices.Contains(sums[0], 0) && !slices.Contains(sums[1], 0) {
		return a, sums, kept
	}
	var positive targets
	position := make([]int32, a.Cols)
	for side, all := range sums {
		for i, v := range all {
			if side == 1 {
				position[i] = int32(len(kept[1]))
			}
			if v > 0 {
				kept[side], positive[side] = append(kept[side], i), append(positive[side], v)
			}
		}
	}
	b := sparse.Matrix{Rows: len(kept[0]), Cols: len(kept[1]), Start: []int{0}}
	for _, i := range kept[0] {
		cols, values := a.row(i)
		for e, j := range cols {
			if values[e] > 0 && sums[1][j] > 0 {
				b.Col, b.Values = append(b.Col, position[j]), append(b.Values, values[e])
			}
		}
		b.Start = append(b.Start, len(b.Col))
	}
	return &matrix{Matrix: b}, positive, kept
}

func (s subset) original(side problem.Side, i int) int {
	if s[side] == nil {
		return i
	}
	return s[side][i]
}

func (s subset) fault(lines [2][]int) *scaling.Fault {
	for side, list := range lines {
		for at, i := range list {
			list[at] = s.original(problem.Side(side), i)
		}
	}
	return &scaling.Fault{Rows: lines[0], Columns: lines[1]}
}

// spread puts the factors back among the zeros of the rows or columns left out.
func (s subset) spread(side problem.Side, factors []float64, length int) []float64 {
	if s[side] == nil {
		return factors
	}
	all := make([]float64, length)
	for i, v := range factors {
		all[s[side][i]] = v
	}
	return all
}
