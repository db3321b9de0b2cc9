package fuzz_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/frame"
	"github.com/opscale/opscale/scaling/tyler"
)

// timesRows returns the table whose rows are (a·x_i)ᵀ.
func timesRows(a, x dense.Complex) dense.Complex {
	return cmul(x, cbuild(a.Cols, a.Rows, func(i, j int) complex128 { return a.At(j, i) }))
}

func rowAsColumn(x dense.Complex, i int) dense.Complex {
	return cbuild(x.Cols, 1, func(j, _ int) complex128 { return x.At(i, j) })
}

// complexBasis has the condition number 5.
func complexBasis(rng *rand.Rand, n int) dense.Complex {
	return cmul(unitary(rng, n), asComplex(falling(n, 5)), unitary(rng, n))
}

func drawComplexTable(t *rapid.T) (dense.Complex, *rand.Rand) {
	n, rng := rapid.IntRange(1, 5).Draw(t, "n"), drawRand(t)
	basis := complexBasis(rng, n)
	k := 4*n + rapid.IntRange(12, 30).Draw(t, "spare rows")
	return timesRows(basis, cgaussian(rng, 1, k, n)[0]), rng
}

// tableTol allows for the tolerance in each of n directions, and for the rounding of a table from drawComplexTable.
func tableTol(n int) float64 { return float64(n)*scaling.DefaultTol + rounding(2*n, 1e3) }

func requireComplexFrame(t *rapid.T, x dense.Complex, options scaling.Options) {
	result, err := frame.SolveComplex(t.Context(), x, options)
	require.NoError(t, err)
	require.Len(t, result.Alpha, x.Rows)
	n, sum := x.Cols, dense.NewComplex(x.Cols, x.Cols)
	for i, alpha := range result.Alpha {
		y := cmul(result.P, cplus(dense.NewComplex(n, 1), alpha, rowAsColumn(x, i)))
		requireCloseComplex(t, y, rowAsColumn(result.Vectors, i), rounding(2*n, 1e3))
		require.InEpsilon(t, float64(n)/float64(x.Rows), cnorm(y)*cnorm(y), result.Residual+rounding(2*n, 1e3))
		sum = cplus(sum, 1, cmul(y, adjoint(y)))
	}
	require.LessOrEqual(t, result.Residual, scaling.DefaultTol)
	requireCloseComplex(t, ceye(n), sum, result.Residual+rounding(2*n, 1e3))
}

func TestEveryMethodScalesAComplexFrame(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, _ := drawComplexTable(t)
		method := rapid.SampledFrom(append([]scaling.Method{scaling.Auto}, namedMethods...)).Draw(t, "method")
		factor := rapid.SampledFrom(bothFactors).Draw(t, "factor")
		requireComplexFrame(t, x, scaling.Options{Method: method, Factor: factor})
	})
}

// inComplexUnits multiplies rows and columns by powers of two, up to the given exponents.
func inComplexUnits(rng *rand.Rand, x dense.Complex, rowReach, columnReach int) dense.Complex {
	rows, columns := make([]int, x.Rows), make([]int, x.Cols)
	for i := range rows {
		rows[i] = rng.IntN(2*rowReach+1) - rowReach
	}
	for j := range columns {
		columns[j] = rng.IntN(2*columnReach+1) - columnReach
	}
	return cbuild(x.Rows, x.Cols, func(i, j int) complex128 {
		return x.At(i, j) * complex(math.Ldexp(1, rows[i]+columns[j]), 0)
	})
}

func TestAComplexFrameIsScaledInAnyUnits(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, rng := drawComplexTable(t)
		requireComplexFrame(t, inComplexUnits(rng, x, 200, 200), scaling.Options{})
	})
}

func TestARealFrameGivenAsComplexTakesTheRealSteps(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, _ := drawTable(t)
		options := scaling.Options{
			Method:  rapid.SampledFrom(namedMethods).Draw(t, "method"),
			Omega:   drawOmega(t),
			Warmup:  2,
			Tol:     scaling.NoTol,
			MaxIter: drawSweeps(t),
		}
		want, _ := frame.Solve(t.Context(), x, options)
		got, _ := frame.SolveComplex(t.Context(), asComplex(x), options)
		kappa := condition(t, want.P, diagonal(want.Alpha))
		tol := float64(options.MaxIter) * rounding(x.Rows+x.Cols, kappa*kappa)
		requireCloseComplex(t, asComplex(want.P), got.P, tol)
		requireCloseComplex(t, asComplex(want.Vectors), got.Vectors, tol)
		require.InEpsilonSlice(t, want.Alpha, got.Alpha, tol)
		require.InDelta(t, want.Residual, got.Residual, tol*(1+want.Residual))
	})
}

