package tyler

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// workingDirection returns the mean direction of the working copy's vectors.
func (p *equation) workingDirection() dense.Matrix {
	mean := dense.New(1, p.X.Cols)
	var weights []float64
	p.OverWork(func(v dense.Matrix, _ int) {
		weights = slices.Grow(weights[:0], v.Cols)[:v.Cols]
		vectors.ColumnDots(weights, v, v)
		for i, square := range weights {
			length := math.Sqrt(square)
			if isInRange := square > 0x1p-900 && square <= math.MaxFloat64; !isInRange {
				length = linalg.Norm(v.View(0, i, v.Rows, 1))
			}
			if weights[i] = 0; length > 0 {
				weights[i] = 1 / (length * float64(len(p.Rows)))
			}
		}
		vectors.AddColumns(mean.Data, v, weights)
	})
	return mean
}

// trueImbalance returns the norm of the mean whitened direction from the centre,
// computed from the input with the factor and lengths of the last Evaluate.
func (p *equation) trueImbalance() float64 {
	const block = 120
	x, weights := dense.New(p.X.Cols, block), make([]float64, block)
	mean, whitened := dense.New(1, p.X.Cols), dense.New(1, p.X.Cols)
	for first := 0; first < len(p.Rows); first += block {
		v := x.View(0, 0, x.Rows, min(block, len(p.Rows)-first))
		p.Load(v, first)
		for i, length := range p.lengths[first:][:v.Cols] {
			weights[i] = 1 / (length * float64(len(p.Rows)))
		}
		vectors.AddColumns(mean.Data, v, weights)
	}
	p.Linalg.Mul(whitened, linalg.General(mean), p.factor.Operand().T())
	return linalg.Norm(whitened)
}

// collapseError says that the centre is running into a row, where its direction is undefined.
type collapseError struct {
	row    int
	labels indices.Labels
}

func (e *collapseError) Error() string {
	return fmt.Sprintf("the joint centre falls on %s, where its equations have no solution", e.labels.Rows(e.row))
}

// moveCenter takes one of Weiszfeld's steps toward the spatial median of the
// whitened rows: the mean of the rows under the weights 1/d_i.
func (p *equation) moveCenter(factors []*problem.Factor) error {
	// The distances are in the first row's units to keep them in range.
	unit := p.RowExponents[0]
	var total, mean float64
	p.OverWork(func(v dense.Matrix, first int) {
		vectors.ColumnDots(p.reach[first:], v, v)
		for i := first; i < first+v.Cols; i++ {
			p.reach[i] = vectors.Ldexp(math.Sqrt(p.reach[i])/math.Abs(factors[problem.Right].Data[i]), unit-p.RowExponents[i])
			total, mean = total+1/p.reach[i], mean+p.reach[i]/float64(len(p.Rows))
		}
	})
	var lastBit float64 // of the centre, as a distance
	for j, c := range p.Point {
		column := factors[problem.Left].View(0, j, len(p.Point), 1)
		lastBit += precise.Epsilon * math.Abs(math.Ldexp(c, unit+p.ColExponents[j])) * linalg.Norm(column)
	}
	const collapsed = 1e-7
	if least := slices.Min(p.reach); least <= max(collapsed*mean, 4*lastBit) {
		// Outliers inflate the mean, so confirm it on a high quantile.
		if sorted := slices.Sorted(slices.Values(p.reach)); least <= max(collapsed*sorted[3*len(sorted)/4], 4*lastBit) {
			return &collapseError{p.Rows[slices.Index(p.reach, least)], p.Labels}
		}
	}
	p.grain = lastBit * total / float64(len(p.Rows))
	step := p.workingDirection().Transposed()
	linalg.Scale(step, float64(len(p.Rows))/total)
	if err := p.Linalg.Solve(step, factors[problem.Left].Operand()); err != nil {
		return err
	}
	for j, v := range step.Data {
		p.Point[j] += math.Ldexp(v, -unit-p.ColExponents[j])
	}
	for i := range p.X.Rows {
		if slices.Equal(p.X.Row(i), p.Point) {
			return &collapseError{i, p.Labels}
		}
	}
	p.Reload(factors)
	return nil
}

// estimateJointly moves the centre along with the shape. In small or discrete samples the spatial median may be a row.
func estimateJointly(ctx context.Context, x dense.Matrix, mean []float64, options Options) (Result, error) {
	const coarse = "the centre is too far from 0, or too near a row, for float64 to place it more finely"
	start := vectors.Center{Point: offEveryRow(x, mean)}
	rows, atStart := vectors.SplitRows(x, start)
	if atStart != nil { // all rows are equal, or they differ only in their last bits
		result, isMedian, err := estimateAtRow(ctx, x, atStart[0], options)
		if err == nil && !isMedian {
			err = ending.Stop(&result.Report, scaling.PrecisionLimit, coarse)
		}
		return result, err
	}
	p := newEquation(ctx, vectors.NewTable(options.field, x, rows, start), options)
	p.freeCenter()
	result, err := p.solve(ctx, options)
	if result.Status == scaling.PrecisionLimit && result.Residual > ending.Tolerance(options.Options) && result.Residual < 10*p.grain {
		err = ending.Stop(&result.Report, scaling.PrecisionLimit, fmt.Sprintf("rounding stops the residual at %.2g: %s", result.Residual, coarse))
	}
	if row, isDrawn := p.attractingRow(err); isDrawn {
		if pinned, isMedian, pinnedErr := estimateAtRow(ctx, x, row, options); pinnedErr != nil || isMedian {
			pinned.addWork(result.Report)
			return pinned, pinnedErr
		}
	}
	err = p.blameFlat(ctx, &result, err)
	return result, err
}

// attractingRow returns the row that a failed run ran into, or whose copies crowd a line as seen from any other point.
func (p *equation) attractingRow(err error) (row int, ok bool) {
	if collapse := (*collapseError)(nil); errors.As(err, &collapse) {
		return collapse.row, true
	}
	if p.Fault == nil || p.Fault.Rows == nil {
		return 0, false
	}
	row = p.Fault.Rows[0]
	return row, !slices.ContainsFunc(p.Fault.Rows, func(i int) bool { return !slices.Equal(p.X.Row(i), p.X.Row(row)) })
}

// estimateAtRow pins the centre to a row, which is left out with its copies. That is the
// spatial median if the other rows pull on it with no more than the weight of those.
func estimateAtRow(ctx context.Context, x dense.Matrix, row int, options Options) (result Result, isMedian bool, err error) {
	result, solved, err := estimateAround(ctx, x, vectors.Center{Point: slices.Clone(x.Row(row))}, options)
	result.Warnings = append(result.Warnings, "the joint centre is "+indices.Labels(options.Labels).Rows(row))
	if p, ok := solved.(*equation); ok {
		isMedian = err == nil && p.trueImbalance()*float64(len(p.Rows)) <= float64(x.Rows-len(p.Rows))
		err = p.blameFlat(ctx, &result, err)
	}
	return result, isMedian, err
}

// offEveryRow returns the mean, or if that is a row, a point beside it among the rows.
func offEveryRow(x dense.Matrix, mean []float64) []float64 {
	others, equal := vectors.SplitRows(x, vectors.Center{Point: mean})
	if equal != nil && len(others) > 0 {
		for j, v := range x.Row(others[0]) {
			mean[j] += (v - mean[j]) / (100 * math.Pi)
		}
	}
	return mean
}
