package fuzz_test

import (
	"errors"
	"math/cmplx"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/filter"
)

func kron(a, b dense.Complex) dense.Complex {
	return cbuild(a.Rows*b.Rows, a.Cols*b.Cols, func(i, j int) complex128 { return a.At(i/b.Rows, j/b.Cols) * b.At(i%b.Rows, j%b.Cols) })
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
		m, n, rng := rapid.IntRange(1, 7).Draw(t, "m"), rapid.IntRange(1, 7).Draw(t, "n"), drawRand(t)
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
		m, n, rng := rapid.IntRange(2, 5).Draw(t, "m"), rapid.IntRange(2, 5).Draw(t, "n"), drawRand(t)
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
		"semidefinite: its Cholesky":                 {{0, 1e-9}, {1e-9, 0}},
		"leaves -1e-09 in entry (2, 2)":              {{1, 0}, {0, -1e-9}},
		"entry (1, 1) is (NaN":                       {{cmplx.NaN(), 0}, {0, 1}},
		"is 1x1, but the dimensions 1x2 need one of": {{1}},
	} {
		_, err := filter.SolveComplex(t.Context(), dense.ComplexFromRows(rows), 1, 2, scaling.Options{})
		require.ErrorContains(t, err, message)
		require.ErrorIs(t, err, scaling.ErrInvalid)
	}
}
