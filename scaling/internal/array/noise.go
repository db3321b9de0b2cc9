package array

import (
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// squares is one row, with the sum over the samples of each entry's square.
type squares struct {
	dense.Matrix
	contracted, weights []float64 // scratch for Noise
}

func newSquares(input Input, memory *arena.Arena) squares {
	shape := input.Shape()
	return squares{
		Matrix:     memory.Matrix(1, input.Width()),
		contracted: memory.Floats(input.Width() / shape[len(shape)-1]),
		weights:    memory.Floats(input.Field.Parts() * slices.Max(shape)),
	}
}

// addSquares adds the squares of the table's rows to keep·sums.
func addSquares(sums, table dense.Matrix, keep float64) {
	if keep == 0 {
		sums.SetZero()
	}
	for i := range table.Rows {
		kernel.Preferred().AddSampleProducts(sums.Data, table.Row(i), table.Row(i))
	}
}

// Noise implements [problem.Problem]. Each term L[·,a]·A[a,b]·R[·,b] of L·A·Rᵀ is rounded
// at a relative ε, and these errors add like random ones.
func (p *Problem) Noise(factors []*problem.Factor) float64 {
	parts := p.input.Field.Parts()
	terms := p.squares.Data
	for side := len(factors) - 1; side >= 0; side-- {
		weights := p.squares.weights[:factors[side].Cols]
		space.SetColumnSquares(weights, factors[side])
		n := len(weights) / parts
		for j := range n {
			weights[j] = weights[j*parts] // the two columns of a complex one are equally long
		}
		sums := p.squares.contracted[:len(terms)/n]
		for i := range sums {
			sums[i] = dot(weights[:n], terms[i*n:])
		}
		terms = sums
	}
	var sum float64
	for _, ofPart := range terms {
		sum += float64(parts) * ofPart // a complex product has twice the terms
	}
	if math.IsNaN(sum) { // a square overflowed
		return math.Inf(1)
	}
	return precise.Epsilon * math.Sqrt(sum)
}

func dot(x, y []float64) (sum float64) {
	const shortestVectorRun = 16 // from here on, the kernel's vectors repay the call
	if len(x) >= shortestVectorRun {
		return kernel.Preferred().Dot(x, y)
	}
	for j, v := range x {
		sum += v * y[j]
	}
	return sum
}
