package fuzz_test

import (
	"context"
	"errors"
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/filter"
)

func kron(a, b dense.Complex) dense.Complex {
	return cbuild(a.Rows*b.Rows, a.Cols*b.Cols, func(i, j int) complex128 {
		return a.At(i/b.Rows, j/b.Cols) * b.At(i%b.Rows, j%b.Cols)
	})
}

// stateOf returns Σ vec(A)·vec(A)ᴴ.
func stateOf(matrices []dense.Complex) dense.Complex {
	size := len(matrices[0].Data)
	vectors := cbuild(size, len(matrices), func(i, j int) complex128 { return matrices[j].Data[i] })
	return cmul(vectors, adjoint(vectors))
}

func partialTraces(state dense.Complex, m, n int) (first, second dense.Complex) {
	first, second = dense.NewComplex(m, m), dense.NewComplex(n, n)
	for at, v := range state.Data {
		i, j := at/(m*n), at%(m*n)
		if i%n == j%n {
			first.Row(i / n)[j/n] += v
		}
		if i/n == j/n {
			second.Row(i % n)[j%n] += v
		}
	}
	return first, second
}

func TestTheFilteredStateHasUniformPartialTraces(t *testing.T) {
	check(t, func(t *rapid.T) {
		m := rapid.IntRange(1, 7).Draw(t, "m")
		n := rapid.IntRange(1, 7).Draw(t, "n")
		rng := drawRand(t)
		matrices := cgaussian(rng, enoughMatrices(m, n)+rapid.IntRange(0, m*n).Draw(t, "spare rank"), m, n)
		units := asComplex(falling(m, drawCondition(t, "units", 1e60)))
		state := stateOf(ctransform(units, matrices, ceye(n)))
		result, err := filter.SolveComplex(t.Context(), state, m, n, scaling.Options{})
		require.NoError(t, err)
		both := kron(result.L, result.R)
		want := cmul(both, state, adjoint(both))
		requireCloseComplex(t, want, result.State, moved)
		require.LessOrEqual(t, offTarget(partialTraces(want, m, n)), scaling.DefaultTol)
		require.InDelta(t, offTarget(partialTraces(result.State, m, n)), result.Residual, moved)
	})
}

func TestAPureStateOfFullSchmidtRankBecomesMaximallyEntangled(t *testing.T) {
	check(t, func(t *rapid.T) {
		n, rng := rapid.IntRange(1, 6).Draw(t, "n"), drawRand(t)
		schmidt := cmul(unitary(rng, n), asComplex(falling(n, drawCondition(t, "condition", 300))), unitary(rng, n))
		result, err := filter.SolveComplex(t.Context(), stateOf([]dense.Complex{schmidt}), n, n, scaling.Options{})
		require.NoError(t, err)
		require.InDelta(t, 1, cnorm(result.State), 2*scaling.DefaultTol, "it is still pure")
		require.LessOrEqual(t, offTarget(partialTraces(result.State, n, n)), scaling.DefaultTol)
	})
}

func TestAStateThatMissesALargeProductHasNoNormalForm(t *testing.T) {
	check(t, func(t *rapid.T) {
		m := rapid.IntRange(2, 5).Draw(t, "m")
		n := rapid.IntRange(2, 5).Draw(t, "n")
		rng := drawRand(t)
		u := rapid.IntRange(1, n).Draw(t, "u")
		matrices := cgaussian(rng, rapid.IntRange(1, 8).Draw(t, "rank"), m, n)
		for _, a := range matrices {
			for i := range m*(n-u)/n + 1 {
				clear(a.Row(i)[:u])
			}
		}
		if rapid.Bool().Draw(t, "pure product") {
			matrices = []dense.Complex{cmul(cgaussian(rng, 1, m, 1)[0], cgaussian(rng, 1, 1, n)[0])}
		}
		local := kron(unitary(rng, m), unitary(rng, n))
		state := cmul(local, stateOf(matrices), adjoint(local))
		result, err := filter.SolveComplex(t.Context(), state, m, n, scaling.Options{})
		if errors.Is(err, scaling.ErrPrecisionLimit) && strings.Contains(err.Error(), "to within rounding") {
			t.Skip("an amplitude is small by cancellation, so its rounding errors are more than a witness may have")
		}
		require.ErrorIs(t, err, scaling.ErrNotScalable)
		w := result.Witness
		require.Greater(t, w.U.Cols*m+w.V.Cols*n, m*n)
		conjugate := cbuild(n, w.U.Cols, func(i, j int) complex128 { return cmplx.Conj(w.U.At(i, j)) })
		require.LessOrEqual(t, cnorm(cmul(state, kron(w.V, conjugate))), rounding(m*n, cnorm(state)))
	})
}

