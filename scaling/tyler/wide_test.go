package tyler_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/tyler"
)

const epsilon = 0x1p-52

// whiten returns C⁻¹·b, where a = C·Cᴴ.
func whiten(a, b dense.Complex) dense.Complex {
	a.Data = slices.Clone(a.Data)
	b.Data = slices.Clone(b.Data)
	for i := range a.Rows {
		pivot := a.At(i, i)
		for below := i + 1; below < a.Rows; below++ {
			multiple := a.At(below, i) / pivot
			for _, m := range []dense.Complex{a, b} {
				for j, v := range m.Row(i) {
					m.Row(below)[j] -= multiple * v
				}
			}
		}
		for j := range b.Cols {
			b.Row(i)[j] /= cmplx.Sqrt(pivot)
		}
	}
	return b
}

// iterate is one step of the full fixed-point iteration. It also returns the distances under the old shape.
func iterate(x, shape dense.Complex, center []complex128, rho float64) (next dense.Complex, distances []float64) {
	k, n := x.Rows, x.Cols
	columns := dense.NewComplex(n, k)
	for i := range k {
		for j, v := range x.Row(i) {
			columns.Set(j, i, v-center[j])
		}
	}
	whitened := whiten(shape, columns)
	next, distances = dense.NewComplex(n, n), make([]float64, k)
	for i := range k {
		for j := range n {
			distances[i] = math.Hypot(distances[i], cmplx.Abs(whitened.At(j, i)))
		}
		weight := complex((1-rho)*float64(n)/float64(k)/distances[i]/distances[i], 0)
		for a := range n {
			for b := range n {
				next.Row(a)[b] += weight * columns.At(a, i) * cmplx.Conj(columns.At(b, i))
			}
		}
	}
	var trace float64
	for j := range n {
		next.Row(j)[j] += complex(rho, 0)
		trace += real(next.At(j, j))
	}
	for at := range next.Data {
		next.Data[at] *= complex(float64(n)/trace, 0)
	}
	return next, distances
}

// gap returns the largest entry and the Frobenius norm of C⁻¹·b·C⁻ᴴ − I, where a = C·Cᴴ.
func gap(a, b dense.Complex) (largest, norm float64) {
	half := whiten(a, b)
	adjoint := dense.NewComplex(a.Rows, a.Rows)
	for at, v := range half.Data {
		adjoint.Set(at%a.Rows, at/a.Rows, cmplx.Conj(v))
	}
	for at, v := range whiten(a, adjoint).Data {
		if at%(a.Rows+1) == 0 {
			v--
		}
		largest = max(largest, cmplx.Abs(v))
		norm = math.Hypot(norm, cmplx.Abs(v))
	}
	return largest, norm
}

func asComplex(a dense.Matrix) dense.Complex {
	z := dense.NewComplex(a.Rows, a.Cols)
	for at, v := range a.Clone().Data {
		z.Data[at] = complex(v, 0)
	}
	return z
}

// estimateOver passes a table without imaginary parts to Estimate, and any other to EstimateComplex.
func estimateOver(t *testing.T, x dense.Complex, options tyler.Options) (tyler.ComplexResult, error) {
	reals := dense.New(x.Rows, x.Cols)
	for at, v := range x.Data {
		if imag(v) != 0 {
			return tyler.EstimateComplex(t.Context(), x, options)
		}
		reals.Data[at] = real(v)
	}
	r, err := tyler.Estimate(t.Context(), reals, options)
	center := asComplex(dense.FromSlice(1, len(r.Center), r.Center)).Data
	return tyler.ComplexResult{Report: r.Report, Shape: asComplex(r.Shape), Center: center, Distances: r.Distances}, err
}

