package spd_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/spd"
)

func functionsOf(w *spd.Workspace, n int) map[string]func(dst, x dense.Matrix) error {
	return map[string]func(dst, x dense.Matrix) error{
		"Sqrt":          w.Sqrt,
		"InvSqrt":       w.InvSqrt,
		"Log":           w.Log,
		"Exp":           w.Exp,
		"Geodesic from": func(dst, x dense.Matrix) error { return w.Geodesic(dst, x, dense.Identity(n), 0.3) },
		"Geodesic to":   func(dst, y dense.Matrix) error { return w.Geodesic(dst, dense.Identity(n), y, 0.3) },
	}
}

func panicOf(call func()) (message string) {
	defer func() { message = fmt.Sprint(recover()) }()
	call()
	return ""
}

func TestAMissingStridePanicsWithItsCause(t *testing.T) {
	for _, n := range []int{2, 40} {
		bad := dense.Matrix{Rows: n, Cols: n, Data: dense.Identity(n).Data}
		for name, f := range functionsOf(spd.NewWorkspace(nil), n) {
			assert.Contains(t, panicOf(func() { _ = f(bad, dense.Identity(n)) }), "stride 0", name)
			assert.Contains(t, panicOf(func() { _ = f(dense.New(n, n), bad) }), "stride 0", name)
		}
	}
}

func TestTheDestinationMayOverlapAnArgumentInPart(t *testing.T) {
	for _, n := range []int{2, 40} {
		for name, f := range functionsOf(spd.NewWorkspace(nil), n) {
			both := dense.New(n+1, n+1)
			x, dst := both.View(0, 0, n, n), both.View(1, 1, n, n)
			for i := range n {
				x.Set(i, 0, 0.1)
				x.Set(i, i, float64(2+i))
			}
			want := dense.New(n, n)
			require.NoError(t, f(want, x))
			require.NoError(t, f(dst, x))
			assert.Equal(t, want, dst.Clone(), name)
		}
	}
}
