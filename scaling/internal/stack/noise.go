package stack

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// Noise implements [problem.Problem]. Each term L[·,a]·A[a,b]·R[·,b] of L·A·Rᵀ is rounded
// at a relative ε, and these errors add like random ones.
func (p *Matrices) Noise(factors []*problem.Factor) float64 {
	left, right := space.ColumnSquares(factors[problem.Left]), space.ColumnSquares(factors[problem.Right])
	var sum float64
	for a, l := range left {
		sum += l * kernel.Preferred().Dot(right, p.squares.Row(a))
	}
	if math.IsNaN(sum) { // a square overflowed
		return math.Inf(1)
	}
	return precise.Epsilon * math.Sqrt(sum)
}

// addSquares adds the squares of each matrix's entries to sums.
func addSquares(sums dense.Matrix, s dense.Stack) {
	for a := range sums.Rows {
		sum := sums.Row(a)
		for row := s.Wide().Row(a); len(row) > 0; row = row[len(sum):] {
			kernel.Preferred().AddSampleProducts(sum, row, row)
		}
	}
}