func TestKnownStates(t *testing.T) {
	werner := dense.FromRows([][]float64{{0.1, 0, 0, 0}, {0, 0.4, -0.3, 0}, {0, -0.3, 0.4, 0}, {0, 0, 0, 0.1}})
	result, err := filter.Solve(t.Context(), werner, 2, 2, scaling.Options{})
	require.NoError(t, err)
	assert.Zero(t, result.Iterations, "a Werner state is already in the form")
	assert.InDeltaSlice(t, werner.Data, result.State.Data, rounding(4, 1))

	damped := dense.FromRows([][]float64{{0.4, 0, 0, 0}, {0, 0.3, 0.3, 0}, {0, 0.3, 0.3, 0}, {0, 0, 0, 0}})
	result, err = filter.Solve(t.Context(), damped, 2, 2, scaling.Options{})
	require.NoError(t, err)
	assert.Contains(t, result.Warnings[0], "only in the limit")

	_, err = filter.Solve(t.Context(), dense.New(6, 6), 2, 3, scaling.Options{})
	require.ErrorIs(t, err, scaling.ErrNotScalable)

	for message, rows := range map[string][][]complex128{
		"not Hermitian: entry (2, 1)":                {{1, 1i}, {1i, 1}},
		"not Hermitian: entry (1, 1)":                {{1 + 1i, 0}, {0, 1}},
		"not positive semidefinite":                  {{1, 2i}, {-2i, 1}},
		"(2, 2) has an eigenvalue below -2.8e-14":    {{0, 1e-9}, {1e-9, 0}},
		"(1, 1) has an eigenvalue below -2.8e-05":    {{-1e-4, 0}, {0, 1}},
		"entry (2, 1) differs by 0.0001":             {{1, 1e-4}, {0, 1}},
		"entry (2, 1) differs by +Inf":               {{1, 1.5e308}, {-1.5e308, 1}},
		"entry (1, 2) is (0+Infi)":                   {{1, complex(0, math.Inf(1))}, {0, 1}},
		"entry (1, 1) is (NaN":                       {{cmplx.NaN(), 0}, {0, 1}},
		"is 1x1, but the dimensions 1x2 need one of": {{1}},
	} {
		_, err := filter.SolveComplex(t.Context(), dense.ComplexFromRows(rows), 1, 2, scaling.Options{})
		require.ErrorContains(t, err, message)
		require.ErrorIs(t, err, scaling.ErrInvalid)
	}
}

// bigForm returns the real form of a in 600 bits.
func bigForm(a dense.Complex) bigMatrix {
	form := make(bigMatrix, 2*a.Rows)
	for i := range form {
		for j := range 2 * a.Cols {
			v := a.At(i/2, j/2)
			form[i] = append(form[i], bigNumber([2][2]float64{{real(v), -imag(v)}, {imag(v), real(v)}}[i%2][j%2]))
		}
	}
	return form
}

// timesAdjoint returns a·bᵀ for square real forms.
func timesAdjoint(a, b bigMatrix) bigMatrix {
	product, term := make(bigMatrix, len(a)), bigNumber(0)
	for i := range a {
		for j := range b {
			sum := bigNumber(0)
			for p := range a {
				sum.Add(sum, term.Mul(a[i][p], b[j][p]))
			}
			product[i] = append(product[i], sum)
		}
	}
	return product
}

