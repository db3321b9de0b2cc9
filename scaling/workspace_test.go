package scaling_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

func perturbed(matrices []dense.Matrix, change float64) (changed []dense.Matrix) {
	rng := bench.NewRand(2)
	for _, a := range matrices {
		a = a.Clone()
		for i := range a.Data {
			a.Data[i] *= 1 + change*rng.NormFloat64()
		}
		changed = append(changed, a)
	}
	return changed
}

// triangles has a solution only in the limit if corner is 0.
func triangles(corner float64) []dense.Matrix {
	return []dense.Matrix{
		dense.FromRows([][]float64{{1, 1}, {0, 1}}),
		dense.FromRows([][]float64{{2, -1}, {corner, 1}}),
		dense.FromRows([][]float64{{1, 3}, {0, -1}}),
	}
}

func TestReusedWorkspaceGivesTheSameBits(t *testing.T) {
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	rapid.Check(t, func(t *rapid.T) {
		var w scaling.Workspace
		var last scaling.Result
		for range 6 {
			side := rapid.IntRange(1, 5)
			rng := bench.NewRand(rapid.Uint64().Draw(t, "seed"))
			input := bench.Gaussian(rng, side.Draw(t, "k"), side.Draw(t, "m"), side.Draw(t, "n"))
			options := scaling.Options{Method: scaling.Method(rapid.IntRange(0, 6).Draw(t, "method")), MaxIter: 40}
			ctx := context.Background()
			event := rapid.IntRange(0, 6).Draw(t, "event")
			switch {
			case event == 0:
				input[0].Data[0] = math.NaN()
			case event == 1:
				ctx = canceled
			case event == 2:
				options.Precise = true
			case event == 3 && last.Scaled != nil:
				input = last.Scaled
			case event == 4 && last.Scaled != nil:
				input = bench.Gaussian(rng, 4, last.L.Rows, last.R.Rows)
				options.L0, options.R0 = last.L, last.R
			}
			want, wantErr := scaling.Solve(ctx, input, options)
			var err error
			last, err = w.Solve(ctx, input, options)
			want.Elapsed = last.Elapsed
			require.Equal(t, want, last)
			require.Equal(t, fmt.Sprint(wantErr), fmt.Sprint(err))
		}
	})
}

func TestRepeatedSolveAllocatesNothing(t *testing.T) {
	check := func(name string, solve func(*scaling.Workspace) error) {
		for _, isWarm := range []bool{false, true} {
			w := scaling.Workspace{Warm: isWarm}
			require.NoError(t, solve(&w), name)
			require.Zero(t, testing.AllocsPerRun(2, func() { _ = solve(&w) }), "%s, warm: %v", name, isWarm)
		}
	}
	stack := func(name string, input []dense.Matrix, method scaling.Method) {
		check(name, func(w *scaling.Workspace) error {
			_, err := w.Solve(context.Background(), input, scaling.Options{Method: method, Threads: 1})
			return err
		})
	}
	for _, method := range append(namedMethods, scaling.Auto) {
		stack(method.String(), gaussian(5, 9, 4), method)
	}
	stack("Newton", triangles(1e-3), scaling.Auto)
	stack("compressed", gaussian(5000, 2, 2), scaling.Auto)
	stack("in float32", gaussian(8, 32, 32), scaling.Auto)
	for _, unit := range []float64{1, 1e30} {
		for _, k := range []int{1, 4} {
			tensor := dense.Tensor{Shape: []int{k, 3, 3, 3}, Data: gaussian(1, k, 27)[0].Data}
			for i := 0; i < len(tensor.Data); i += 3 {
				tensor.Data[i] *= unit
			}
			check(fmt.Sprint("tensor ", k, unit), func(w *scaling.Workspace) error {
				_, err := w.SolveTensor(context.Background(), tensor, scaling.Options{Threads: 1})
				return err
			})
		}
	}
}

