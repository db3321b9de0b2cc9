package balance

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/internal/advice"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// obstacle is a proof that no scaling exists: rows whose entries all lie in
// columns with a smaller total. One of the two lists is empty for lines of zeros.
type obstacle struct {
	lines  [2][]int
	totals [2]float64
}

// analyse decides from the pattern whether a scaling exists. It returns an obstacle if
// none does, and otherwise the blocks that it falls into, if there are several.
// If ctx ends on the way, its answer means nothing.
func analyse(ctx context.Context, a *matrix, sums targets) (*blocks, *obstacle) {
	for side, flags := range a.isUsed {
		var o obstacle
		if o.lines[side] = indices.Where(flags, false); o.lines[side] != nil {
			return nil, &o
		}
	}
	if a.Start == nil && a.entries == a.Rows*a.Cols {
		return nil, nil
	}

	amounts := flowAmounts(sums)
	unit := amounts[0][0] / sums[0][0]
	f := maximumFlow(ctx, a, amounts[0], amounts[1])
	if ctx.Err() != nil {
		return nil, nil
	}
	if o := f.obstacle(sums); o != nil {
		return nil, o
	}
	// Sums such as 0.1 + 0.2 and 0.3 are meant to be equal; the flow between them is rounding.
	noise := 64 * precise.Epsilon * total(sums[0])
	for j, at := range f.first {
		for ; at != none; at = f.shipments[at].next {
			if s := &f.shipments[at]; s.amount/unit < min(noise, 1e-10*sums[0][s.row], 1e-10*sums[1][j]) {
				s.amount = 0
			}
		}
	}
	return newBlocks(ctx, a, f), nil
}

// flowAmounts makes the totals agree. Uniform sums become integers, which makes the flow exact.
func flowAmounts(sums targets) targets {
	m, n := len(sums[0]), len(sums[1])
	if slices.Min(sums[0]) == slices.Max(sums[0]) && slices.Min(sums[1]) == slices.Max(sums[1]) {
		return targets{slices.Repeat([]float64{float64(n)}, m), slices.Repeat([]float64{float64(m)}, n)}
	}
	return targets{slices.Clone(sums[0]), scaledBy(total(sums[0])/total(sums[1]), sums[1])}
}

func scaledBy(factor float64, numbers []float64) []float64 {
	scaled := make([]float64, len(numbers))
	for i, v := range numbers {
		scaled[i] = factor * v
	}
	return scaled
}

// obstacle takes what the rows with supply left can reach, and checks it against the sums.
func (f *flow) obstacle(sums targets) *obstacle {
	var o obstacle
	for side, levels := range [2][]int32{f.level[:f.a.Rows], f.level[f.a.Rows:]} {
		var reached []float64
		for i, level := range levels {
			if level != none {
				o.lines[side], reached = append(o.lines[side], i), append(reached, sums[side][i])
			}
		}
		o.totals[side] = total(reached)
	}
	slack := 8*precise.Epsilon + math.Abs(total(sums[0])/total(sums[1])-1)
	if o.totals[0] <= o.totals[1]*(1+slack) {
		return nil
	}
	return &o
}

func (o *obstacle) describe(fault *scaling.Fault, labels indices.Labels, hasZeroTargets bool) string {
	rows, columns := labels.Rows(fault.Rows...), labels.Columns(fault.Columns...)
	verb := func(lines []int, one, many string) string {
		if len(lines) == 1 {
			return one
		}
		return many
	}
	var reason string
	switch {
	case fault.Columns == nil:
		reason = rows + verb(fault.Rows, " is zero", " are zero")
	case fault.Rows == nil:
		reason = columns + verb(fault.Columns, " is zero", " are zero")
	default:
		reason = fmt.Sprintf("%s %s only %s, and must sum to %.15g where there is room for %.15g",
			rows, verb(fault.Rows, "reaches", "reach"), columns, o.totals[0], o.totals[1])
	}
	if hasZeroTargets {
		reason += ", leaving out the rows and columns whose target is 0"
	}
	return reason
}

// remedies names the options that may help.
func (o *obstacle) remedies(a *matrix, hasZeroTargets bool) (remedies []advice.Remedy) {
	isEmpty := o.lines[0] == nil || o.lines[1] == nil
	if isEmpty && !hasZeroTargets && a.entries > 0 {
		remedies = append(remedies, advice.Remedy{Option: "SkipEmpty", Effect: "leaves out empty rows and columns"})
	}
	if mayHaveUnderflowed := a.reg == 0 && (a.least < 1e-100 || isEmpty); mayHaveUnderflowed {
		const effect = "takes C itself, if the zeros are exp(-C/reg) underflowing"
		remedies = append(remedies, advice.Remedy{Option: "Regularization", Effect: effect})
	}
	return remedies
}
