package array

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// squares is one row, with the sum over the samples of each entry's square.
type squares struct {
	dense.Matrix
	contracted []float64 // scratch for Noise
}

func newSquares(input Input) squares {
	shape := input.Shape()
	return squares{dense.New(1, input.Width()), make([]float64, input.Width()/shape[len(shape)-1])}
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
		weights := space.ColumnSquares(factors[side])
		n := len(weights) / parts
		for j := range n {
			weights[j] = weights[j*parts] // the two columns of a complex one are equally long
		}
		sums := p.squares.contracted[:len(terms)/n]
		for i := range sums {
			sums[i] = kernel.Preferred().Dot(weights[:n], terms[i*n:])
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
