// Package draft holds a well-conditioned stack of matrices in float32, where a sweep takes half the time.
// It can do only what a sweep needs: absorb triangular factors on the two sides in turn, from the right on.
package draft

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
)

// Pays reports that a draft of m x n matrices is faster than float64 on this processor.
// For other shapes, transposing or padding takes what float32 saves.
func Pays(m, n int) bool {
	const leastSide, mostGrowth = 32, 1.3
	growth := float64(padded(m)) / float64(m) * float64(padded(n)) / float64(n)
	return kernel.Preferred().HasSingle() && min(m, n) >= leastSide && growth <= mostGrowth
}

// Floor estimates the true residual at which rounding stops the sweeps of k matrices of m x n.
// Each of a Gram sum's d diagonal entries, 1/d, keeps a relative error of about 2⁻²⁴.
// The errors in the matrices themselves add to that, but they average out over the samples.
func Floor(k, m, n int) float64 {
	const samplesToMatch = 100 // measured: with this many, the two kinds of error are equal
	onDiagonals := 0x1p-24 * math.Sqrt(1/float64(m)+1/float64(n))
	return onDiagonals * math.Sqrt(1+samplesToMatch/float64(k))
}

// Stack is the draft. Each half step transposes its matrices, so that a factor always acts on rows.
type Stack struct {
	plan       *chunks.Plan
	rows, cols axis // of the matrices as they are stored now
	work       []chunk
	spares     [][]float32 // room for a chunk, for each thread
	factor     []float32   // packed for the kernel
	sum        []float64   // room for a padded Gram sum
}

// New makes room for m x n matrices, in the chunks of the plan. [Stack.Take] must fill each of them.
func New(plan *chunks.Plan, m, n int, memory *arena.Arena) *Stack {
	s := arena.Put(memory, Stack{plan: plan, rows: newAxis(m, memory), cols: newAxis(n, memory)})
	side := max(s.rows.padded, s.cols.padded)
	s.work = arena.Slice[chunk](memory, plan.Count())
	s.factor = arena.Slice[float32](memory, kernel.Preferred().PackedLower(side))
	s.sum = memory.Floats(side * side)
	s.spares = arena.Slice[[]float32](memory, plan.Threads())
	for thread := range s.spares {
		s.spares[thread] = s.newBuffer(memory)
	}
	return s
}

func (s *Stack) newBuffer(memory *arena.Arena) []float32 {
	_, mostSamples := s.plan.Items(0)
	return arena.Slice[float32](memory, mostSamples*s.rows.padded*s.cols.padded)
}

// Take rounds the matrices of a chunk into the draft.
func (s *Stack) Take(index int, w *chunks.Worker, matrices dense.Stack) {
	c := chunk{matrices.Len(), s.rows.padded, s.newBuffer(arena.Of(w.Workspace))}
	for i := range c.samples {
		c.set(i, s.cols.panels, matrices.Matrix(i))
	}
	s.work[index] = c
}

// Absorb multiplies the next side by the lower triangular f, and sets gram to the other side's Gram sum.
// It first rounds f to float32, so that the caller's product of the factors stays true to the draft.
func (s *Stack) Absorb(f, gram dense.Matrix) {
	s.rows, s.cols = s.cols, s.rows
	s.pack(f)
	side := s.cols.padded
	sum := dense.FromSlice(side, side, s.sum[:side*side])
	s.plan.Add(sum, (*absorbing)(s))
	gram.CopyFrom(sum.View(0, 0, gram.Rows, gram.Cols))
	linalg.Mirror(gram)
}

// pack rounds f, and lays it out for [kernel.Set.LowerTimes].
func (s *Stack) pack(f dense.Matrix) {
	height, _ := kernel.Preferred().SingleTile()
	clear(s.factor)
	strip := s.factor
	for end := s.rows.padded; end > 0; end -= height {
		first := end - height
		for i := first; i < min(end, f.Rows); i++ {
			row := f.Row(i)[:i+1]
			for j, v := range row {
				rounded := float32(v)
				strip[j*height+i-first] = rounded
				row[j] = float64(rounded)
			}
		}
		strip = strip[end*height:]
	}
}
