package scaling_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
)

func TestMeasuresTakeAMatrixWithoutAStride(t *testing.T) {
	f := dense.Matrix{Rows: 2, Cols: 2, Data: []float64{0, 4, 1, 0}}
	z := dense.Complex{Rows: 2, Cols: 2, Data: []complex128{0, 4i, 1, 0}}
	converged := scaling.Report{Status: scaling.Converged}
	ofReals := scaling.Result{Report: converged, L: f, R: f, Scaled: []dense.Matrix{f}}
	ofComplex := scaling.ComplexResult{Report: converged, L: z, R: z, Scaled: []dense.Complex{z}}
	left, _ := ofReals.Condition()
	_, right := ofComplex.Condition()
	assert.InEpsilonSlice(t, []float64{4, 4}, []float64{left, right}, 16*epsilon)
	want := math.Log(17.0 / 2 / 4 / 4)
	assert.InDeltaSlice(t, []float64{want, want}, []float64{ofReals.LogCapacity(), ofComplex.LogCapacity()}, 16*epsilon)
}

func TestMeasuresOfAMalformedFactorAreTheWorst(t *testing.T) {
	converged := scaling.Report{Status: scaling.Converged}
	for _, f := range []dense.Matrix{{Rows: 2, Cols: 2, Data: []float64{1}}, dense.New(3, 2), {Rows: -1, Cols: -1}} {
		z := dense.Complex{Rows: f.Rows, Cols: f.Cols, Data: make([]complex128, len(f.Data))}
		ofReals := scaling.Result{Report: converged, L: f, R: dense.Identity(2)}
		ofComplex := scaling.ComplexResult{Report: converged, R: z}
		left, _ := ofReals.Condition()
		_, right := ofComplex.Condition()
		assert.Equal(t, []float64{math.MaxFloat64, math.MaxFloat64}, []float64{left, right})
		assert.Equal(t, []float64{math.Inf(1), math.Inf(1)}, []float64{ofReals.LogCapacity(), ofComplex.LogCapacity()})
	}
	withoutFactors := scaling.Result{Report: converged, Scaled: []dense.Matrix{{Rows: 1, Cols: 1}}}
	assert.Equal(t, math.Inf(1), withoutFactors.LogCapacity())
}