// wideTables returns 7 x 10 tables, real if imaginary is 0.
func wideTables(rng *rand.Rand, imaginary float64) map[string]dense.Complex {
	tables := map[string]dense.Complex{}
	for _, name := range []string{"generic", "repeated rows", "dependent rows", "scaled columns", "scaled rows"} {
		x := dense.NewComplex(7, 10)
		for at := range x.Data {
			x.Data[at] = complex(rng.NormFloat64(), imaginary*rng.NormFloat64())
		}
		for j := range x.Cols {
			switch name {
			case "repeated rows":
				x.Set(1, j, x.At(0, j))
			case "dependent rows":
				x.Set(2, j, x.At(0, j)-complex(2, imaginary)*x.At(1, j))
				x.Set(3, j, x.At(0, j)+x.At(1, j))
			case "scaled columns":
				for i := range x.Rows {
					x.Row(i)[j] *= complex(math.Pow(30, float64(min(j, 7)-3)), 0)
				}
			case "scaled rows":
				x.Row(0)[j] *= 1e3
				x.Row(1)[j] *= 1e-100
			}
		}
		tables[name] = x
	}
	return tables
}

func TestAWideTableAgreesWithTheFullIteration(t *testing.T) {
	const tol, rho = 1e-11, 0.3
	for _, imaginary := range []float64{0, 1} {
		for name, x := range wideTables(bench.NewRand(1), imaginary) {
			for _, center := range []tyler.Centering{tyler.Mean, tyler.None, tyler.Given, tyler.Joint} {
				fallsOnARow := center == tyler.Joint && name == "repeated rows"
				if fallsOnARow {
					continue
				}
				t.Run(fmt.Sprint(name, imaginary, center), func(t *testing.T) {
					options := tyler.Options{Center: center, Shrink: rho, Options: scaling.Options{Tol: tol}}
					if center == tyler.Given {
						options.Point = slices.Repeat([]float64{0.5}, x.Cols)
					}
					got, err := estimateOver(t, x, options)
					require.NoError(t, err)
					if center != tyler.Joint {
						assert.LessOrEqual(t, got.Passes, 12, "Newton's method doubles the digits at each step")
					}

					// The error is the residual times the sum of a geometric series, whose length the oracle shows.
					want, steps := asComplex(dense.Identity(x.Cols)), 0.0
					var distances []float64
					for change := 1.0; change > tol/100; steps++ {
						previous := want
						want, distances = iterate(x, previous, got.Center, rho)
						_, change = gap(previous, want)
					}
					_, off := gap(want, got.Shape)
					assert.Less(t, off, steps*tol)
					assert.InEpsilonSlice(t, distances, got.Distances, steps*tol)
				})
			}
		}
	}
}

func TestAWideResidualIsThatOfTheReturnedShape(t *testing.T) {
	const rho = 0.1
	for _, imaginary := range []float64{0, 1} {
		for name, x := range wideTables(bench.NewRand(2), imaginary) {
			options := tyler.Options{Shrink: rho, Options: scaling.Options{MaxIter: 1, History: true}}
			got, err := estimateOver(t, x, options)
			require.ErrorIs(t, err, scaling.ErrIterationLimit, name)
			next, _ := iterate(x, got.Shape, got.Center, rho)
			largest, norm := gap(got.Shape, next)
			n := float64(x.Cols)
			condition := n * n / rho
			assert.InDelta(t, max(largest, norm/math.Sqrt(n)), got.Residual, n*epsilon*condition, name)
		}
	}
}

func TestAWideShapeMayHaveDeterminantOne(t *testing.T) {
	x := table(6, 9)
	byTrace, err := tyler.Estimate(t.Context(), x, tyler.Options{Shrink: 0.2})
	require.NoError(t, err)
	got, err := tyler.Estimate(t.Context(), x, tyler.Options{Shrink: 0.2, Normalize: tyler.Determinant})
	require.NoError(t, err)
	const allowed = 9 * epsilon * 9 * 9 / 0.2
	ratio := got.Shape.At(0, 0) / byTrace.Shape.At(0, 0)
	assert.InEpsilon(t, byTrace.Distances[0]/math.Sqrt(ratio), got.Distances[0], allowed)
	require.NoError(t, linalg.NewWorkspace(1).Cholesky(got.Shape, got.Shape))
	root := 1.0
	for j := range x.Cols {
		root *= got.Shape.At(j, j)
	}
	assert.InDelta(t, 1, root, allowed)
}

