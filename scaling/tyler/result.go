package tyler

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// setDistances sets the weights and the distances, and returns the harmonic mean of those. It takes
// the rows' whitened lengths in the table's units, under a shape that is then divided by unit².
func (r *Result) setDistances(
	table *vectors.Table, lengths []float64, unit float64, memory *arena.Arena,
) (harmonicMean float64) {
	rows := table.Rows
	distances := memory.Floats(table.X.Rows)
	fraction, exponent := math.Frexp(unit)
	nearest := math.Inf(1)
	for i, row := range rows {
		distances[row] = vectors.Ldexp(fraction*lengths[i], exponent-table.RowExponents[i])
		if distances[row] < nearest {
			nearest = distances[row]
		}
	}

	weights := memory.Floats(table.X.Rows)
	var ratios, squares float64
	for _, row := range rows {
		ratio := nearest / distances[row]
		weights[row] = ratio * ratio
		ratios += ratio
		squares += ratio * ratio
	}
	k := float64(len(rows))
	kernel.Preferred().Scale(weights, weights, k/squares)
	r.Distances = distances
	r.Weights = weights
	return nearest * (k / ratios)
}

// addWork counts an earlier solve in the result.
func (r *Result) addWork(earlier scaling.Report) {
	r.Iterations += earlier.Iterations
	r.Passes += earlier.Passes
}

// unstarted is the result of a solve that did nothing.
func unstarted(x dense.Matrix, options Options) Result {
	result := Result{
		Report:    scaling.Report{Method: options.Method, Residual: 1, Omega: 1},
		Shape:     dense.Identity(x.Cols),
		Center:    make([]float64, x.Cols),
		Distances: make([]float64, x.Rows),
		Weights:   make([]float64, x.Rows),
	}
	copy(result.Center, options.Point)
	return result
}
