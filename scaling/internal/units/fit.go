package units

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/cg"
)

// fit finds an exponent for each index of each axis of an array, by least squares. It minimises
//
//	Σ (log₂|entry| + the exponents of the entry's indices)²
//
// over the nonzeros (Curtis and Reid, 1972). The normal equations need only
// the number of nonzeros at each index, and at each pair of indices.
type fit struct {
	shape  []int
	starts []int // of each axis among the unknowns
	counts []float64
	pairs  []pairCounts
	solver cg.Solver
	memory *arena.Arena
}

type pairCounts struct {
	first, second int // axes
	dense.Matrix
}

func newFit(shape []int, memory *arena.Arena) *fit {
	f := arena.Put(memory, fit{shape: shape, memory: memory})
	f.starts = arena.Slice[int](memory, len(shape))
	f.pairs = arena.Slice[pairCounts](memory, len(shape)*(len(shape)-1)/2)[:0]
	unknowns := 0
	for second, n := range shape {
		f.starts[second] = unknowns
		unknowns += n
		for first := range second {
			f.pairs = append(f.pairs, pairCounts{first, second, memory.Matrix(shape[first], n)})
		}
	}
	f.counts = memory.Floats(unknowns)
	f.solver = cg.New(1, unknowns, linalg.Dot, memory)
	return f
}

// add takes in a nonzero entry.
func (f *fit) add(index []int, entry float64) {
	exponent := float64(math.Ilogb(entry))
	for axis, i := range index {
		f.counts[f.starts[axis]+i]++
		f.solver.Residual.Data[f.starts[axis]+i] -= exponent
	}
	for at := range f.pairs {
		pair := &f.pairs[at]
		pair.Data[index[pair.first]*pair.Stride+index[pair.second]]++
	}
}

// solve returns the rounded exponents of each axis. If ctx ends, they are left unfinished.
func (f *fit) solve(ctx context.Context, w *linalg.Workspace) [][]int {
	weights := f.memory.Floats(len(f.counts))
	for j, count := range f.counts {
		weights[j] = 1 / max(count, 1)
	}
	f.solver.Weights = weights
	productsLeft := 10 * (len(f.counts) - f.shape[0]) // the first axis may be long, but adds nothing to the difficulty
	f.solver.Solve(1e-12*linalg.Norm(f.solver.Residual), func() bool {
		f.multiply(w)
		productsLeft--
		return productsLeft > 0 && ctx.Err() == nil
	})
	exponents := arena.Slice[[]int](f.memory, len(f.shape))
	for axis, n := range f.shape {
		exponents[axis] = arena.Slice[int](f.memory, n)
		for i, v := range f.part(f.solver.Solution, axis).Row(0) {
			exponents[axis][i] = int(math.Round(v))
		}
	}
	return exponents
}

// multiply applies the matrix of the normal equations to the solver's direction.
func (f *fit) multiply(w *linalg.Workspace) {
	image, direction := f.solver.Image, f.solver.Direction
	for j, count := range f.counts {
		image.Data[j] = count * direction.Data[j]
	}
	for _, pair := range f.pairs {
		counts := linalg.General(pair.Matrix)
		w.MulAdd(f.part(image, pair.second), 1, linalg.General(f.part(direction, pair.first)), counts, 1)
		w.MulAdd(f.part(image, pair.first), 1, linalg.General(f.part(direction, pair.second)), counts.T(), 1)
	}
}

func (f *fit) part(unknowns dense.Matrix, axis int) dense.Matrix {
	return unknowns.View(0, f.starts[axis], 1, f.shape[axis])
}