// complexCholesky returns the lower triangular C with C·Cᴴ = a.
func complexCholesky(a dense.Complex) dense.Complex {
	c := dense.NewComplex(a.Rows, a.Rows)
	for i := range a.Rows {
		for j := range i + 1 {
			rest := a.At(i, j)
			for p := range j {
				rest -= c.At(i, p) * cmplx.Conj(c.At(j, p))
			}
			if j < i {
				c.Set(i, j, rest/c.At(j, j))
			} else {
				c.Set(i, i, complex(math.Sqrt(real(rest)), 0))
			}
		}
	}
	return c
}

// complexSolve returns c⁻¹·b, for a lower triangular c.
func complexSolve(c, b dense.Complex) dense.Complex {
	x := dense.NewComplex(b.Rows, b.Cols)
	for at, rest := range b.Data {
		i, j := at/b.Cols, at%b.Cols
		for p := range i {
			rest -= c.At(i, p) * x.At(p, j)
		}
		x.Set(i, j, rest/c.At(i, i))
	}
	return x
}

func complexTrace(a dense.Complex) (sum float64) {
	for i := range a.Rows {
		sum += real(a.At(i, i))
	}
	return sum
}

func drawTylerOptions(t *rapid.T, n int) tyler.Options {
	centerings := []tyler.Centering{tyler.Mean, tyler.None, tyler.Joint, tyler.Given}
	options := tyler.Options{
		Center:    rapid.SampledFrom(centerings).Draw(t, "centre"),
		Normalize: rapid.SampledFrom([]tyler.Normalization{tyler.Trace, tyler.Determinant}).Draw(t, "normalization"),
		Shrink:    rapid.SampledFrom([]float64{0, 0, 0.1, 0.7}).Draw(t, "shrinkage"),
	}
	if options.Center == tyler.Given {
		options.Point = rapid.SliceOfN(rapid.Float64Range(-0.1, 0.1), n, n).Draw(t, "point")
	}
	return options
}

func TestTheComplexShapeSolvesItsEquations(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, rng := drawComplexTable(t)
		k, n := x.Rows, x.Cols
		options := drawTylerOptions(t, 2*n)
		isEquivariant := options.Shrink == 0 && options.Center != tyler.Given
		if isEquivariant && rapid.Bool().Draw(t, "odd units") {
			x = inComplexUnits(rng, x, 0, 100)
		}
		result, err := tyler.EstimateComplex(t.Context(), x, options)
		require.NoError(t, err)
		require.Equal(t, adjoint(result.Shape), result.Shape)

		c := complexCholesky(result.Shape)
		center := cbuild(n, 1, func(j, _ int) complex128 { return result.Center[j] })
		sum := dense.NewComplex(n, n)
		pull := dense.NewComplex(n, 1)
		mean := dense.NewComplex(n, 1)
		atCenter := 0.0
		for i := range k {
			y := complexSolve(c, cplus(rowAsColumn(x, i), -1, center))
			d := cnorm(y)
			require.InDelta(t, d, result.Distances[i], d*tableTol(n))
			mean = cplus(mean, 1/float64(k), y)
			if d == 0 {
				atCenter++
			} else {
				sum = cplus(sum, 1/(d*d), cmul(y, adjoint(y)))
				pull = cplus(pull, 1/d, y)
			}
		}
		// The prior is ρ·I for a shape of trace n. Whitened, the whole is a multiple of I.
		inverse := complexSolve(c, ceye(n))
		sum = cplus(dense.NewComplex(n, n), (1-options.Shrink)*float64(n)/(float64(k)-atCenter), sum)
		sum = cplus(sum, options.Shrink*complexTrace(result.Shape)/float64(n), cmul(inverse, adjoint(inverse)))
		requireCloseComplex(t, cplus(dense.NewComplex(n, n), complexTrace(sum)/float64(n), ceye(n)), sum, tableTol(n))

		switch options.Center {
		case tyler.Mean:
			require.LessOrEqual(t, cnorm(mean), rounding(k, 1e3)*result.Distances[0])
		case tyler.Joint:
			require.LessOrEqual(t, cnorm(pull), atCenter+float64(k)*tableTol(1))
		default:
			point := make([]float64, 2*n)
			copy(point, options.Point)
			given := cbuild(n, 1, func(j, _ int) complex128 { return complex(point[2*j], point[2*j+1]) })
			require.Equal(t, given, center)
		}
		size := complexTrace(result.Shape) / float64(n)
		if options.Normalize == tyler.Determinant {
			size = 1
			for j := range n {
				size *= real(c.At(j, j))
			}
		}
		require.InDelta(t, 1, size, rounding(2*n, 1e3))
	})
}

