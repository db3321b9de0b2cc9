package embed_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
)

func TestRealFormsMultiplyAsComplexMatricesDo(t *testing.T) {
	a := dense.ComplexFromRows([][]complex128{{1 + 2i, 3i}})
	b := dense.ComplexFromRows([][]complex128{{2 - 1i, 4}})
	product := dense.New(2, 2)
	linalg.NewWorkspace(1).Mul(product, linalg.General(embed.Matrix(a)), linalg.General(embed.Matrix(b)).T())
	assert.Equal(t, []complex128{(1+2i)*(2+1i) + 3i*4}, embed.Extract(product).Data)
	assert.Equal(t, []complex128{5, 6}, embed.Extract(embed.OfReal(dense.FromRows([][]float64{{5, 6}}))).Data)
}

func TestProjectAveragesTheTwoCopiesOfEachPart(t *testing.T) {
	form := dense.FromRows([][]float64{{1, -4}, {2, 3}})
	embed.Project(form)
	assert.Equal(t, []float64{2, -3, 3, 2}, form.Data)
	embed.Turn(form.Row(0), form.Row(0))
	assert.Equal(t, form.Row(1), form.Row(0))
}

func TestConformTakesEachLowerRowFromTheUpperOne(t *testing.T) {
	form := dense.FromRows([][]float64{{1, -4}, {2, 3}})
	embed.Conform(embed.Real, form)
	assert.Equal(t, []float64{1, -4, 2, 3}, form.Data)
	embed.Conform(embed.Complex, form)
	assert.Equal(t, []float64{1, -4, 4, 1}, form.Data)
}
