package tyler

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// meanOf returns the mean of the rows in twice the working precision. A mean that float64 holds comes
// out exactly, so that a constant column centres to zeros. The slack is what rounding the
// input may have moved an entry by, but far less than any step from one row to the next.
func meanOf(x dense.Matrix) vectors.Center {
	n := x.Cols
	count, exponent := math.Frexp(float64(x.Rows))
	share := math.Ldexp(1, -exponent) // near 1/k, and exact
	sums, rests, sizes, steps := make([]float64, n), make([]float64, n), make([]float64, n), slices.Repeat([]float64{math.Inf(1)}, n)
	for i := range x.Rows {
		previous := x.Row(max(i-1, 0))
		for j, v := range x.Row(i) {
			sum, rest := precise.TwoSum(sums[j], share*v)
			sums[j], rests[j], sizes[j] = sum, rests[j]+rest, sizes[j]+share*math.Abs(v)
			if step := math.Abs(v - previous[j]); step > 0 && step < steps[j] {
				steps[j] = step
			}
		}
	}
	mean := vectors.Center{Point: slices.Clone(x.Row(0)), Low: make([]float64, n), Slack: make([]float64, n)}
	for j, sum := range sums {
		if rough := sum / count; !math.IsInf(steps[j], 1) {
			mean.Point[j], mean.Low[j] = precise.TwoSum(rough, (math.FMA(-rough, count, sum)+rests[j])/count)
			mean.Slack[j] = min(2*precise.Epsilon*sizes[j]/count, math.Sqrt(precise.Epsilon)*steps[j])
		}
	}
	return mean
}

// estimateAtMean takes its verdict from the exact mean, since rounding moves the mean out of any crowded
// subspace. The equation must hold around the rounded one, which the caller gets, so that may need a second solve.
func estimateAtMean(ctx context.Context, x dense.Matrix, mean vectors.Center, options Options) (Result, error) {
	exact, p, err := estimateAround(ctx, x, mean, options)
	if exact.Distances == nil {
		return exact, err
	}
	// A unit vector u that turns by θ changes u·uᵀ by at most 2θ, and the sum has the factor n/k.
	turn := p.turnByRounding()
	exact.Residual = min(exact.Residual+2*float64(p.Dim())*turn, math.MaxFloat64)
	if err != nil || exact.Residual <= cmp.Or(options.Tol, scaling.DefaultTol) {
		return exact, err
	}
	mean.Low = nil
	rounded, _, err := estimateAround(ctx, x, mean, options)
	rounded.Iterations, rounded.Passes = rounded.Iterations+exact.Iterations, rounded.Passes+exact.Passes
	effect := fmt.Sprintf("rounding the mean to float64 turns the whitened rows by about %.0e", turn)
	if rounded.Status == scaling.NotScalable {
		err = ending.Stop(&exact.Report, scaling.PrecisionLimit, effect+", and leaves them without a shape: subtract the columns' offsets first")
		return exact, err
	}
	rounded.Warnings = append(rounded.Warnings, effect+": the shape is that around the rounded mean")
	return rounded, err
}

// turnByRounding returns the mean of ‖L·δ‖/‖L·(x_i − μ)‖ at the last Evaluate, where δ is the centre's rounding error.
func (p *equation) turnByRounding() (turn float64) {
	l, shift := p.Restore(p.factor.Matrix), 0.0
	for i := range l.Rows {
		shift = math.Hypot(shift, precise.Dot(l.Row(i), p.Low))
	}
	for i, length := range p.lengths {
		if angle := math.Ldexp(shift/length, p.RowExponents[i]); angle < 1 {
			turn += angle
		} else {
			turn++
		}
	}
	return turn / float64(len(p.Rows))
}

// dragWarnings names the first column, if any, whose mean is more than 2 + (20/k)² interquartile ranges
// from its median. The second term allows for the quartiles of a few rows being close by chance.
func dragWarnings(x dense.Matrix, mean []float64, options Options) []string {
	k, below := x.Rows, make([]int, x.Cols)
	for i := range k {
		for j, v := range x.Row(i) {
			if v < mean[j] {
				below[j]++
			}
		}
	}
	quarter, fence := (k-1)/4, 2+400/(float64(k)*float64(k))
	for j, count := range below {
		if isAmongTheRows := min(count, k-count) > quarter; isAmongTheRows {
			continue
		}
		column := x.View(0, j, k, 1).Clone().Data
		sorted := slices.Sorted(slices.Values(column))
		spread, shift := sorted[k-1-quarter]-sorted[quarter], mean[j]-sorted[k/2]
		if spread > 0 && math.Abs(shift) > fence*spread {
			farthest := sorted[0]
			if shift > 0 {
				farthest = sorted[k-1]
			}
			labels := indices.Labels(options.Labels)
			name := labels.Columns(j)
			if options.field == embed.Complex {
				name = [2]string{"the real part of ", "the imaginary part of "}[j%2] + labels.Columns(j/2)
			}
			return []string{fmt.Sprintf("outliers such as %s have dragged the mean of %s to %.3g interquartile ranges from its median, "+
				"which distorts the shape: --center joint (tyler.Joint) resists them", labels.Rows(slices.Index(column, farthest)), name, min(math.Abs(shift)/spread, math.MaxFloat64))}
		}
	}
	return nil
}
