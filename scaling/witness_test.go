package scaling_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

func stackOf(matrices ...[][]float64) (stack []dense.Matrix) {
	for _, rows := range matrices {
		stack = append(stack, dense.FromRows(rows))
	}
	return stack
}

// line returns the unit vector along the entries, as a column.
func line(entries ...float64) dense.Matrix {
	var length float64
	for _, v := range entries {
		length = math.Hypot(length, v)
	}
	for i := range entries {
		entries[i] /= length
	}
	return dense.FromSlice(len(entries), 1, entries)
}

// Each of these has an invertible matrix, or has full rank where one side is 1.
func TestSmallIsNotZero(t *testing.T) {
	triangle := dense.Identity(70)
	for i := range 70 {
		for j := range i {
			triangle.Set(j, i, -1) // its least singular value is 2⁻⁷⁰
		}
	}
	for name, matrices := range map[string][]dense.Matrix{
		"a small matrix":       stackOf([][]float64{{1, 1}, {1, 1}}, [][]float64{{1e-20, 0}, {0, 1e-20}}),
		"a small matrix's row": stackOf([][]float64{{0, 0}, {1, 1}}, [][]float64{{-1e-15, -1e-15}, {0, 1e-15}}),
		"a ratio of 1e-8": stackOf([][]float64{{0, -1, -1, 0}, {0, 0, 0, 1}, {0, 0, 1, 1}, {0, 0, 0, 1}},
			[][]float64{{0, 0, 0, 1e-8}, {0, 1e-8, 0, 0}, {-1e-8, 0, 1e-8, 0}, {0, 0, -1e-8, 0}}),
		"one row": stackOf([][]float64{{1, -1}}, [][]float64{{1e-30, 0}}),
		"small in any units": stackOf(
			[][]float64{{0, 0}, {1, 1}}, [][]float64{{1, 1}, {0, 1e-90}}, [][]float64{{1, 1}, {1, 1}},
		),
		"an entry that drags":     stackOf([][]float64{{1e-100, 1, 2}, {3, 1, 1}, {1, 2, 5}}),
		"a triangle of minus one": {triangle},
	} {
		result, err := scaling.Solve(t.Context(), matrices, scaling.Options{})
		allowed := []scaling.Status{scaling.Converged, scaling.PrecisionLimit}
		assert.Contains(t, allowed, result.Status, "%s: %v", name, err)
	}
}

func TestCheckSeesARowThatIsSmallInAnyUnits(t *testing.T) {
	witness := scaling.Witness{U: line(1, -1), V: dense.Identity(2)}
	graded := stackOf([][]float64{{1, 1}, {1, 1}}, [][]float64{{1, 1}, {1e-90, 1.000001e-90}})
	require.ErrorContains(t, witness.Check(graded), "only because of the units")
	beyondRange := stackOf([][]float64{{1e300, 1e300}, {0, 1e-300}}, [][]float64{{1e-300, 1e-300}, {1e300, 1e300}})
	require.ErrorContains(t, witness.Check(beyondRange), "too far apart")
}

func TestATinyEntryDoesNotHideADependence(t *testing.T) {
	matrices := stackOf([][]float64{{1e-200, 1, 2, 1}, {3, 1, 1, 2}, {1, 2, 5, 3}, {4, 3, 6, 5}})
	_, err := scaling.Solve(t.Context(), matrices, scaling.Options{})
	require.ErrorIs(t, err, scaling.ErrNotScalable)
}

// These have a scaling, but a change of basis buries their small block under its rounding errors.
func TestABlockThatRoundingMayHaveErasedProvesNothing(t *testing.T) {
	for small := 2e-11; small > 1e-13; small /= 1.5 {
		matrices := gaussian(4, 3, 3)
		for _, a := range matrices {
			linalg.Scale(a.View(1, 1, 2, 2), 1e-6)
		}
		left := dense.FromRows([][]float64{{1, small, 0}, {1, -small, small}, {1, 0, -small}})
		right := dense.FromRows([][]float64{{1, 0, 1}, {1, 1, -1}, {1, -2, 0}})
		_, err := scaling.Solve(t.Context(), transform(left, matrices, right), scaling.Options{})
		require.ErrorIs(t, err, scaling.ErrPrecisionLimit, small)
	}
}

