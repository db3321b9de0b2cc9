package tyler

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/operator"
	"github.com/opscale/opscale/scaling/internal/special"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// startingCenter returns the centre, and how far rounding may have moved each of its entries.
func startingCenter(x dense.Matrix, options Options) (center, slack []float64, err error) {
	center, slack = make([]float64, x.Cols), make([]float64, x.Cols)
	copy(center, options.Point)
	if options.Center == Mean || options.Center == Joint {
		center, slack = columnMeans(x)
	}
	if linalg.MaxAbs(x)+linalg.MaxAbs(dense.FromSlice(1, x.Cols, center)) <= math.MaxFloat64 {
		return center, slack, nil
	}
	return nil, nil, special.Invalid("the differences from the centre are outside the range of float64")
}

// columnMeans averages the differences from a guess, twice. That is accurate, and
// exact for a constant column, which must centre to zeros and not to noise.
func columnMeans(x dense.Matrix) (means, slack []float64) {
	means, slack = slices.Clone(x.Row(0)), make([]float64, x.Cols)
	share, shifts := 1/float64(x.Rows), make([]float64, x.Cols)
	for range 2 {
		clear(shifts)
		for i := range x.Rows {
			for j, v := range x.Row(i) {
				shifts[j] += (v - means[j]) * share
			}
		}
		for j, shift := range shifts {
			means[j] += shift
		}
	}
	for i := range x.Rows {
		for j, v := range x.Row(i) {
			slack[j] += 2 * operator.Epsilon * share * math.Abs(v)
		}
	}
	return means, slack
}

// addDirections adds the unit vectors along the rows of v to sum, each times weight.
func addDirections(sum, v dense.Matrix, weight float64) {
	for i := range v.Rows {
		row := v.View(i, 0, 1, v.Cols)
		if length := linalg.Norm(row); length > 0 {
			linalg.AddScaled(sum, weight/length, row)
		}
	}
}

// workingDirection returns the mean direction of the working copy's rows.
func (p *problem) workingDirection() dense.Matrix {
	mean := dense.New(1, p.X.Cols)
	p.OverWork(func(v dense.Matrix, _ int) { addDirections(mean, v, 1/float64(len(p.Rows))) })
	return mean
}

// trueImbalance returns the norm of the mean whitened direction from the centre,
// computed from the input with the factor and lengths of the last Evaluate.
func (p *problem) trueImbalance() float64 {
	x, mean, whitened := dense.New(1, p.X.Cols), dense.New(1, p.X.Cols), dense.New(1, p.X.Cols)
	for i, length := range p.lengths {
		p.Load(x, i)
		linalg.AddScaled(mean, 1/(length*float64(len(p.Rows))), x)
	}
	p.Linalg.Mul(whitened, linalg.General(mean), p.factor.Operand().T())
	return linalg.Norm(whitened)
}

// collapseError says that the centre is running into a row, where its direction is undefined.
type collapseError struct{ row int }

func (e *collapseError) Error() string {
	return fmt.Sprintf("the joint centre falls on row %d, where its equations have no solution", e.row+1)
}