// exactlyFiltered returns the Hermitian part of (L ⊗ R)·ρ·(L ⊗ R)ᴴ, rounded once.
func exactlyFiltered(state, l, r dense.Complex) dense.Complex {
	form := bigForm(state)
	for _, f := range []bigMatrix{bigForm(kron(l, ceye(r.Rows))), bigForm(kron(ceye(l.Rows), r))} {
		form = timesAdjoint(f, timesAdjoint(f, form))
	}
	mean := func(i, j int) float64 {
		sum, _ := new(big.Float).Add(form[i][j], form[j][i]).Float64()
		return sum / 2
	}
	return cbuild(state.Rows, state.Cols, func(i, j int) complex128 {
		return complex(mean(2*i, 2*j), mean(2*i+1, 2*j))
	})
}

// skewed returns a matrix of norm 1 and condition number κ that no change of units improves.
func skewed(rng *rand.Rand, n int, kappa float64) dense.Complex {
	return cmul(unitary(rng, n), asComplex(falling(n, kappa)), unitary(rng, n))
}

// filterOver solves a state as a real one, if asked, which drops its imaginary parts.
func filterOver(
	ctx context.Context, isReal bool, state dense.Complex, m, n int, options scaling.Options,
) (filter.ComplexResult, error) {
	if !isReal {
		return filter.SolveComplex(ctx, state, m, n, options)
	}
	reals := dense.New(state.Rows, state.Cols)
	for at, v := range state.Data {
		reals.Data[at] = real(v)
		state.Data[at] = complex(real(v), 0)
	}
	r, err := filter.Solve(ctx, reals, m, n, options)
	return filter.ComplexResult{Report: r.Report, L: asComplex(r.L), R: asComplex(r.R), State: asComplex(r.State)}, err
}

func TestAFilteredStateAndItsResidualAreThoseOfExactArithmetic(t *testing.T) {
	check(t, func(t *rapid.T) {
		m := rapid.IntRange(1, 3).Draw(t, "m")
		n := rapid.IntRange(2, 3).Draw(t, "n")
		rng := drawRand(t)
		kappa := drawCondition(t, "condition of each side", 1e3)
		isReal := rapid.Bool().Draw(t, "real")
		l := asComplex(invertible(rng, m, kappa))
		r := asComplex(invertible(rng, n, kappa))
		state := stateOf(ctransform(l, cgaussian(rng, 2*m*n, m, n), r))
		for at := range state.Data { // so that the Hermitian part is no matrix of float64
			state.Data[at] *= complex(1+epsilon*float64(rng.IntN(2)), 0)
		}
		options := scaling.Options{
			Method:  rapid.SampledFrom(append([]scaling.Method{scaling.Auto}, namedMethods...)).Draw(t, "method"),
			Tol:     rapid.SampledFrom([]float64{1e-8, 1e-11, 1e-14, 1e-16}).Draw(t, "tolerance"),
			MaxIter: 100,
		}
		result, err := filterOver(t.Context(), isReal, state, m, n, options)
		if options.Tol == 1e-8 {
			require.NoError(t, err)
		}
		want := exactlyFiltered(state, result.L, result.R)
		residual, last := offTarget(partialTraces(want, m, n)), 2*epsilon // the rounding of want and of its traces
		if err == nil {
			require.LessOrEqual(t, residual, options.Tol+last)
		}
		// float64 is used only where it errs by a small share of the tolerance.
		slack := min(options.Tol, 1e-9)/8 + 8*last
		require.InDelta(t, residual, result.Residual, slack+last*residual)
		requireCloseComplex(t, want, result.State, slack/cnorm(want))
	})
}

func TestAStateThatFillsSeveralPanelsIsFiltered(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, dims := range [][2]int{{8, 8}, {3, 23}, {35, 2}} {
		// The first has triangular factors, and the second full ones.
		for _, method := range []scaling.Method{scaling.Auto, scaling.OSIGeodesicSOR} {
			for _, tol := range []float64{1e-8, 1e-13} { // in float64, and in twice that
				for _, isReal := range []bool{true, false} {
					m, n := dims[0], dims[1]
					state := stateOf(cgaussian(rng, 50, m, n))
					options := scaling.Options{Method: method, Tol: tol}
					result, err := filterOver(t.Context(), isReal, state, m, n, options)
					require.NoError(t, err)
					require.Empty(t, result.Warnings)
					both := kron(result.L, result.R)
					want := cmul(both, state, adjoint(both))
					require.LessOrEqual(t, cnorm(cplus(want, -1, result.State)), rounding(m+n, cnorm(want)))
					require.LessOrEqual(t, offTarget(partialTraces(want, m, n)), tol+rounding(1, 1))
				}
			}
		}
	}
}

