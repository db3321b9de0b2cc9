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
	short := dense.Matrix{Rows: 2, Cols: 2, Stride: 3, Data: make([]float64, 4)}
	require.ErrorContains(t, short.Validate(), "do not fill")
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

func TestAMissingStridePanicsWithItsCause(t *testing.T) {
	a := dense.Matrix{Rows: 2, Cols: 2, Data: []float64{1, 2, 3, 4}}
	z := dense.Complex{Rows: 2, Cols: 2, Data: make([]complex128, 4)}
	for name, use := range map[string]func(){
		"At":          func() { a.At(1, 0) },
		"Set":         func() { a.Set(1, 0, 0) },
		"View":        func() { a.View(1, 0, 1, 2) },
		"Clone":       func() { a.Clone() },
		"Transposed":  func() { a.Transposed() },
		"CopyFrom":    func() { a.CopyFrom(dense.New(2, 2)) },
		"SetIdentity": a.SetIdentity,
		"complex At":  func() { z.At(1, 0) },
	} {
		assert.PanicsWithError(t, "dense: stride 0 is less than the 2 columns of a 2x2 matrix", use, name)
	}
	oneRow := dense.Matrix{Rows: 1, Cols: 2, Data: []float64{1, 2}}
	assert.Equal(t, []float64{2}, oneRow.View(0, 1, 1, 1).Clone().Data)
}

func TestCopyFromAnOverlappingView(t *testing.T) {
	for corners := range 16 {
		a := dense.FromRows([][]float64{{1, 2, 3}, {4, 5, 6}, {7, 8, 9}})
		dst := a.View(corners&1, corners>>1&1, 2, 2)
		src := a.View(corners>>2&1, corners>>3, 2, 2)
		want := src.String()
		dst.CopyFrom(src)
		assert.Equal(t, want, dst.String())
	}
}

func TestTensorIndicesCountWithTheLastFastest(t *testing.T) {
	shape := []int{2, 3, 4}
	a := dense.NewTensor(shape...)
	shape[0] = 9
	require.NoError(t, a.Validate())
	next := 0
	for i := range 2 {
		for j := range 3 {
			for k := range 4 {
				a.Set([]int{i, j, k}, float64(next+1))
				assert.Equal(t, next+1, int(a.Data[next]))
				assert.Equal(t, next+1, int(a.At(i, j, k)))
				next++
			}
		}
	}
	assert.Zero(t, testing.AllocsPerRun(10, func() { a.Set([]int{0, 0, 0}, a.At(1, 2, 3)) }))
	assert.PanicsWithValue(t, "dense: index [0 3 0] is outside a tensor of shape [2 3 4]", func() { a.At(0, 3, 0) })
	assert.PanicsWithValue(t, "dense: index [1 -1 0] is outside a tensor of shape [2 3 4]", func() { a.At(1, -1, 0) })
	assert.PanicsWithValue(t, "dense: a tensor of shape [2 3 4] takes 3 indices, not 2", func() { a.At(0, 0) })
	assert.PanicsWithValue(t, "dense: negative shape [-1 -1]", func() { dense.NewTensor(-1, -1) })
	assert.Panics(t, func() { dense.NewTensor(1<<16, 1<<16, 1<<16, 1<<16) })
}
