package tyler

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// tally sums up a column: sum + rest is a share of its total, size that of its
// magnitudes, and step the least change, other than 0, from one row to the next.
type tally struct{ sum, rest, size, step float64 }

// tallyRows takes the rows [first, end). It goes down a few of them at a time, which keeps a tally in registers.
func tallyRows(x dense.Matrix, first, end int, share float64) []tally {
	const few = 8 // more would hide from the processor that the rows are read in order
	tallies := slices.Repeat([]tally{{step: math.Inf(1)}}, x.Cols)
	for ; first < end; first += few {
		rows := x.Data[first*x.Stride : (min(first+few, end)-1)*x.Stride+x.Cols]
		for j, previous := range x.Row(max(first-1, 0)) {
			tallies[j] = tallies[j].down(rows[j:], x.Stride, previous, share)
		}
	}
	return tallies
}

func (t tally) down(column []float64, stride int, previous, share float64) tally {
	for at := 0; at < len(column); at += stride {
		v := column[at]
		sum, rest := precise.TwoSum(t.sum, share*v)
		t.sum, t.rest, t.size = sum, t.rest+rest, t.size+math.Abs(share*v)
		if step := math.Abs(v - previous); step < t.step && step > 0 {
			t.step = step
		}
		previous = v
	}
	return t
}

func (t tally) plus(u tally) tally {
	sum, rest := precise.TwoSum(t.sum, u.sum)
	return tally{sum, t.rest + u.rest + rest, t.size + u.size, min(t.step, u.step)}
}

// meanOf returns the mean of the rows in twice the working precision. A mean that float64 holds comes
// out exactly, so that a constant column centres to zeros. The slack is what rounding the
// input may have moved an entry by, but far less than any step from one row to the next.
func meanOf(x dense.Matrix, w *linalg.Workspace) vectors.Center {
	n := x.Cols
	count, exponent := math.Frexp(float64(x.Rows))
	share := math.Ldexp(1, -exponent) // near 1/k, and exact
	bands := make([][]tally, vectors.Bands(x.Rows, n))
	vectors.OverBands(w, x.Rows, n, func(band, first, end int) { bands[band] = tallyRows(x, first, end, share) })
	mean := vectors.Center{Point: slices.Clone(x.Row(0)), Low: make([]float64, n), Slack: make([]float64, n)}
	for j, t := range bands[0] {
		for _, band := range bands[1:] {
			t = t.plus(band[j])
		}
		if rough := t.sum / count; !math.IsInf(t.step, 1) {
			mean.Point[j], mean.Low[j] = precise.TwoSum(rough, (math.FMA(-rough, count, t.sum)+t.rest)/count)
			mean.Slack[j] = min(2*precise.Epsilon*t.size/count, math.Sqrt(precise.Epsilon)*t.step)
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
	exact.Residual = min(exact.Residual+2*float64(x.Cols/options.field.Parts())*turn, math.MaxFloat64)
	if err != nil || exact.Residual <= cmp.Or(options.Tol, scaling.DefaultTol) {
		return exact, err
	}
	mean.Low = nil
	rounded, _, err := estimateAround(ctx, x, mean, options)
	rounded.addWork(exact.Report)
	effect := fmt.Sprintf("rounding the mean to float64 turns the whitened rows by about %.0e", turn)
	if rounded.Status == scaling.NotScalable {
		err = ending.Stop(&exact.Report, scaling.PrecisionLimit, effect+", and leaves them without a shape: subtract the columns' offsets first")
		return exact, err
	}
	rounded.Warnings = append(rounded.Warnings, effect+": the shape is that around the rounded mean")
	return rounded, err
}

func (p *equation) turnByRounding() float64 {
	l := p.Restore(p.factor.Matrix)
	var shift float64
	for i := range l.Rows {
		shift = math.Hypot(shift, precise.Dot(l.Row(i), p.Low))
	}
	return meanTurn(p.Table, p.lengths, shift)
}

// meanTurn returns the mean of ‖L·δ‖/‖L·(x_i − μ)‖, each at most 1, given shift = ‖L·δ‖ and those lengths.
func meanTurn(table *vectors.Table, lengths []float64, shift float64) float64 {
	var sum float64
	for i, length := range lengths {
		angle := vectors.Ldexp(shift/length, table.RowExponents[i])
		if angle < 1 {
			sum += angle
		} else {
			sum++
		}
	}
	return sum / float64(len(lengths))
}

// countBelow returns how many entries of each column are below its level.
func countBelow(x dense.Matrix, levels []float64, w *linalg.Workspace) []int {
	bands := make([][]int, vectors.Bands(x.Rows, x.Cols))
	vectors.OverBands(w, x.Rows, x.Cols, func(band, first, end int) {
		counts, levels := make([]int, x.Cols), levels[:x.Cols]
		for i := first; i < end; i++ {
			for j, v := range x.Data[i*x.Stride:][:len(counts)] {
				below := 0 // in this form there is no branch, which would be a coin toss
				if v < levels[j] {
					below = 1
				}
				counts[j] += below
			}
		}
		bands[band] = counts
	})
	for _, counts := range bands[1:] {
		for j, count := range counts {
			bands[0][j] += count
		}
	}
	return bands[0]
}

// dragWarnings names the first column, if any, whose mean is more than 2 + (20/k)² interquartile ranges
// from its median. The second term allows for the quartiles of a few rows being close by chance.
func dragWarnings(x dense.Matrix, mean []float64, options Options) []string {
	k := x.Rows
	quarter, fence := (k-1)/4, 2+400/(float64(k)*float64(k))
	for j, count := range countBelow(x, mean, linalg.NewWorkspace(options.Threads)) {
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
