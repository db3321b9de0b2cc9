package witness_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/witness"
)

const epsilon = 0x1p-52

func TestEchelonPivotsOnWhatIsLargestInTheNewUnits(t *testing.T) {
	basis := dense.FromRows([][]float64{{1, 1, 1}, {1, 2, 4}})
	// The span holds the x with 2·x₁ − 3·x₂ + x₃ = 0.
	got, ok := witness.Echelon(t.Context(), basis, []int{0, 20, 50})
	require.True(t, ok)
	assert.Equal(t, []float64{0, 1, 1, 0}, got.View(0, 1, 2, 2).Clone().Data)
	assert.Zero(t, got.At(0, 0), "−2⁻⁵¹ is taken for a rounding error")
	assert.InEpsilon(t, 1.5*0x1p-20, got.At(1, 0), 8*epsilon)
	assert.Equal(t, []float64{1, 1, 1, 1, 2, 4}, basis.Data, "the argument is only read")
}

func TestEchelonSeesDependenceThroughRounding(t *testing.T) {
	_, ok := witness.Echelon(t.Context(), dense.FromRows([][]float64{{0.1, 0.2, 0.3}, {0.3, 0.6, 0.9}}), make([]int, 3))
	assert.False(t, ok)
}

func search(matrices ...[]float64) *witness.Search {
	var input []dense.Matrix
	for _, entries := range matrices {
		input = append(input, dense.FromSlice(2, 2, entries))
	}
	return witness.NewSearch(embed.Real, input, linalg.NewWorkspace(1))
}

// killing claims that every matrix maps the unit vector (x, y) to zero.
func killing(x, y float64) witness.Block {
	return witness.Block{dense.Identity(2), dense.FromRows([][]float64{{x, y}})}
}

func TestConfirmTakesZerosAndCancellationButNotSmallness(t *testing.T) {
	ctx := t.Context()
	require.NoError(t, search([]float64{1, 0, 2, 0}).Confirm(ctx, killing(0, 1)))
	require.NoError(t, search([]float64{4, 3, 0.4, 0.3}, []float64{-8, -6, 4, 3}).Confirm(ctx, killing(0.6, -0.8)))
	require.ErrorContains(t, search([]float64{4, 3, 4, 3}, []float64{4, 3, 4, 3 + 1e-12}).Confirm(ctx,
		killing(0.6, -0.8)), "not zero in matrix 2")
	require.ErrorContains(t, search([]float64{1, 1e-30, 2, -1e-30}).Confirm(ctx, killing(0, 1)),
		"only because of the units")
}

func TestByRankFindsTheCommonKernelAndNoOther(t *testing.T) {
	s := search([]float64{4, 3, 8, 6}, []float64{-8, -6, 4, 3})
	require.Equal(t, problem.Impossible, s.ByRank(t.Context()).Answer)
	assert.True(t, s.Witness.IsLarge())
	kernel := s.Witness[problem.Right]
	assert.InEpsilon(t, -0.75, kernel.At(0, 0)/kernel.At(0, 1), 16*epsilon)
	assert.Zero(t, search([]float64{4, 3, 8, 6}, []float64{1, 0, 0, 0}).ByRank(t.Context()))
}

func TestALookIsDueAfterEachHundredfoldGrowth(t *testing.T) {
	var divergence witness.Divergence
	var due []int
	for i, noise := range []float64{1, 50, 200, 1e4, 3e4} {
		if divergence.Observe(i+1, noise*epsilon) {
			due = append(due, i+1)
		}
	}
	assert.Equal(t, []int{3, 5}, due)
}