func TestLittleShrinkageTakesFewStepsToo(t *testing.T) {
	for _, center := range []tyler.Centering{tyler.Mean, tyler.None} {
		got, err := tyler.Estimate(t.Context(), table(10, 18), tyler.Options{Center: center, Shrink: 1e-4})
		require.NoError(t, err)
		assert.LessOrEqual(t, got.Passes, 12)
	}
}

// As ρ → 0, the weights of independent rows tend to the diagonal of (X·Xᵀ)⁻¹, with an error of the order of ρ.
func TestLittleShrinkageStillPinsTheWeights(t *testing.T) {
	const k, n, rho = 6, 19, 1e-5
	x, w := table(k, n), linalg.NewWorkspace(1)
	got, err := tyler.Estimate(t.Context(), x, tyler.Options{Center: tyler.None, Shrink: rho})
	require.NoError(t, err)
	gram, inverse := dense.New(k, k), dense.New(k, k)
	w.Gram(gram, linalg.General(x))
	require.NoError(t, w.Cholesky(gram, gram))
	require.NoError(t, w.InvertLower(inverse, gram))
	for i, weight := range got.Weights {
		share := linalg.Norm(inverse.View(0, i, k, 1)) / linalg.Norm(inverse)
		assert.InEpsilon(t, k*share*share, weight, rho)
	}
}

func TestAWideTableTakesAnyShrinkage(t *testing.T) {
	for name, x := range wideTables(bench.NewRand(3), 0) {
		for _, rho := range []float64{1e-5, 1 - 1e-12, 1} {
			_, err := estimateOver(t, x, tyler.Options{Center: tyler.None, Shrink: rho})
			require.NoError(t, err, "%s at %g", name, rho)
		}
	}
	// The entries of this shape cannot hold the tolerance, but a factor of it can.
	got, err := tyler.Estimate(t.Context(), table(5, 8), tyler.Options{Center: tyler.None, Shrink: 1e-10})
	require.NoError(t, err)
	assert.Contains(t, got.Warnings[0], "near to singular")

	got, err = tyler.Estimate(t.Context(), table(5, 8), tyler.Options{Shrink: 1e-320})
	require.Error(t, err)
	assert.True(t, linalg.IsFinite(got.Shape))
}

// Factoring this shape errs by up to ε times its condition number, which is about 30.
func TestAWideResidualWithinItsOwnNoiseIsLeftToTheSweeps(t *testing.T) {
	for tol, want := range map[float64]int{1e-12: 1, 3e-14: 2} {
		solves := 0
		options := tyler.Options{Center: tyler.None, Shrink: 0.1, Options: scaling.Options{Tol: tol}}
		options.Progress = func(s scaling.Sample) {
			if s.Iteration == 0 {
				solves++
			}
		}
		_, err := tyler.Estimate(t.Context(), table(5, 8), options)
		require.NoError(t, err)
		assert.Equal(t, want, solves, tol)
	}
}

func TestAWideShapeIsThatAroundTheReturnedMean(t *testing.T) {
	x := shifted(table(5, 8), 1e12)
	got, err := tyler.Estimate(t.Context(), x, tyler.Options{Shrink: 0.1})
	require.NoError(t, err)
	want, err := tyler.Estimate(t.Context(), x, tyler.Options{Shrink: 0.1, Center: tyler.Given, Point: got.Center})
	require.NoError(t, err)
	assert.Equal(t, want.Shape, got.Shape)
}

func TestASolveAllocatesAFewTimesItsInputAndResults(t *testing.T) {
	for _, c := range []struct {
		k, n    int
		options tyler.Options
	}{
		{300, 400, tyler.Options{Shrink: 0.1}},
		{20, 400, tyler.Options{Shrink: 0.1}},
		{20000, 20, tyler.Options{Center: tyler.Joint}},
	} {
		x := table(c.k, c.n)
		c.options.Threads = 1
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := tyler.Estimate(t.Context(), x, c.options)
		runtime.ReadMemStats(&after)
		require.NoError(t, err)
		numbers := c.k*c.n + c.n*c.n + c.n + 2*c.k
		assert.LessOrEqual(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<20+4*8*numbers), "%d x %d", c.k, c.n)
	}
}