// moveCenter takes one of Weiszfeld's steps toward the spatial median of the
// whitened rows: the mean of the rows under the weights 1/d_i.
func (p *problem) moveCenter(factors [2]*operator.Factor) error {
	// p.lengths gets the distances, in the first row's units to keep them in range.
	unit := p.RowExponents[0]
	var total, mean float64
	p.OverWork(func(v dense.Matrix, first int) {
		vectors.RowDots(p.lengths[first:], v, v)
		for i := first; i < first+v.Rows; i++ {
			p.lengths[i] = math.Ldexp(math.Sqrt(p.lengths[i])/math.Abs(factors[operator.Right].Data[i]), unit-p.RowExponents[i])
			total, mean = total+1/p.lengths[i], mean+p.lengths[i]/float64(len(p.Rows))
		}
	})
	var lastBit float64 // of the centre, as a distance
	for j, c := range p.Center {
		column := factors[operator.Left].View(0, j, len(p.Center), 1)
		lastBit += operator.Epsilon * math.Abs(math.Ldexp(c, unit+p.ColExponents[j])) * linalg.Norm(column)
	}
	const collapsed = 1e-7
	if least := slices.Min(p.lengths); least <= max(collapsed*mean, 4*lastBit) {
		// Outliers inflate the mean, so confirm it on a high quantile.
		if sorted := slices.Sorted(slices.Values(p.lengths)); least <= max(collapsed*sorted[3*len(sorted)/4], 4*lastBit) {
			return &collapseError{p.Rows[slices.Index(p.lengths, least)]}
		}
	}
	p.grain = lastBit * total / float64(len(p.Rows))
	step := p.workingDirection().Transposed()
	linalg.Scale(step, float64(len(p.Rows))/total)
	if err := p.Linalg.Solve(step, factors[operator.Left].Operand()); err != nil {
		return err
	}
	for j, v := range step.Data {
		p.Center[j] += math.Ldexp(v, -unit-p.ColExponents[j])
	}
	for i := range p.X.Rows {
		if slices.Equal(p.X.Row(i), p.Center) {
			return &collapseError{i}
		}
	}
	p.Reload(factors)
	return nil
}

// estimateJointly moves the centre along with the shape. In small or discrete
// samples the spatial median may be a row. It is then accepted, with that row left
// out, if the other rows pull on it with no more than its own weight.
func estimateJointly(ctx context.Context, x dense.Matrix, mean []float64, options Options) (Result, error) {
	fixed, exactly := options, make([]float64, x.Cols)
	fixed.Center = Given
	start := offEveryRow(x, mean)
	rows, _ := vectors.SplitRows(x, start, exactly)
	if len(rows) < x.Rows { // all rows are equal
		result, _, err := estimateAround(ctx, x, start, exactly, fixed)
		return result, err
	}
	p := newProblem(vectors.NewTable(x, rows, start), options)
	result, err := p.solve(ctx, options)
	if result.Status == scaling.PrecisionLimit && result.Residual > special.Tolerance(options.Options) && result.Residual < 10*p.grain {
		err = special.Stop(&result.Report, scaling.PrecisionLimit, fmt.Sprintf("rounding stops the residual at %.2g: "+
			"the centre is too far from 0, or too near a row, for float64 to place it more finely", result.Residual))
	}
	var collapse *collapseError
	if !errors.As(err, &collapse) {
		return result, err
	}

	pinned, around, pinnedErr := estimateAround(ctx, x, slices.Clone(x.Row(collapse.row)), exactly, fixed)
	pinned.Iterations, pinned.Passes = pinned.Iterations+result.Iterations, pinned.Passes+result.Passes
	if pinnedErr != nil || around.trueImbalance()*float64(len(around.Rows)) <= float64(x.Rows-len(around.Rows)) {
		pinned.Warnings = append(pinned.Warnings, fmt.Sprintf("the joint centre is row %d", collapse.row+1))
		return pinned, pinnedErr
	}
	return result, err
}

// withdrawCrowding makes a breakdown of the verdict that some rows crowd a subspace. That
// holds at the centre which the iteration reached, and proves nothing about another.
func withdrawCrowding(result *Result, err error, rows int) error {
	if result.Fault == nil || len(result.Fault.Rows) == 0 || len(result.Fault.Rows) == rows {
		return err
	}
	result.Fault = nil
	_, reason, _ := strings.Cut(err.Error(), ": ")
	return special.Stop(&result.Report, scaling.Breakdown, "the joint centre ran into a point that has no shape: seen from there, "+reason)
}

// offEveryRow returns the mean, or if that is a row, a point beside it among the rows.
func offEveryRow(x dense.Matrix, mean []float64) []float64 {
	others, equal := vectors.SplitRows(x, mean, make([]float64, x.Cols))
	if equal != nil && len(others) > 0 {
		for j, v := range x.Row(others[0]) {
			mean[j] += (v - mean[j]) / (100 * math.Pi)
		}
	}
	return mean
}
