package linalg

import (
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
)

func TestAZeroWorkspaceIsTheDefaultOne(t *testing.T) {
	for name, call := range map[string]func(w *Workspace, dst, a dense.Matrix) error{
		"Mul":         func(w *Workspace, dst, a dense.Matrix) error { w.Mul(dst, General(a), General(a)); return nil },
		"Cholesky":    (*Workspace).Cholesky,
		"InvertLower": (*Workspace).InvertLower,
		"Solve":       func(w *Workspace, dst, a dense.Matrix) error { return w.Solve(dst, Lower(a)) },
		"QRUpdate":    func(w *Workspace, dst, a dense.Matrix) error { return w.QRUpdate(dst, General(a)) },
		"Eigen": func(w *Workspace, dst,
			a dense.Matrix) error {
			return w.Eigen(make([]float64, a.Rows), dst, a)
		},
		"Singular": func(w *Workspace, dst,
			a dense.Matrix) error {
			return w.Singular(make([]float64, a.Rows), dst, a)
		},
		"Each": func(w *Workspace, dst, a dense.Matrix) error {
			w.Each(1, func(_, _ int, w *Workspace) { w.Gram(dst, General(a)) })
			return nil
		},
	} {
		for _, n := range []int{3, 40} {
			a := withSpectrum(rand.New(rand.NewPCG(1, 2)), geometric(n, 10))
			want, got := dense.Identity(n), dense.Identity(n)
			require.NoError(t, call(NewWorkspace(0), want, a), name)
			require.NoError(t, call(&Workspace{}, got, a), name)
			assert.Equal(t, want, got, name)
		}
	}
	assert.Equal(t, runtime.GOMAXPROCS(0), new(Workspace).Threads())
}
