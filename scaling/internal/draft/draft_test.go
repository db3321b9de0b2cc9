package draft

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
)

func filled(rows, cols int, entry func(i, j int) float64) dense.Matrix {
	a := dense.New(rows, cols)
	for at := range a.Data {
		a.Data[at] = entry(at/cols, at%cols)
	}
	return a
}

func draftOf(matrices []dense.Matrix, threads int) *Stack {
	m, n := matrices[0].Rows, matrices[0].Cols
	plan := chunks.New(len(matrices), m*n, max(m, n), linalg.NewWorkspace(threads))
	s := New(plan, m, n, nil)
	plan.Add(dense.Matrix{}, chunks.Func(func(index int, w *chunks.Worker, _ dense.Matrix, _ float64) {
		first, end := plan.Items(index)
		stack := dense.NewStack(end-first, m, n)
		for i, a := range matrices[first:end] {
			stack.Matrix(i).CopyFrom(a)
		}
		s.Take(index, w, stack)
	}))
	return s
}

// halfStepByDefinition replaces each X by F·Xᵀ, and returns Σ XᵀX of the results.
func halfStepByDefinition(matrices []dense.Matrix, f dense.Matrix) dense.Matrix {
	for at, x := range matrices {
		matrices[at] = filled(x.Cols, x.Rows, func(i, j int) (sum float64) {
			for p, v := range x.Row(j) {
				sum += f.At(i, p) * v
			}
			return sum
		})
	}
	n := matrices[0].Cols
	gram := dense.New(n, n)
	for _, x := range matrices {
		for p := range x.Rows {
			for i, a := range x.Row(p) {
				for j, b := range x.Row(p) {
					gram.Data[i*n+j] += a * b
				}
			}
		}
	}
	return gram
}

// Signs in the matrices, and two of them in each row of a factor, keep every number an integer that float32 holds.
func TestHalfStepsAreExactOnSmallIntegersOnAnyThreads(t *testing.T) {
	for _, shape := range [][3]int{{1, 1, 1}, {3, 17, 50}, {2, 100, 33}, {70, 32, 48}, {1, 180, 170}} {
		for _, threads := range []int{1, 3} {
			rng := rand.New(rand.NewPCG(1, 2))
			sign := func(_, _ int) float64 { return float64(2*rng.IntN(2) - 1) }
			matrices := make([]dense.Matrix, shape[0])
			for i := range matrices {
				matrices[i] = filled(shape[1], shape[2], sign)
			}
			s := draftOf(matrices, threads)
			for step := range 3 {
				f := dense.Identity(matrices[0].Cols)
				for i := range f.Rows {
					f.Set(i, rng.IntN(i+1), sign(0, 0))
				}
				want := halfStepByDefinition(matrices, f)
				got := dense.New(want.Rows, want.Cols)
				s.Absorb(f, got)
				require.Equal(t, want.Data, got.Data, fmt.Sprint(shape, threads, step))
			}
		}
	}
}

func TestAbsorbLeavesTheFactorThatItApplied(t *testing.T) {
	s := draftOf([]dense.Matrix{dense.Identity(2)}, 1)
	f := dense.FromSlice(2, 2, []float64{math.Pi, 0, 0.1, 1})
	s.Absorb(f, dense.New(2, 2))
	require.Equal(t, []float64{float64(float32(math.Pi)), 0, float64(float32(0.1)), 1}, f.Data)
}
