package tyler

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

const coarseCenter = "the centre is too far from 0, or too near a row, for float64 to place it more finely"

// estimateJointly moves the centre along with the shape. In small or discrete samples the spatial median may be a row.
func estimateJointly(ctx context.Context, x dense.Matrix, mean []float64, options Options) (Result, fit, error) {
	start := vectors.Center{Point: offEveryRow(x, mean, options)}
	rows, atStart := vectors.SplitRows(x, start, options.memory())
	if atStart != nil { // all rows are equal, or they differ only in their last bits
		result, isMedian, err := estimateAtRow(ctx, x, atStart[0], options)
		if err == nil && !isMedian {
			err = ending.Stop(&result.Report, scaling.PrecisionLimit, coarseCenter)
		}
		return result, nil, err
	}
	p := newEquation(ctx, vectors.NewTable(options.field, x, rows, start, options.memory()), options)
	p.freeCenter()
	result, err := p.solve(ctx, options)
	if err == nil {
		return result, p, nil
	}
	if ctx.Err() != nil { // what follows may take another solve
		result.Fault = nil
		err = ending.Interrupt(ctx, &result.Report)
		return result, nil, err
	}
	row, isDrawn := p.attractingRow(err)
	isCoarse := p.isStoppedByGrain(result.Report, options)
	if isCoarse {
		message := fmt.Sprintf("rounding stops the residual at %.2g: %s", result.Residual, coarseCenter)
		err = ending.Stop(&result.Report, scaling.PrecisionLimit, message)
		row = slices.Index(result.Distances, slices.Min(result.Distances)) // which it may have been on its way to
	}
	if isDrawn || isCoarse {
		pinned, isMedian, pinnedErr := estimateAtRow(ctx, x, row, options)
		isFinal := isDrawn && pinnedErr != nil || pinned.Status == scaling.Canceled
		if isMedian || isFinal {
			pinned.addWork(result.Report)
			return pinned, nil, pinnedErr
		}
	}
	err = p.blameFlat(ctx, &result, err)
	return result, p, err
}

// isStoppedByGrain reports that the last bit of the centre explains a residual above the tolerance.
func (p *equation) isStoppedByGrain(report scaling.Report, options Options) bool {
	isShort := report.Status == scaling.PrecisionLimit && report.Residual > ending.Tolerance(options.Options)
	return isShort && report.Residual < 10*p.grain
}

// attractingRow returns the row that a failed run ran into, or whose copies crowd a line as seen from any other point.
func (p *equation) attractingRow(err error) (row int, ok bool) {
	var collapse *collapseError
	if errors.As(err, &collapse) {
		return collapse.row, true
	}
	if p.Fault == nil || p.Fault.Rows == nil {
		return 0, false
	}
	row = p.Fault.Rows[0]
	differs := func(i int) bool { return !slices.Equal(p.X.Row(i), p.X.Row(row)) }
	return row, !slices.ContainsFunc(p.Fault.Rows, differs)
}

// estimateAtRow pins the centre to a row, which is left out with its copies. It reports whether that
// is the spatial median, which it is if the other rows pull on it with no more than the weight of those.
func estimateAtRow(ctx context.Context, x dense.Matrix, row int, options Options) (Result, bool, error) {
	center := vectors.Center{Point: slices.Clone(x.Row(row))}
	result, solved, err := estimateAround(ctx, x, center, options)
	result.Warnings = append(result.Warnings, "the joint centre is "+indices.Labels(options.Labels).Rows(row))
	p, ok := solved.(*equation)
	if !ok {
		return result, false, err
	}
	if err != nil {
		err = p.blameFlat(ctx, &result, err)
		return result, false, err
	}
	pull := p.trueImbalance() * float64(len(p.Rows))
	copies := x.Rows - len(p.Rows)
	return result, pull <= float64(copies), nil
}

// offEveryRow returns the mean, or if that is a row, a point beside it among the rows.
func offEveryRow(x dense.Matrix, mean []float64, options Options) []float64 {
	others, equal := vectors.SplitRows(x, vectors.Center{Point: mean}, options.memory())
	if equal != nil && len(others) > 0 {
		for j, v := range x.Row(others[0]) {
			mean[j] += (v - mean[j]) / (100 * math.Pi)
		}
	}
	return mean
}
