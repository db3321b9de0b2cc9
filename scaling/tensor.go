package scaling

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/tensor"
	"github.com/opscale/opscale/scaling/internal/units"
)

// TensorResult is the outcome of [SolveTensor]. Unless the status is Invalid, it holds the best iterate.
type TensorResult struct {
	Report
	// Factors has a matrix for each axis but the first.
	Factors []dense.Matrix
	// Scaled is the input with each factor applied to its axis.
	Scaled dense.Tensor
	// Witness is set exactly when the status is NotScalable. It is one for the matrices whose rows run
	// along Axes[0] and whose columns run along Axes[1], counted as Factors are. There is
	// one such matrix for each value of the other indices.
	Witness *Witness
	Axes    [2]int
}

// SolveTensor scales k tensors of shape n₁ x … x n_d, given as one of shape k x n₁ x … x n_d with d ≥ 2. It
// finds a factor for each axis, so that the unfolding along axis j has the Gram sum I/n_j. The
// residual is the norm of all the deviations together. With d > 2, the FPI methods are refused.
//
// A tensor may have no solution although no two of its axes have a witness. The status is then PrecisionLimit.
func SolveTensor(ctx context.Context, t dense.Tensor, options Options) (TensorResult, error) {
	started := time.Now()
	options, err := options.withDefaults()
	if err != nil {
		return TensorResult{}, err
	}
	if err := inspect.Tensor(t, options.MaxDim); err != nil {
		return TensorResult{}, refused(err)
	}
	targets, places, err := options.targets(t.Shape[1:])
	if err = cmp.Or(err, options.refuseForTensors()); err != nil {
		return TensorResult{}, err
	}
	p := tensor.New(t, units.OfTensor(ctx, t), targets, linalg.NewWorkspace(options.Threads))
	method, err := options.start(loop.Task{Problem: p})
	if err != nil {
		return TensorResult{}, err
	}
	var result TensorResult
	result.Report, _, err = options.run(ctx, method, started)
	for side := range p.Factors {
		if places != nil && !slices.IsSorted(places[side]) {
			p.Permute(side, places[side])
		}
		result.Factors = append(result.Factors, p.Restore(side))
	}
	if result.Scaled = p.Scaled(); result.Status == NotScalable {
		result.Witness, result.Axes = (*Witness)(p.Witness.Bases()), p.Axes
	}
	return result, err
}

func (o Options) refuseForTensors() error {
	switch {
	case o.hasStart():
		return invalid("starting factors do not apply to tensors or to prescribed spectra")
	case o.Precise:
		return invalid("--precise (Options.Precise) does not apply to tensors or to prescribed spectra")
	}
	return nil
}

// targets returns each axis's spectrum in descending order and with the sum 1, and the place that each entry came from.
func (o Options) targets(shape []int) (targets [][]float64, places [][]int, err error) {
	if o.Spectra != nil && len(o.Spectra) != len(shape) {
		return nil, nil, invalid(fmt.Sprintf("there are %d spectra for %d axes", len(o.Spectra), len(shape)))
	}
	for axis, list := range o.Spectra {
		if len(list) != shape[axis] {
			return nil, nil, invalid(fmt.Sprintf("spectrum %d has %d entries, but its axis has the length %d", axis+1, len(list), shape[axis]))
		}
		var total float64
		for i, v := range list {
			if isUsable := v > 0 && v <= math.MaxFloat64 && v/slices.Max(list) > 1e-300; !isUsable {
				return nil, nil, invalid(fmt.Sprintf("entry %d of spectrum %d is %g; it must be positive and finite, and within 1e300 of the others", i+1, axis+1, v))
			}
			total += v / slices.Max(list)
		}
		order, sorted := indices.Range(len(list)), make([]float64, len(list))
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(list[j], list[i]) })
		for at, i := range order {
			sorted[at] = list[i] / list[order[0]] / total
		}
		targets, places = append(targets, sorted), append(places, order)
	}
	return targets, places, nil
}

// solveWithSpectra takes matrices as a tensor with two axes.
func solveWithSpectra(ctx context.Context, matrices []dense.Matrix, options Options) (Result, error) {
	peaks, err := peaksOf(matrices, options.MaxDim)
	if err != nil {
		return Result{}, err
	}
	if options.field != embed.Real {
		return Result{}, invalid("prescribed spectra need real input")
	}
	m, n := peaks.Rows, peaks.Cols
	t := dense.Tensor{Shape: []int{len(matrices), m, n}, Data: make([]float64, len(matrices)*m*n)}
	for i, a := range matrices {
		dense.FromSlice(m, n, t.Data[i*m*n:][:m*n]).CopyFrom(a)
	}
	solved, err := SolveTensor(ctx, t, options)
	if solved.Factors == nil {
		return Result{}, err
	}
	result := Result{Report: solved.Report, L: solved.Factors[0], R: solved.Factors[1], Witness: solved.Witness}
	for data := range slices.Chunk(solved.Scaled.Data, m*n) {
		result.Scaled = append(result.Scaled, dense.FromSlice(m, n, data))
	}
	return result, err
}

func errSpectra() error {
	return invalid("prescribed spectra apply only to scaling.Solve and scaling.SolveTensor")
}
