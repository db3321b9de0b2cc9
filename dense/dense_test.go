package dense_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
)

func TestViewSharesEntriesAndLeavesTheRestAlone(t *testing.T) {
	a := dense.FromRows([][]float64{{1, 2, 3}, {4, 5, 6}, {7, 8, 9}})
	view := a.View(1, 1, 2, 2)
	clone := view.Clone()
	view.SetIdentity()
	assert.Equal(t, []float64{1, 2, 3, 4, 1, 0, 7, 0, 1}, a.Data)
	assert.Equal(t, []float64{5, 6, 8, 9}, clone.Data)
	view.CopyFrom(clone.Transposed())
	assert.Equal(t, []float64{1, 2, 3, 4, 5, 8, 7, 6, 9}, a.Data)
}

func TestEmptyViewsAreUsable(t *testing.T) {
	a := dense.New(3, 3)
	for _, view := range []dense.Matrix{a.View(3, 0, 0, 3), a.View(0, 3, 3, 0)} {
		require.NoError(t, view.Validate())
		assert.Empty(t, view.Clone().Data)
	}
}

func TestShapeMistakesPanicWithTheShapes(t *testing.T) {
	a := dense.New(2, 3)
	assert.PanicsWithValue(t, "dense: cannot copy a 3x2 matrix into a 2x3 one", func() { a.CopyFrom(dense.New(3, 2)) })
	assert.PanicsWithValue(t, "dense: a 2x2 view at (1, 0) is outside a 2x3 matrix", func() { a.View(1, 0, 2, 2) })
	assert.PanicsWithError(t, "dense: row 2 is outside a 2x3 matrix", func() { a.At(2, 0) })
	assert.Panics(t, func() { a.View(0, 0, 2, 2).At(0, 2) })
	assert.Panics(t, func() { dense.FromSlice(2, 2, make([]float64, 3)) })
	assert.Panics(t, func() { dense.FromRows([][]float64{{1}, {1, 2}}) })
	assert.Panics(t, func() { dense.StackFromSlice(2, 2, 2, make([]float64, 7)) })
}

func TestValidate(t *testing.T) {
	require.NoError(t, dense.Matrix{Rows: 2, Cols: 2, Stride: 3, Data: make([]float64, 5)}.Validate())
	require.ErrorContains(t, dense.Matrix{Rows: 2, Cols: 2, Stride: 3, Data: make([]float64, 4)}.Validate(), "do not fill")
	require.ErrorContains(t, dense.Matrix{Rows: 2, Cols: 2, Data: make([]float64, 4)}.Validate(), "stride 0")
	require.ErrorContains(t, dense.Matrix{Rows: -1}.Validate(), "negative")
}

func TestStackUnfoldings(t *testing.T) {
	s := dense.NewStack(2, 2, 3)
	s.Matrix(0).CopyFrom(dense.FromRows([][]float64{{1, 2, 3}, {4, 5, 6}}))
	s.Matrix(1).CopyFrom(dense.FromRows([][]float64{{7, 8, 9}, {10, 11, 12}}))
	assert.Equal(t, 2, s.Len())
	assert.Equal(t, dense.FromRows([][]float64{{1, 2, 3, 7, 8, 9}, {4, 5, 6, 10, 11, 12}}), s.Wide())
	assert.Equal(t, dense.FromRows([][]float64{{1, 2, 3}, {7, 8, 9}, {4, 5, 6}, {10, 11, 12}}), s.Tall())
}