func TestARealTableGivenAsComplexHasTheRealShape(t *testing.T) {
	check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 5).Draw(t, "n")
		x, options := gaussian(drawRand(t), 20*n, n), drawTylerOptions(t, n)
		options.Tol = tight
		want, err := tyler.Estimate(t.Context(), x, options)
		require.NoError(t, err)
		got, err := tyler.EstimateComplex(t.Context(), asComplex(x), options)
		require.NoError(t, err)
		requireCloseComplex(t, asComplex(want.Shape), got.Shape, tableTol(n))
		require.InDeltaSlice(t, want.Distances, got.Distances, tableTol(n))
		for j, v := range want.Center {
			require.LessOrEqual(t, cmplx.Abs(complex(v, 0)-got.Center[j]), tableTol(n))
		}
	})
}

func TestTheComplexShapeFollowsABasisAndIgnoresPhases(t *testing.T) {
	check(t, func(t *rapid.T) {
		x, rng := drawComplexTable(t)
		n, basis := x.Cols, complexBasis(rng, x.Cols)
		center := rapid.SampledFrom([]tyler.Centering{tyler.Mean, tyler.None}).Draw(t, "centre")
		options := tyler.Options{Options: scaling.Options{Tol: tight}, Center: center}
		moved := timesRows(basis, x)
		for i := 0; i < x.Rows && options.Center == tyler.None; i++ {
			phase := cmplx.Rect(1, 7*rng.Float64())
			for j := range n {
				moved.Row(i)[j] *= phase
			}
		}
		before, err := tyler.EstimateComplex(t.Context(), x, options)
		require.NoError(t, err)
		after, err := tyler.EstimateComplex(t.Context(), moved, options)
		require.NoError(t, err)
		want := cmul(basis, before.Shape, adjoint(basis))
		normalized := cplus(dense.NewComplex(n, n), float64(n)/complexTrace(want), want)
		requireCloseComplex(t, normalized, after.Shape, tableTol(n))
		require.InEpsilonSlice(t, before.Weights, after.Weights, tableTol(n))
	})
}

// Gaussian integer factors of rows and columns, and a triangular change of basis, keep every complex rank.
// They raise the real ranks, so a crowded subspace is then crowded only as a complex one.
func TestVerdictsOnComplexIntegerTablesAreTrue(t *testing.T) {
	var drawn, open int
	check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(drawRand(t).Uint64(), drawRand(t).Uint64()))
		factor := func() complex128 { return []complex128{1, 1i, 1 + 1i, 2 - 1i, -1 + 2i}[rng.IntN(5)] }
		for range 5 {
			exact := randomIntegerTable(rng)
			isMixed := rng.IntN(2) == 0
			isCentred := rng.IntN(2) == 0
			k, n, rowReach := len(exact), len(exact[0]), 0
			x := timesRows(cbuild(n, n, func(i, j int) complex128 {
				if i == j || (isMixed && j < i) {
					return factor()
				}
				return 0
			}), cbuild(k, n, func(i, j int) complex128 { return complex(float64(exact[i][j]), 0) }))
			for i := 0; i < k && !isCentred; i++ {
				f := factor()
				for j := range n {
					x.Row(i)[j] *= f
				}
				rowReach = 60
			}
			x = inComplexUnits(rng, x, rowReach, 60)

			var status scaling.Status
			var fault *scaling.Fault
			counted := exact
			if isCentred {
				result, _ := tyler.EstimateComplex(t.Context(), x, tyler.Options{})
				status, fault = result.Status, result.Fault
				exact = exact.centred()
				counted = exact.nonzero()
			} else {
				result, _ := frame.SolveComplex(t.Context(), x, scaling.Options{})
				status, fault = result.Status, result.Fault
			}
			about := fmt.Sprint(exact, " as ", x.Data)
			require.Equal(t, status == scaling.NotScalable, fault != nil, about)
			drawn++
			switch {
			case status == scaling.Converged:
				require.False(t, counted.isCrowded(), about)
			case fault != nil:
				require.True(t, counted.isCrowded(), about)
				if len(counted) > 0 && (fault.Rows != nil || !isMixed) {
					exact.requireTrueFault(t, fault, len(counted), about)
				}
			case status != scaling.PrecisionLimit || !counted.isLimitOnly():
				open++
			}
		}
	})
	t.Logf("%d of %d undecided", open, drawn)
	require.LessOrEqual(t, float64(open), 0.01*float64(drawn)) // as for real tables in odd units
}