func TestASolveThatIsCanceledBeforeItStartsReturnsTheInput(t *testing.T) {
	matrices := gaussian(3, 4, 5)
	result, err := scaling.Solve(&fuse{Context: t.Context()}, matrices, scaling.Options{})
	require.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, scaling.Canceled, result.Status)
	requireHonest(t, matrices, result)
}

func TestMatricesOfVeryDifferentSizeAreNamedAsTheCause(t *testing.T) {
	_, err := scaling.Solve(t.Context(), stackOf([][]float64{{3, -1}}, [][]float64{{1e-40, 1e-40}}), scaling.Options{})
	require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
	require.ErrorContains(t, err, "although a solution exists")
	require.ErrorContains(t, err, "differ in size by a factor of about 1e40")
}

func TestCheckRefusesWhatIsNoWitness(t *testing.T) {
	first, both := line(1, 0), dense.Identity(2)
	tinyRow := stackOf([][]float64{{1e-100, 2e-100}, {3, 4}})
	for message, w := range map[string]scaling.Witness{
		"only because of the units": {U: both, V: first},
		"too small":                 {U: first, V: first},
		"not orthonormal":           {U: dense.New(2, 2), V: first},
		"V is 0x0":                  {},
	} {
		require.ErrorContains(t, w.Check(tinyRow), message)
	}
}

func TestCheckAllowsRoundingErrorsAndNoMore(t *testing.T) {
	// With this witness ‖VᵀAU‖/‖A‖ is gap/√8, and 32ε is allowed.
	witness := scaling.Witness{U: line(1, -1), V: dense.Identity(2)}
	nearlySingular := func(gap, size float64) [][]float64 { return [][]float64{{size, size}, {size, size * (1 + gap)}} }
	require.NoError(t, witness.Check(stackOf(nearlySingular(80*epsilon, 1))))
	require.ErrorContains(t, witness.Check(stackOf(nearlySingular(100*epsilon, 1))), "1.1 times what rounding explains")
	secondIsOff := stackOf(nearlySingular(0, 1), nearlySingular(100*epsilon, 0x1p-900))
	require.ErrorContains(t, witness.Check(secondIsOff), "in matrix 2")

	smallRow := stackOf([][]float64{{1, 1}, {0x1p-80, 0x1p-80 * (1 + 1e-12)}})
	require.ErrorContains(t, witness.Check(smallRow), "once the units are balanced")

	singular := stackOf([][]float64{{1, 1, 0}, {0, 0, 1}, {2, 2, 5}})
	rounded := scaling.Witness{U: line(1, -1, epsilon), V: dense.Identity(3)}
	require.NoError(t, rounded.Check(singular), "a zero may be a rounding error")
	require.Error(t, scaling.Witness{U: line(1, -1, 1e-13), V: dense.Identity(3)}.Check(singular))
}

// fuse is a context that ends at the given look at it, and counts the looks.
type fuse struct {
	context.Context
	looks, length int
}

func (f *fuse) Err() error {
	f.looks++
	if f.looks >= f.length {
		return context.Canceled
	}
	return nil
}

// The number of looks grows with the size only if the phases look inside their loops.
func TestEveryLongPhaseHeedsTheContext(t *testing.T) {
	const n = 48
	graded, repeated := dense.New(n, n), gaussian(2, n, n)
	for i := range graded.Data {
		graded.Data[i] = math.Exp(-600 * float64(i/n*(i%n)) / (n * n))
	}
	for _, a := range repeated {
		copy(a.Row(1), a.Row(0))
	}
	for name, matrices := range map[string][]dense.Matrix{
		"balancing": {graded},
		"rank":      repeated,
		"search":    gaussian(2, 19, 21),
	} {
		whole := &fuse{Context: t.Context(), length: math.MaxInt}
		want, _ := scaling.Solve(whole, matrices, scaling.Options{})
		require.Greater(t, whole.looks, want.Passes+n, name)
		for length := 1; length < whole.looks; length += 1 + whole.looks/40 {
			ctx := &fuse{Context: t.Context(), length: length}
			result, err := scaling.Solve(ctx, matrices, scaling.Options{})
			require.ErrorIs(t, err, context.Canceled, "%s, at look %d", name, length)
			require.Nil(t, result.Witness)
			assert.Less(t, ctx.looks, length+2*n, "%s went on after look %d", name, length)
		}
	}
}

func TestAZeroIterationSaysWhatIsWrong(t *testing.T) {
	var it scaling.Iteration
	require.ErrorContains(t, it.Step(), "NewIteration")
	assert.Zero(t, it.Iterate())
}
