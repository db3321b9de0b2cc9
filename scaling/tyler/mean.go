package tyler

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// tally sums up a column: sum + rest is a share of its total, size that of its
// magnitudes, and step the least change, other than 0, from one row to the next.
type tally struct{ sum, rest, size, step float64 }

// noStep is the step of a constant column.
const noStep = math.MaxFloat64

func (t tally) plus(u tally) tally {
	sum, rest := precise.TwoSum(t.sum, u.sum)
	return tally{sum, t.rest + u.rest + rest, t.size + u.size, min(t.step, u.step)}
}

// tallying is the [vectors.BandTask] that sums up the columns.
type tallying struct {
	x       dense.Matrix
	share   float64
	lanes   dense.Matrix // four rows for each band
	tallies []tally      // one for each band and column
}

func (t *tallying) DoBand(band, first, end int) {
	x, share := t.x, t.share
	n := x.Cols
	sums := t.lanes.Row(4 * band)
	rests := t.lanes.Row(4*band + 1)
	sizes := t.lanes.Row(4*band + 2)
	steps := t.lanes.Row(4*band + 3)
	for at := range steps {
		steps[at] = noStep
	}
	for s := range stretches(x, first, end) {
		kernel.Preferred().AddExactly(sums[s.at:], rests[s.at:], s.entries, share)
		kernel.Preferred().AddMagnitudes(sizes[s.at:], s.entries, share)
	}
	for s := range stretches(x, max(first, 1), end) {
		kernel.Preferred().LeastGaps(steps[s.at:], s.entries, x.Data[(s.row-1)*x.Stride:])
	}
	for j := range n {
		column := tally{step: noStep}
		for at := j; at < len(sums); at += n {
			column = column.plus(tally{sums[at], rests[at], sizes[at], steps[at]})
		}
		t.tallies[band*n+j] = column
	}
}

// tallyColumns returns a tally for each column.
func tallyColumns(x dense.Matrix, share float64, w *linalg.Workspace) []tally {
	memory := arena.Of(w)
	n := x.Cols
	bands := vectors.Bands(x.Rows, n)
	task := arena.Put(memory, tallying{x: x, share: share})
	task.lanes = memory.Matrix(4*bands, runLength(x))
	task.tallies = arena.Slice[tally](memory, bands*n)
	vectors.OverBands(w, x.Rows, n, task)
	columns := task.tallies[:n]
	for at, t := range task.tallies[n:] {
		columns[at%n] = columns[at%n].plus(t)
	}
	return columns
}

// meanOf returns the mean of the rows in twice the working precision. A mean that float64 holds comes
// out exactly, so that a constant column centres to zeros. The slack is what rounding the
// input may have moved an entry by, but far less than any step from one row to the next.
func meanOf(x dense.Matrix, w *linalg.Workspace) vectors.Center {
	n := x.Cols
	count, exponent := math.Frexp(float64(x.Rows))
	share := math.Ldexp(1, -exponent) // near 1/k, and exact
	memory := arena.Of(w)
	mean := vectors.Center{Point: memory.Clone(x.Row(0)), Low: memory.Floats(n), Slack: memory.Floats(n)}
	for j, t := range tallyColumns(x, share, w) {
		if t.step == noStep {
			continue
		}
		rough := t.sum / count
		correction := (math.FMA(-rough, count, t.sum) + t.rest) / count
		mean.Point[j], mean.Low[j] = precise.TwoSum(rough, correction)
		mean.Slack[j] = min(2*precise.Epsilon*t.size/count, math.Sqrt(precise.Epsilon)*t.step)
	}
	return mean
}

// estimateAtMean takes its verdict from the exact mean, since rounding moves the mean out of any crowded
// subspace. The equation must hold around the rounded one, which the caller gets, so that may need a second solve.
func estimateAtMean(ctx context.Context, x dense.Matrix, mean vectors.Center, options Options) (Result, fit, error) {
	exact, p, err := estimateAround(ctx, x, mean, options)
	if exact.Distances == nil {
		return exact, p, err
	}
	// A unit vector u that turns by θ changes u·uᵀ by at most 2θ, and the sum has the factor n/k.
	turn := p.turnByRounding()
	n := float64(x.Cols / options.field.Parts())
	exact.Residual = min(exact.Residual+2*n*turn, math.MaxFloat64)
	if err != nil || exact.Residual <= cmp.Or(options.Tol, scaling.DefaultTol) {
		return exact, p, err
	}
	if ctx.Err() != nil {
		err = ending.Interrupt(ctx, &exact.Report)
		return exact, p, err
	}
	mean.Low = nil
	rounded, solved, err := estimateAround(ctx, x, mean, options)
	rounded.addWork(exact.Report)
	effect := fmt.Sprintf("rounding the mean to float64 turns the whitened rows by about %.0e", turn)
	if rounded.Status == scaling.NotScalable {
		message := effect + ", and leaves them without a shape: subtract the columns' offsets first"
		err = ending.Stop(&exact.Report, scaling.PrecisionLimit, message)
		return exact, p, err
	}
	rounded.Warnings = append(rounded.Warnings, effect+": the shape is that around the rounded mean")
	return rounded, solved, err
}

func (p *equation) turnByRounding() float64 {
	var shift float64
	for i := range p.whitener.Rows {
		row := p.whitener.Row(i)
		if p.factor.IsLower {
			row = row[:i+1]
		}
		shift = math.Hypot(shift, precise.Dot(row, p.Low[:len(row)]))
	}
	return meanTurn(shift, p.meanLength)
}

// meanTurn bounds the mean of the ‖L·δ‖/‖L·(x_i − μ)‖, each at most 1. It takes
// shift = ‖L·δ‖, and the harmonic mean of those lengths, which is NaN if they have left the range.
func meanTurn(shift, meanLength float64) float64 {
	switch {
	case shift == 0:
		return 0
	case shift < meanLength:
		return shift / meanLength
	}
	return 1
}
