package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/tyler"
)

var tylerCommand = command{
	name: "tyler", operand: "FILE", summary: "robust shape of a table's rows (Tyler's M-estimator)",
	details: `Estimates a covariance matrix, up to a scalar, from the directions of the samples
alone, so that heavy tails and outliers do not sway it. FILE is a table with a sample
a row. --out gets shape, center, weights and distances; a .csv file gets the shape.
The samples may be complex.

Example:
  opscale tyler data.csv --center joint --out shape.csv`,
	setup: func(flags *flag.FlagSet) action {
		s, t := newSampleSolver(flags), &tylerJob{}
		choiceFlag(flags, "center", "the mean (default), the origin, or a robust centre that is\nestimated with the shape", []string{"mean", "none", "joint"},
			func(i int) { t.Center = []tyler.Centering{tyler.Mean, tyler.None, tyler.Joint}[i] })
		choiceFlag(flags, "normalize", "trace n (default), or determinant 1", []string{"trace", "det"},
			func(i int) { t.Normalize = []tyler.Normalization{tyler.Trace, tyler.Determinant}[i] })
		numberFlag(flags, &t.Shrink, "shrink", "shrink toward the identity by `RHO` (default 0); any RHO\nabove 0 also serves fewer rows than columns",
			"from 0 to 1", func(v float64) bool { return v >= 0 && v <= 1 })
		return s.action(t.run)
	},
}

type tylerJob tyler.Options

// tylerResult is a real or a complex estimate.
type tylerResult struct {
	scaling.Report
	shape              matrix
	center             matio.Array
	Weights, Distances []float64
	Fault              *scaling.Fault
}

func (t *tylerJob) estimate(ctx context.Context, data matio.Data) (tylerResult, error) {
	if data.Imag != nil {
		x, err := data.ComplexMatrix()
		if err != nil {
			return tylerResult{}, err
		}
		r, err := tyler.EstimateComplex(ctx, x, tyler.Options(*t))
		return tylerResult{r.Report, ofComplex(r.Shape), matio.ComplexVector("center", r.Center), r.Weights, r.Distances, r.Fault}, err
	}
	x, err := data.Matrix()
	if err != nil {
		return tylerResult{}, err
	}
	r, err := tyler.Estimate(ctx, x, tyler.Options(*t))
	return tylerResult{r.Report, ofReal(r.Shape), matio.Vector("center", r.Center), r.Weights, r.Distances, r.Fault}, err
}

func (t *tylerJob) run(ctx context.Context, data matio.Data, options scaling.Options) (outcome, error) {
	t.Options = options
	result, err := t.estimate(ctx, data)
	if result.Status == scaling.Invalid {
		return outcome{}, err
	}
	o := outcome{Report: result.Report, input: describeTable(data.Shape[0], data.Shape[1]), sheet: result.shape.sheet}
	o.sheet.names = data.Names
	o.sheet = o.sheet.withLabels("", data.Labels[1], data.Labels[1])
	o.addDetail("center", map[tyler.Centering]string{
		tyler.Mean: "the mean", tyler.None: "none (the origin)", tyler.Joint: "joint with the shape (Hettmansperger-Randles)",
	}[t.Center])
	shape := fmt.Sprintf("normalized to trace %d", data.Shape[1])
	if t.Normalize == tyler.Determinant {
		shape = "normalized to determinant 1"
	}
	if t.Shrink > 0 {
		shape += fmt.Sprintf(", shrunk toward the identity by %g", t.Shrink)
	}
	o.addDetail("shape", shape)
	if result.Weights != nil {
		o.arrays = []matio.Array{
			result.shape.array("shape"), result.center,
			matio.Vector("weights", result.Weights), matio.Vector("distances", result.Distances),
		}
	}
	if result.Fault != nil {
		o.addFault(result.Fault)
		return o, fmt.Errorf("%w; --shrink 0.1 gives a regularized estimate", err)
	}
	if result.Weights != nil {
		o.addDetail("outlying", describeOutliers(result.Distances, data.Labels[0]))
	}
	return o, err
}

func describeOutliers(distances []float64, labels []string) string {
	const shown = 5
	var rows []int
	for i := range distances {
		at, _ := slices.BinarySearchFunc(rows, i, func(p, q int) int { return cmp.Or(cmp.Compare(distances[q], distances[p]), p-q) })
		rows = slices.Insert(rows, at, i)
		rows = rows[:min(len(rows), shown)]
	}
	sorted := slices.Sorted(slices.Values(distances))
	positive := sorted[min(len(sorted)-1, max(0, slices.IndexFunc(sorted, func(d float64) bool { return d > 0 }))):]
	words := make([]string, len(rows))
	for at, i := range rows {
		name := strconv.Itoa(i + 1)
		if labels != nil && labels[i] != name && slices.Index(labels, labels[i]) == i && !slices.Contains(labels[i+1:], labels[i]) {
			name = fmt.Sprintf("%.40q", labels[i])
		}
		words[at] = fmt.Sprintf("%s (%.3g)", name, distances[i]/cmp.Or(positive[len(positive)/2], 1))
	}
	return "rows " + strings.Join(words, ", ") + ", in median distances"
}
