package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const checkout = "../.."

func TestEachHalfStepIsCutFromItsFile(t *testing.T) {
	steps, err := cutHalfSteps(checkout)
	require.NoError(t, err)
	require.Len(t, steps, 6)
	for name, step := range steps {
		source, err := os.ReadFile(filepath.Join(checkout, step.Path))
		require.NoError(t, err)
		assert.Contains(t, string(source), step.Code, name)
		assert.Regexp(t, `(?s)^func .*}$`, step.Code, name)
	}
}

func TestTheRightFormulasMirrorTheLeftOnes(t *testing.T) {
	steps, err := cutHalfSteps(checkout)
	require.NoError(t, err)
	for name, want := range map[string][]string{
		"fpi":              {"Σ Aᵀ·LᵀL·A = CCᵀ", "R ← C⁻¹/√n"},
		"osi":              {"Σ ĀᵀĀ = C̄C̄ᵀ", "R̄ = C̄⁻¹/√n", "Ā ← Ā·R̄ᵀ"},
		"fpi-cholesky-sor": {"Σ Aᵀ·LᵀL·A = CCᵀ", "R ← (1 − ω)·R + ω·C⁻¹/√n"},
		"osi-cholesky-sor": {"Σ ĀᵀĀ = C̄C̄ᵀ", "R̄ = (1 − ω)·I + ω·C̄⁻¹/√n", "Ā ← Ā·R̄ᵀ"},
		"fpi-geodesic-sor": {"Y ← Y #ω [(Σ Aᵀ·X·A)⁻¹/n]"},
		"osi-geodesic-sor": {"R̄ = (n·Σ ĀᵀĀ)^(−ω/2)", "Ā ← Ā·R̄ᵀ"},
	} {
		assert.Equal(t, want, steps[name].Right, name)
	}
}

func TestAFileWithoutAFormulaFailsTheBuild(t *testing.T) {
	_, err := cutHalfStep("bare.go", []byte("package paper\n\nfunc bare() {}\n"))
	assert.ErrorContains(t, err, "bare.go has no function with a formula")
}
