package balance

import (
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/internal/advice"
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

// newTargets completes the targets that the options give, and says what it changed.
func newTargets(a *matrix, options Options) (sums targets, warnings []string, err error) {
	sums = targets{slices.Clone(options.RowSums), slices.Clone(options.ColSums)}
	var totals [2]float64
	for side, isUsed := range a.isUsed {
		isGiven := sums[side] != nil
		if !isGiven {
			sums[side] = slices.Repeat([]float64{1}, len(isUsed))
		} else if err := checkTargets(sums[side], len(isUsed), nouns[side], options.Labels[side]); err != nil {
			return sums, nil, err
		}
		if empty := indices.Where(isUsed, false); options.SkipEmpty && empty != nil && a.entries > 0 {
			for _, i := range empty {
				sums[side][i] = 0
			}
			warnings = append(warnings, "left out what is empty: "+indices.Labels(options.Labels).Lines(side, empty))
		}
		if totals[side] = total(sums[side]); !isUsableTotal(totals[side]) {
			return sums, nil, ending.Invalid(fmt.Sprintf("the %s sums total %v; that must be positive and finite", nouns[side], totals[side]))
		}
	}
	const rounding = 1e-6 // that of float32, or of seven digits
	both := fmt.Sprintf("the row sums total %.15g but the column sums total %.15g", totals[0], totals[1])
	switch gap := math.Abs(totals[0]-totals[1]) / totals[0]; {
	case options.ColSums == nil:
		sums[1] = scaledBy(totals[0]/totals[1], sums[1])
	case options.RowSums == nil:
		sums[0] = scaledBy(totals[1]/totals[0], sums[0])
	case gap <= ending.Tolerance(options.Options)/4:
	case gap <= rounding || options.Rescale:
		sums[1], warnings = scaledBy(totals[0]/totals[1], sums[1]), append(warnings, both+": scaled the column sums to the rows' total")
	default:
		rescale := advice.Remedy{Option: "Rescale", Effect: "scales the column sums to the rows' total"}
		err = ending.Advised(scaling.Invalid, ending.Invalid(both+"; they must be equal"), rescale)
	}
	return sums, warnings, err
}

func isUsableTotal(v float64) bool { return v > 0 && v <= math.MaxFloat64 }

func checkTargets(given []float64, count int, noun string, labels []string) error {
	if len(given) != count {
		return ending.Invalid(fmt.Sprintf("there are %d %s sums for %d %[2]ss", len(given), noun, count))
	}
	for i, v := range given {
		if v != 0 && !isUsableTotal(v) {
			return ending.Invalid(fmt.Sprintf("the sum for %s %s is %v; it must be finite and not negative", noun, indices.Name(i, labels), v))
		}
	}
	return nil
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
	b := &matrix{Matrix: sparse.Matrix{Rows: len(kept[0]), Cols: len(kept[1]), Start: []int{0}, Col: make([]int32, 0, len(a.Col))}}
	if a.Start == nil {
		b = viewDense(dense.Matrix{Rows: b.Rows, Cols: b.Cols, Stride: b.Cols})
	}
	b.reg, b.absent, b.Values = a.reg, a.absent, make([]float64, 0, min(int64(len(a.Values)), int64(b.Rows)*int64(b.Cols)))
	for _, i := range kept[0] {
		cols, values := a.row(i)
		for e, j := range cols {
			if sums[1][j] == 0 {
				continue
			}
			if b.Values = append(b.Values, values[e]); b.Start != nil {
				b.Col = append(b.Col, position[j])
			}
		}
		if b.Start != nil {
			b.Start = append(b.Start, len(b.Col))
		}
	}
	return b, positive, kept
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

// spread puts the factors back among the rows or columns left out, which get the filler.
func (s subset) spread(side problem.Side, factors []float64, length int, filler float64) []float64 {
	if s[side] == nil {
		return factors
	}
	all := slices.Repeat([]float64{filler}, length)
	for i, v := range factors {
		all[s[side][i]] = v
	}
	return all
}