func TestComplexMessagesCountTheCallersRowsAndColumns(t *testing.T) {
	options := scaling.Options{Labels: [2][]string{{"a", "b", "c", "d", "e"}, {"u", "v", "w"}}}
	for message, c := range map[string]struct {
		rows  [][]complex128
		fault scaling.Fault
	}{
		`rows 1 ("a"), 3 ("c") and 4 ("d") lie in a subspace of dimension 1: ` +
			`that is 3 of 5 rows, more than its share 1/2`: {
			[][]complex128{{1, 1i}, {1, 2}, {1i, -1}, {1 + 1i, -1 + 1i}, {3, -1i}},
			scaling.Fault{Rows: []int{0, 2, 3}},
		},
		`rank 2, not 3, with a linear dependence among columns 1 ("u") and 3 ("w")`: {
			[][]complex128{{1, 2, 1i}, {1i, 1, -1}, {2, 1i, 2i}, {1 + 1i, 5, -1 + 1i}},
			scaling.Fault{Columns: []int{0, 2}},
		},
		`rank 1, not 2, with no variation in column 2 ("v")`: {
			[][]complex128{{1, 0}, {1i, 0}, {2, 0}},
			scaling.Fault{Columns: []int{1}},
		},
		`fewer rows (1) than columns (2): the table has rank 1, not 2`: {
			[][]complex128{{1, 1i}},
			scaling.Fault{Columns: []int{0, 1}},
		},
	} {
		scaled, err := frame.SolveComplex(t.Context(), dense.ComplexFromRows(c.rows), options)
		require.ErrorContains(t, err, message)
		require.Equal(t, &c.fault, scaled.Fault)
		uncentred := tyler.Options{Options: options, Center: tyler.None}
		shape, err := tyler.EstimateComplex(t.Context(), dense.ComplexFromRows(c.rows), uncentred)
		require.ErrorContains(t, err, message)
		require.Equal(t, &c.fault, shape.Fault)
	}

	x := cgaussian(bench.NewRand(1), 1, 50, 2)[0]
	x.Set(2, 1, 1e6i)
	result, err := tyler.EstimateComplex(t.Context(), x, tyler.Options{Options: options})
	require.NoError(t, err)
	warnings := fmt.Sprint(result.Warnings)
	require.Contains(t, warnings, `row 3 ("c") have dragged the mean of the imaginary part of column 2 ("v")`)
}

func TestBadComplexTablesAreRefused(t *testing.T) {
	for message, x := range map[string]dense.Complex{
		"empty (0x3)":              dense.NewComplex(0, 3),
		"do not fill a 2x2":        {Rows: 2, Cols: 2, Stride: 2},
		"entry (1, 2) is (0+NaNi)": dense.ComplexFromRows([][]complex128{{1, complex(0, math.NaN())}}),
		"would be 4 x 4":           ceye(4),
	} {
		_, err := frame.SolveComplex(t.Context(), x, scaling.Options{MaxDim: 3})
		require.ErrorIs(t, err, scaling.ErrInvalid)
		require.ErrorContains(t, err, message)
		_, err = tyler.EstimateComplex(t.Context(), x, tyler.Options{Options: scaling.Options{MaxDim: 3}})
		require.ErrorIs(t, err, scaling.ErrInvalid)
		require.ErrorContains(t, err, message)
	}
	_, err := frame.SolveComplex(t.Context(), ceye(3), scaling.Options{MaxDim: 3})
	require.NoError(t, err)
	_, err = tyler.EstimateComplex(t.Context(), ceye(2), tyler.Options{Center: tyler.Given, Point: []float64{1, 2, 3}})
	require.ErrorContains(t, err, "2 finite real numbers, one for each column, or 4 real and imaginary parts")
}

func TestExtremeComplexTablesGiveFiniteResults(t *testing.T) {
	part := rapid.SampledFrom([]float64{0, 0, 1, -1, 3, 1e-300, 5e-324, 1e150, -1e300, math.MaxFloat64})
	check(t, func(t *rapid.T) {
		k := rapid.IntRange(1, 6).Draw(t, "k")
		n := rapid.IntRange(1, 3).Draw(t, "n")
		x := cbuild(k, n, func(_, _ int) complex128 { return complex(part.Draw(t, "re"), part.Draw(t, "im")) })
		options := drawTylerOptions(t, n)
		options.MaxIter = 50
		scaled, _ := frame.SolveComplex(t.Context(), x, options.Options)
		shape, _ := tyler.EstimateComplex(t.Context(), x, options)
		require.NotRegexp(t, "NaN|Inf", fmt.Sprint(scaled, shape))
	})
}