func TestWarmStartSavesPasses(t *testing.T) {
	graded := gaussian(4, 3, 3)
	for _, a := range graded {
		linalg.Scale(a.View(0, 0, 1, 3), 1e40)
	}
	skewed := transform(dense.FromRows([][]float64{{1, 1}, {1, 1.001}}), gaussian(4, 2, 2), dense.Identity(2))
	inputs := [][]dense.Matrix{gaussian(4, 3, 3), gaussian(7, 8, 8), gaussian(3, 5, 6), graded, skewed}
	for i, input := range inputs {
		w := scaling.Workspace{Warm: true}
		cold, err := scaling.Solve(t.Context(), input, scaling.Options{})
		require.NoError(t, err)
		given, err := w.Solve(t.Context(), input, scaling.Options{L0: cold.L, R0: cold.R})
		require.NoError(t, err)
		again, err := w.Solve(t.Context(), input, scaling.Options{})
		require.NoError(t, err)
		require.LessOrEqual(t, again.Passes, 2, i)
		changed := perturbed(input, 1e-5)
		near, err := w.Solve(t.Context(), changed, scaling.Options{})
		require.NoError(t, err)
		require.LessOrEqual(t, gradNorm(transform(near.L, changed, near.R)), 1e-8+noise(changed, near.L, near.R))
		if isIllConditioned := i == len(inputs)-1; !isIllConditioned {
			require.LessOrEqual(t, given.Passes, 2, i)
			require.LessOrEqual(t, 10*near.Passes, 6*cold.Passes, i)
		}
	}
}

func TestBadStartCostsOnlyTime(t *testing.T) {
	limit, err := scaling.Solve(t.Context(), triangles(0), scaling.Options{Tol: 1e-12})
	require.NoError(t, err)
	// This generic stack has the factors under which the triangles look scaled.
	generic, err := scaling.Solve(t.Context(), gaussian(3, 2, 2), scaling.Options{})
	require.NoError(t, err)
	inverse := func(a dense.Matrix) dense.Matrix {
		b := dense.New(2, 2)
		require.NoError(t, linalg.NewWorkspace(1).InvertLower(b, a))
		return b
	}
	inputs := [][]dense.Matrix{
		triangles(0), triangles(1e-12), triangles(1e-7), triangles(1), gaussian(3, 2, 2), hilbert(2),
		transform(inverse(limit.L), generic.Scaled, inverse(limit.R)),
		{dense.FromRows([][]float64{{1, 2}, {2, 4}})},
		{dense.FromRows([][]float64{{1, 2}, {2, 4.00001}})},
		{dense.FromRows([][]float64{{1e200, 2}, {2, 1e-300}})},
	}
	for _, tol := range []float64{1e-12, scaling.DefaultTol} {
		for i, before := range inputs {
			for j, input := range inputs {
				requireAsCold(t, before, tol, input, fmt.Sprintf("%d at %g, then %d", i, tol, j))
			}
		}
	}
	// Each step of this approach to the limit starts from the one before.
	w := scaling.Workspace{Warm: true}
	var last scaling.Result
	for corner := 1e-4; corner > 1e-11; corner /= 1.5 {
		last, err = w.Solve(t.Context(), triangles(corner), scaling.Options{})
		require.NoError(t, err)
	}
	require.Len(t, last.Warnings, 1)
}

// requireAsCold starts from the answer for other input, both by Warm and by L0 and R0.
func requireAsCold(t *testing.T, before []dense.Matrix, tol float64, input []dense.Matrix, name string) {
	cold, coldErr := scaling.Solve(t.Context(), input, scaling.Options{})
	w := scaling.Workspace{Warm: true}
	first, _ := w.Solve(t.Context(), before, scaling.Options{Tol: tol})
	given, givenErr := scaling.Solve(t.Context(), input, scaling.Options{L0: first.L, R0: first.R})
	warm, warmErr := w.Solve(t.Context(), input, scaling.Options{})
	require.Equal(t, fmt.Sprint(coldErr, coldErr), fmt.Sprint(warmErr, givenErr), name)
	for _, result := range []scaling.Result{warm, given} {
		require.Equal(t, cold.Warnings, result.Warnings, name)
		require.Equal(t, cold.Witness, result.Witness, name)
	}
}

func TestIgnoredOptionsGetAWarning(t *testing.T) {
	for want, options := range map[string]scaling.Options{
		"method auto takes none": {Warmup: 3},
		"method osi takes none":  {Warmup: 3, Method: scaling.OSI},
		"prescribed spectra":     {Factor: scaling.Sqrt, Method: scaling.OSI, Spectra: [][]float64{{2, 1}, {1, 1}}},
		"1 for 2 columns":        {Labels: [2][]string{{"a", "b"}, {"x"}}},
	} {
		result, err := scaling.Solve(t.Context(), gaussian(4, 2, 2), options)
		require.NoError(t, err)
		require.Len(t, result.Warnings, 1)
		require.Contains(t, result.Warnings[0], want)
	}
}

func TestOptionsMarshal(t *testing.T) {
	text, err := json.Marshal(scaling.Options{MaxIter: 7, Progress: func(scaling.Sample) {}})
	require.NoError(t, err)
	require.Contains(t, string(text), `"MaxIter":7`)
}
