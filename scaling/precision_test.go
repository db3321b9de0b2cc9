package scaling_test

import (
	"fmt"
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/frame"
)

// bigTransform returns each L·A·Rᵀ, rounded to float64 only at the end.
func bigTransform(l dense.Matrix, matrices []dense.Matrix, r dense.Matrix) []dense.Matrix {
	const bits = 1000
	scaled := make([]dense.Matrix, len(matrices))
	for k, a := range matrices {
		scaled[k] = dense.New(a.Rows, a.Cols)
		for at := range scaled[k].Data {
			sum := new(big.Float).SetPrec(bits)
			term := new(big.Float).SetPrec(bits)
			for p, x := range l.Row(at / a.Cols) {
				for q, y := range r.Row(at % a.Cols) {
					term.Mul(big.NewFloat(x), big.NewFloat(y))
					sum.Add(sum, term.Mul(term, big.NewFloat(a.At(p, q))))
				}
			}
			scaled[k].Data[at], _ = sum.Float64()
		}
	}
	return scaled
}

// bigResidual returns the grad norm of a result, and a bound on the error of its Gram
// sums. Their traces are near 1, and each entry is a sum of at most k·max(m, n) terms.
func bigResidual(matrices []dense.Matrix, result scaling.Result) (residual, slack float64) {
	terms := len(matrices) * max(matrices[0].Rows, matrices[0].Cols)
	return gradNorm(bigTransform(result.L, matrices, result.R)), 2 * float64(terms+2) * epsilon
}

func requireNoFalseConvergence(t *testing.T, matrices []dense.Matrix, result scaling.Result, tol float64) {
	t.Helper()
	require.NotEqual(t, scaling.Invalid, result.Status)
	residual, slack := bigResidual(matrices, result)
	if residual > tol+slack {
		require.NotEqual(t, scaling.Converged, result.Status,
			"the residual is %g, reported as %g", residual, result.Residual)
	}
}

// typicalRounding is ε times the root of the summed squares of all terms of L·A·Rᵀ.
func typicalRounding(l dense.Matrix, matrices []dense.Matrix, r dense.Matrix) (size float64) {
	for _, a := range matrices {
		for p := range a.Rows {
			for q, v := range a.Row(p) {
				size = math.Hypot(size, linalg.Norm(l.View(0, p, l.Rows, 1))*v*linalg.Norm(r.View(0, q, r.Rows, 1)))
			}
		}
	}
	return epsilon * size
}

// squeezing returns a matrix of condition κ whose singular vectors are random.
func squeezing(seed uint64, n int, kappa float64) dense.Matrix {
	rng := bench.NewRand(seed)
	q := bench.Haar(rng, n)
	linalg.Scale(q.View(0, 0, 1, n), 1/kappa)
	return times(bench.Haar(rng, n), q)
}

func TestAResidualNearTheToleranceIsRightToTheLastDigits(t *testing.T) {
	for _, kappa := range [][2]float64{{1e8, 1}, {1, 1e8}, {1e4, 1e4}} {
		t.Run(fmt.Sprint(kappa), func(t *testing.T) {
			var closeCalls int
			for seed := range uint64(8) {
				matrices := transform(squeezing(seed, 3, kappa[0]), gaussian(5, 3, 4), squeezing(seed+100, 4, kappa[1]))
				for tol := 1e-9; tol < 1e-6; tol *= 2 {
					result, err := scaling.Solve(t.Context(), matrices, scaling.Options{Tol: tol})
					// The promise is four times the rounding error; three leaves room for how that is estimated.
					if err == nil && result.Residual+3*typicalRounding(result.L, matrices, result.R) > tol {
						closeCalls++
						residual, slack := bigResidual(matrices, result)
						require.InDelta(t, residual, result.Residual, slack, "seed %d, tolerance %g", seed, tol)
					}
					requireNoFalseConvergence(t, matrices, result, tol)
				}
			}
			assert.GreaterOrEqual(t, closeCalls, 8)
		})
	}
}