func inComplex64(state dense.Complex) dense.Complex {
	return cbuild(state.Rows, state.Cols, func(i, j int) complex128 { return complex128(complex64(state.At(i, j))) })
}

func TestNoiseInAStateGetsAWarningWithItsSize(t *testing.T) {
	solve := func(state dense.Complex, m, n int, warning string) dense.Complex {
		result, err := filter.SolveComplex(t.Context(), state, m, n, scaling.Options{})
		require.NoError(t, err)
		require.Len(t, result.Warnings, 1)
		require.Contains(t, result.Warnings[0], warning)
		return result.State
	}
	state := asComplex(diagonal([]float64{0.5, 0.2, 0.2, 0.1}))
	state.Data[0] += 1e-14i
	form := solve(state, 2, 2, "Hermitian only to within noise of 1e-14, or 2e-14 of its largest entry")
	ratio := math.Sqrt(0.5 * 0.1 / (0.2 * 0.2)) // which no filter changes
	assert.InDelta(t, ratio/(2+2*ratio), real(form.At(0, 0)), scaling.DefaultTol)

	bell := dense.ComplexFromRows([][]complex128{{0.5, 0, 0, 0.5}, {0, 0, 0, 0}, {0, 0, 0, 0}, {0.5, 0, 0, 0.5}})
	solve(cplus(bell, -1e-7, ceye(4)), 2, 2, "least eigenvalue is about -1e-07, or -2e-07 of its largest entry")

	rng := rand.New(rand.NewPCG(3, 4))
	lowRank := cgaussian(rng, 4, 6, 7)
	solve(inComplex64(stateOf(lowRank)), 6, 7, "semidefinite only to within noise")
	graded := ctransform(asComplex(falling(6, 1e6)), lowRank, ceye(7))
	solve(inComplex64(stateOf(graded)), 6, 7, "semidefinite only to within noise")
}

func TestAStateIsRefusedExactlyWhenItsLeastEigenvalueIsBeyondNoise(t *testing.T) {
	check(t, func(t *rapid.T) {
		m := rapid.IntRange(3, 6).Draw(t, "m")
		n := rapid.IntRange(3, 6).Draw(t, "n")
		rng := drawRand(t)
		singular := stateOf(cgaussian(rng, rapid.IntRange(4, m*n-1).Draw(t, "rank"), m, n))
		var largest float64
		for i := range m * n {
			largest = max(largest, real(singular.At(i, i)))
		}
		limit := 2e-5 * math.Sqrt(float64(m*n)) * largest
		for share, isRefused := range map[float64]bool{1e-6: false, 0.99: false, 1.01: true} {
			indefinite := cplus(singular, -share*limit, ceye(m*n))
			result, err := filter.SolveComplex(t.Context(), indefinite, m, n, scaling.Options{})
			if isRefused {
				require.ErrorContains(t, err, "not positive semidefinite")
				continue
			}
			require.NoError(t, err)
			require.Len(t, result.Warnings, 1)
		}
	})
}

// noisyFormless returns a state that has no normal form, although its noise may have one.
func noisyFormless(rng *rand.Rand, n int) dense.Complex {
	matrices := cgaussian(rng, 3, n, n)
	for _, a := range matrices {
		for i := range n {
			a.Set(i, 0, 0)
		}
	}
	return inComplex64(stateOf(ctransform(unitary(rng, n), matrices, unitary(rng, n))))
}

// With this seed, the residual stalls a little above the estimate of the magnified noise.
func TestARunThatNoiseHasStalledEndsPromptly(t *testing.T) {
	state := noisyFormless(bench.NewRand(0x3b05c), 2)
	result, _ := filter.SolveComplex(t.Context(), state, 2, 2, scaling.Options{})
	require.Equal(t, scaling.PrecisionLimit, result.Status)
	require.Less(t, result.Iterations, 100)
}

