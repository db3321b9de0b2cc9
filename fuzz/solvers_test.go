package fuzz_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
	"github.com/opscale/opscale/scaling/frame"
	"github.com/opscale/opscale/scaling/kronecker"
	"github.com/opscale/opscale/scaling/tyler"
)

// awkwardNumbers turns bytes into small integers, which make exact dependences
// likely, some of them at the ends of the range of float64.
func awkwardNumbers(raw []byte) []float64 {
	numbers := make([]float64, len(raw))
	sizes := []float64{1, 0.1, 1e-9, 1e17, 1e-150, 1e160, 5e-324, 4e307}
	for i, b := range raw {
		numbers[i] = float64(int(b&7)-3) * sizes[max(0, int(b>>3)-24)]
	}
	return numbers
}

func requireSound(t *testing.T, report scaling.Report, err error, results ...[]float64) {
	require.Equal(t, err == nil, report.Status == scaling.Converged, "%v: %v", report.Status, err)
	require.True(t, err != nil || report.Residual <= scaling.DefaultTol)
	for _, numbers := range append(results, []float64{report.Residual, report.Omega}) {
		require.True(t, linalg.IsFinite(dense.FromSlice(1, len(numbers), numbers)), "%v: %v", report.Status, err)
	}
}

// FuzzSolvers requires of every solver, on any finite input: no panic, no NaN or
// Inf, and a nil error exactly with a residual within the tolerance.
func FuzzSolvers(f *testing.F) {
	for choice := range uint8(60) {
		f.Add([]byte("\x04\x05\x03\x01\x07\x03\xd4\x02\x06\x00\xe5\x04"), choice%4, choice/4%3, choice)
	}
	// Rows of 1e308 beside rows of 1, where a change of units underflows.
	f.Add([]byte("\x06\xcc\xf4\xf7\xcc\xfa\xf8\x02\x02\x05\xfe\xfd\x02\x05\x03\x02\x02\xf0"),
		uint8(1), uint8(2), uint8(0))
	f.Add([]byte("\x03\xef\x01\xf6\xf9\xe0"), uint8(0), uint8(1), uint8(1))
	f.Fuzz(func(t *testing.T, raw []byte, rows, cols, choice uint8) {
		m, n := int(rows%4)+1, int(cols%4)+1
		numbers := awkwardNumbers(raw[:min(len(raw), 64)])
		var matrices []dense.Matrix
		for i := 0; i+m*n <= len(numbers); i += m * n {
			matrices = append(matrices, dense.FromSlice(m, n, numbers[i:i+m*n]))
		}
		table := dense.FromSlice(len(numbers)/n, n, numbers[:len(numbers)/n*n])
		options := scaling.Options{Method: scaling.Method(max(0, int(choice/5%12)-5)), MaxIter: 200, Threads: 1}
		variant := int(choice / 60)
		switch choice % 5 {
		case 0:
			r, err := scaling.Solve(t.Context(), matrices, options)
			requireSound(t, r.Report, err, r.L.Data, r.R.Data)
			for _, a := range r.Scaled {
				require.True(t, linalg.IsFinite(a))
			}
			if err == nil {
				require.LessOrEqual(t, exactResidual(t, matrices, r), scaling.DefaultTol+rounding(1, 1))
			}
			left, right := r.Condition()
			if r.Witness != nil {
				require.NoError(t, r.Witness.Check(matrices))
			} else {
				requireSound(t, r.Report, err, []float64{left, right})
			}
		case 1:
			r, err := frame.Solve(t.Context(), table, options)
			requireSound(t, r.Report, err, r.P.Data, r.Alpha, r.Vectors.Data)
			if err == nil {
				y := exactProduct(diagonal(r.Alpha), table, r.P)
				require.LessOrEqual(t, relativeError(dense.Identity(n), square(y)), scaling.DefaultTol+rounding(1, 1))
			}
		case 2:
			r, err := tyler.Estimate(t.Context(), table, tyler.Options{
				Options:   options,
				Center:    tyler.Centering(variant % 3),
				Normalize: tyler.Normalization(rows / 4 % 2),
				Shrink:    float64(cols/4%3) / 2,
			})
			requireSound(t, r.Report, err, r.Shape.Data, r.Center, r.Weights, r.Distances)
		case 3:
			fitOptions := kronecker.Options{Options: options, ZeroMean: variant%2 == 1}
			r, err := kronecker.Estimate(t.Context(), matrices, fitOptions)
			requireSound(t, r.Report, err, r.Mean.Data, r.RowCov.Data, r.ColCov.Data)
		case 4:
			for i, v := range table.Data {
				table.Data[i] = math.Abs(v)
			}
			r, err := balance.Dense(t.Context(), table, balance.Options{Options: options})
			requireSound(t, r.Report, err, r.Row, r.Col, r.Scaled.Data)
		}
	})
}
