package brascamplieb

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
	"github.com/opscale/opscale/scaling/internal/stack"
	"github.com/opscale/opscale/scaling/internal/units"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// datum is operator scaling of one n x N matrix for each map, which holds B_jᵀ in that map's own
// columns. The right Gram sum and factor are then block diagonal, and block j has the target p_j/n.
type datum struct {
	*stack.Matrices
	units      *units.Units
	weights    []float64 // the exponent of each column
	linalg     *linalg.Workspace
	divergence witness.Divergence
}

func newDatum(ctx context.Context, maps []dense.Matrix, exponents []float64, w *linalg.Workspace) *datum {
	p, n := &datum{linalg: w}, maps[0].Cols
	var targets []float64
	for j, b := range maps {
		for i := 0; i < b.Rows && exponents[j] > 0; i++ {
			p.weights, targets = append(p.weights, exponents[j]), append(targets, exponents[j]/float64(n))
		}
	}
	var matrices []dense.Matrix
	first := 0
	for j, b := range maps {
		if exponents[j] > 0 {
			a := dense.New(n, len(targets))
			a.View(0, first, n, b.Rows).CopyFrom(b.Transposed())
			matrices, first = append(matrices, a), first+b.Rows
		}
	}
	// Balancing would aim for equal weights, which need not exist. Least squares has no such aim.
	peaks, _ := inspect.Stack(matrices, inspect.LargestDim) // the maps have passed
	exponentsOf := units.OfTensor(ctx, dense.Tensor{Shape: []int{1, n, len(targets)}, Data: peaks.Data})
	p.units = &units.Units{Exponents: [2][]int(exponentsOf)}
	p.Matrices = stack.New(matrices, p.units, w)
	p.Spaces()[problem.Right] = space.NewWeighted(targets, dense.Matrix{}, w)
	return p
}

func (p *datum) Residual(grams []dense.Matrix) float64 { return space.RelativeError(p.Spaces(), grams) }

func (p *datum) Noise(factors []*problem.Factor) float64 {
	return p.Matrices.Noise(factors) * math.Sqrt(float64(factors[problem.Left].Rows)/slices.Min(p.weights))
}

// Refute looks for a subspace U, and rows W_j of each map with W_j·B_j·U = 0. Then dim B_j·U ≤ n_j − dim W_j.
func (p *datum) Refute(ctx context.Context, iteration int, factors []*problem.Factor, grams []dense.Matrix) problem.Verdict {
	n := factors[problem.Left].Rows
	switch {
	case iteration == 0:
	case p.divergence.Observe(iteration, p.Matrices.Noise(factors)):
		if rows, weight := p.starved(ctx, factors[problem.Right], grams[problem.Right], n); rows.Rows > 0 {
			dimension, images := leastDimension(n, weight), float64(n)-weight
			return p.Search.Sharpened(ctx, rows, p.units.Exponents[problem.Right], dimension, p.divergence.CanProve(n+len(p.weights)), fmt.Sprintf(
				"the constant is infinite, since a subspace U of dimension %d has images whose dimensions, times the exponents, sum to at most %.6g",
				dimension, images))
		}
	case iteration == 1 && p.divergence.MayBeSingular():
		return p.byRank(ctx)
	}
	return problem.Verdict{}
}

// leastDimension returns that of a U that breaks the inequality, if rows of this total exponent vanish on it.
func leastDimension(n int, weight float64) int {
	return max(0, int(math.Floor(float64(n)-weight+8*precise.Epsilon*float64(n)*float64(n)))) + 1
}

func (p *datum) byRank(ctx context.Context) problem.Verdict {
	verdict := p.Search.ByRank(ctx)
	if verdict.Answer == 0 {
		return verdict
	}
	verdict.Reason = "the constant is infinite, since the maps have a common kernel or one of them is not onto"
	if u := p.Witness()[problem.Left]; verdict.Answer == problem.Impossible && p.Witness()[problem.Right].Rows == len(p.weights) {
		verdict.Reason = fmt.Sprintf("the constant is infinite, since every map vanishes on a subspace U of dimension %d", u.Rows)
	} else if verdict.Answer == problem.Impossible {
		verdict.Reason = "the constant is infinite, since the rows of a map are dependent, so that the whole space is a subspace U that breaks the inequality"
	}
	return verdict
}

// Settle tests the rank, for input that is so singular that the first sweep fails.
func (p *datum) Settle(ctx context.Context, _ float64, _ func(problem.Problem, float64) problem.Verdict) (problem.Verdict, string) {
	return p.byRank(ctx), ""
}

// starved returns the combinations of rows, in the coordinates before r, that fall furthest short of their targets, and
// the sum of their exponents. If they vanish on U, they fit into its complement; among such sets it takes the one at the widest gap.
func (p *datum) starved(ctx context.Context, r *problem.Factor, gram dense.Matrix, n int) (rows dense.Matrix, weight float64) {
	size := len(p.weights)
	shares, vectors := make([]float64, size), gram.Clone()
	p.Spaces()[problem.Right].Relative(vectors)
	if p.linalg.WithContext(ctx).Eigen(shares, vectors, vectors) != nil {
		return rows, 0
	}
	var best int
	var exponents, lengths, widest float64
	for count := 1; count < size; count++ {
		exponent := p.weights[slices.IndexFunc(vectors.Row(count-1), func(v float64) bool { return v != 0 })] // it lies in one block
		exponents, lengths = exponents+exponent, lengths+exponent*shares[count-1]
		room := float64(n - leastDimension(n, exponents))
		if gap := shares[count] - shares[count-1]; room >= 0 && lengths <= room+(exponents-room)/4 && gap > widest {
			best, weight, widest = count, exponents, gap
		}
	}
	rows = dense.New(best, size)
	p.linalg.Mul(rows, linalg.General(vectors.View(0, 0, best, size)), r.Operand())
	return rows, weight
}
