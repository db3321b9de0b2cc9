package tyler

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// distancesAndWeights takes the rows' whitened lengths in the table's units,
// under a shape that is then divided by unit².
func distancesAndWeights(
	table *vectors.Table, lengths []float64, unit float64, memory *arena.Arena,
) (distances, weights []float64) {
	distances = memory.Floats(table.X.Rows)
	weights = memory.Floats(table.X.Rows)
	fraction, exponent := math.Frexp(unit)
	rows := table.Rows
	lengths, exponents := lengths[:len(rows)], table.RowExponents[:len(rows)]
	nearest := math.Inf(1)
	for i, row := range rows {
		distance := vectors.Ldexp(fraction*lengths[i], exponent-exponents[i])
		distances[row] = distance
		if distance < nearest {
			nearest = distance
		}
	}
	var sum float64
	for _, row := range rows {
		ratio := nearest / distances[row]
		weights[row] = ratio * ratio
		sum += ratio * ratio
	}
	kernel.Preferred().Scale(weights, weights, float64(len(rows))/sum)
	return distances, weights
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