func TestAFramesResidualNearTheToleranceIsRightToTheLastDigits(t *testing.T) {
	const k, n = 9, 3
	var closeCalls int
	for seed := range uint64(8) {
		x := times(gaussian(1, k, n)[0], squeezing(seed, n, 1e8))
		for tol := 1e-9; tol < 1e-6; tol *= 2 {
			result, err := frame.Solve(t.Context(), x, scaling.Options{Tol: tol})
			if err != nil {
				require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
				continue
			}
			alpha := dense.New(k, k)
			for i, v := range result.Alpha {
				alpha.Set(i, i, v/math.Sqrt(n))
			}
			residual, slack := frameResidual(bigTransform(alpha, []dense.Matrix{x}, result.P)[0]), 2*n*(k+4)*epsilon
			require.LessOrEqual(t, residual, tol+slack)
			if result.Residual+3*typicalRounding(alpha, []dense.Matrix{x}, result.P) > tol {
				closeCalls++
				require.InDelta(t, residual, result.Residual, slack, "seed %d, tolerance %g", seed, tol)
			}
		}
	}
	assert.GreaterOrEqual(t, closeCalls, 8)
}

// frameResidual is the larger relative error in Σ y·yᵀ = I/n and ‖y‖² = 1/k, over the rows y.
func frameResidual(y dense.Matrix) float64 {
	gram := times(y.Transposed(), y)
	linalg.Scale(gram, float64(y.Cols))
	linalg.AddScaled(gram, -1, dense.Identity(y.Cols))
	residual := max(linalg.Norm(gram)/math.Sqrt(float64(y.Cols)), linalg.MaxAbs(gram))
	for i := range y.Rows {
		row := y.View(i, 0, 1, y.Cols)
		residual = max(residual, math.Abs(float64(y.Rows)*linalg.Dot(row, row)-1))
	}
	return residual
}

// hidingASum returns columns, and an L that scales all but the last of them. It maps
// that one to (0, …, 0, Σ terms), up to entries whose squares do not count.
func hidingASum(terms []float64) (columns []dense.Matrix, l dense.Matrix) {
	const tiny = 0x1p-40
	m := len(terms) + 1
	l = dense.Identity(m)
	inverse := dense.Identity(m)
	hidden := dense.New(m, 1)
	for j, term := range terms {
		l.Set(m-1, j, term/tiny)
		inverse.Set(m-1, j, -term/tiny)
		hidden.Set(j, 0, tiny)
	}
	linalg.Scale(inverse, 1/math.Sqrt(float64(m)))
	for j := range m {
		columns = append(columns, inverse.View(0, j, m, 1).Clone())
	}
	return append(columns, hidden), l
}

func TestAStartThatOnlyRoundingMakesASolutionIsNotOne(t *testing.T) {
	// The sum is 1, but 0 in float64 and in double-double alike.
	columns, l := hidingASum([]float64{0x1p160, 0x1p80, 1, -0x1p80, -0x1p160})
	result, _ := scaling.Solve(t.Context(), columns, scaling.Options{Method: scaling.OSI, L0: l})
	requireNoFalseConvergence(t, columns, result, scaling.DefaultTol)
	result, _ = scaling.Solve(t.Context(), transposed(columns), scaling.Options{Method: scaling.OSI, R0: l})
	requireNoFalseConvergence(t, transposed(columns), result, scaling.DefaultTol)
}

func TestAnEntryLostToUnderflowStillCounts(t *testing.T) {
	// Divided by the largest entry, the corner underflows. The factors that scale
	// the rest multiply it by (large/small)³, which makes it as large as any.
	const large, small, corner = 0x1p500, 0x1p140, 0x1p-580
	var matrices []dense.Matrix
	put := func(i, j int, v float64) {
		a := dense.New(3, 4)
		a.Set(i, j, v)
		matrices = append(matrices, a)
	}
	for i := range 3 {
		put(i, i, small)
		put(i, i+1, large)
	}
	put(2, 0, corner)
	for _, method := range []scaling.Method{scaling.Auto, scaling.OSI, scaling.OSIGeodesicSOR} {
		result, _ := scaling.Solve(t.Context(), matrices, scaling.Options{Method: method})
		requireNoFalseConvergence(t, matrices, result, scaling.DefaultTol)
	}

	// Plain sweeps take about two for each of the 1080 bits by which the factors grow.
	options := scaling.Options{Method: scaling.OSI, Tol: scaling.NoTol, MaxIter: 2200}
	result, err := scaling.Solve(t.Context(), matrices, options)
	require.ErrorIs(t, err, scaling.ErrIterationLimit)
	residual, slack := bigResidual(matrices, result)
	assert.GreaterOrEqual(t, result.Residual, residual-slack)
}