func TestNoiseIsNeverFilteredIntoSomethingFarFromAState(t *testing.T) {
	check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 4).Draw(t, "n")
		state := noisyFormless(drawRand(t), n)
		result, err := filter.SolveComplex(t.Context(), state, n, n, scaling.Options{})
		if err == nil {
			for i := range n * n {
				require.GreaterOrEqual(t, real(result.State.At(i, i)), -0.01)
			}
			return
		}
		require.Contains(t, []scaling.Status{scaling.PrecisionLimit, scaling.NotScalable}, result.Status, "%v", err)
	})
}

func TestAStateWithAFormOnlyInTheLimitSaysSoInAnyBasis(t *testing.T) {
	check(t, func(t *rapid.T) {
		n, rng := rapid.IntRange(2, 4).Draw(t, "n"), drawRand(t)
		matrices := cgaussian(rng, 6, n, n)
		for _, a := range matrices {
			clear(a.Row(0)[1:])
		}
		state := stateOf(ctransform(unitary(rng, n), matrices, unitary(rng, n)))
		result, err := filter.SolveComplex(t.Context(), state, n, n, scaling.Options{})
		if err != nil {
			require.ErrorContains(t, err, "a solution exists, at least in the limit")
		}
		require.Len(t, result.Warnings, 1)
		require.Contains(t, result.Warnings[0], "only in the limit")
	})
}

// allocatedBy returns the bytes that a call allocates. No parallel test may be running.
func allocatedBy(call func()) float64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	call()
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc - before.TotalAlloc)
}

func TestFilteringTakesMemoryInProportionToTheState(t *testing.T) {
	const n, copyOfState = 20, 16 * 20 * 20 * 20 * 20
	rng := rand.New(rand.NewPCG(5, 6))
	state := stateOf(ctransform(skewed(rng, n, 10), cgaussian(rng, 8, n, n), ceye(n)))
	assert.Less(t, allocatedBy(func() {
		_, err := filter.SolveComplex(t.Context(), state, n, n, scaling.Options{})
		require.NoError(t, err)
	}), 4*2*copyOfState+1e6)

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	var result filter.ComplexResult
	var err error
	bytes := allocatedBy(func() { result, err = filter.SolveComplex(ended, state, n, n, scaling.Options{}) })
	assert.Less(t, bytes, 2*copyOfState+1e6, "a solve whose context has ended poses nothing")
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, scaling.Canceled, result.Status)
	assert.Equal(t, ceye(n), result.L)
	assert.LessOrEqual(t, cnorm(cplus(state, -1, result.State)), rounding(1, cnorm(state)))
	assert.InEpsilon(t, offTarget(partialTraces(state, n, n)), result.Residual, rounding(n, 1))
}

func TestFilteringStopsInTheSweepInWhichItsContextEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	state := stateOf(cgaussian(rand.New(rand.NewPCG(7, 8)), 4, 3, 4))
	result, err := filter.SolveComplex(ctx, state, 3, 4, scaling.Options{Progress: func(s scaling.Sample) {
		if s.Iteration == 2 {
			cancel()
		}
	}})
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, 2, result.Iterations)
	assert.InDelta(t, offTarget(partialTraces(result.State, 3, 4)), result.Residual, rounding(12, 1))
}

func TestErrorsThatTheFiltersWouldMagnifyAreNotTakenForAState(t *testing.T) {
	// Its least eigenvalue is −3e-12, and that of its normal form is −1/4.
	indefinite := dense.FromRows([][]float64{{1, 0, 0, 2e-6}, {0, 1e-6, 0, 0}, {0, 0, 1e-6, 0}, {2e-6, 0, 0, 1e-12}})
	_, err := filter.Solve(t.Context(), indefinite, 2, 2, scaling.Options{})
	require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
	require.ErrorContains(t, err, "far from positive semidefinite")

	// Rounding errors on its diagonal make this product state positive definite.
	dusty := cplus(stateOf([]dense.Complex{dense.ComplexFromRows([][]complex128{{1, 1}, {1, 1}})}), 4*epsilon, ceye(4))
	_, err = filter.SolveComplex(t.Context(), dusty, 2, 2, scaling.Options{})
	require.ErrorIs(t, err, scaling.ErrNotScalable)
}
