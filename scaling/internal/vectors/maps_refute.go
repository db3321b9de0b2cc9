package vectors

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// Refute implements [problem.Problem]. For maps, a witness is a subspace U with dim U > Σ p_j·dim B_j·U.
func (p *Maps) Refute(
	ctx context.Context, iteration int, factors []*problem.Factor, _ []dense.Matrix,
) problem.Verdict {
	if iteration == 0 {
		return problem.Verdict{}
	}
	p.left = factors[problem.Left]
	noise := precise.Epsilon * p.growth(p.left, p.gainsOf(factors[problem.Right]))
	isDue := p.divergence.Observe(iteration, noise)
	switch {
	case iteration == 1 && p.divergence.MayBeSingular():
		return p.refuteByRanks(ctx)
	case isDue:
		return p.refuteByGrowth(ctx)
	}
	return problem.Verdict{}
}

// Settle implements [problem.Problem]. It tests the ranks, since singular input may fail the first sweep,
// and looks at the last L, since a few long steps may reach the limits of float64.
func (p *Maps) Settle(ctx context.Context, _ float64, _ problem.Decider) (problem.Verdict, string) {
	verdict := p.refuteByRanks(ctx)
	if verdict.Answer == problem.Impossible || p.left == nil {
		return verdict, ""
	}
	return cmp.Or(p.refuteByGrowth(ctx), verdict), ""
}

// against returns the verdict for a subspace u, in the given units of the columns, and keeps u if it is a proof.
func (p *Maps) against(
	ctx context.Context, u dense.Matrix, exponents []int, isClear bool, reason string,
) problem.Verdict {
	u, isBasis := witness.Orthonormal(ctx, u, exponents)
	isProof := isClear && isBasis
	if isProof {
		p.Subspace = u
	}
	return problem.Against(isProof, "the constant is infinite, since "+reason)
}

// NotOnto is the reason against a solution if map j, counted from 0, has dependent rows.
func NotOnto(j int) string {
	const consequence = "so that the whole space is a subspace U that breaks the inequality"
	return fmt.Sprintf("the rows of map %d are dependent, %s", j+1, consequence)
}

// refuteByRanks looks for a common kernel, and for a map that is not onto.
func (p *Maps) refuteByRanks(ctx context.Context) (verdict problem.Verdict) {
	n := p.X.Cols
	span := p.spanOfAll(ctx, p.X, make([]float64, n))
	if span.Dimension < n {
		reason := fmt.Sprintf("every map vanishes on a subspace U of dimension %d", span.null.Rows)
		verdict = p.against(ctx, span.null, span.exponents, span.IsClear, reason)
	}
	for _, j := range p.order {
		if verdict.Answer == problem.Impossible || ctx.Err() != nil {
			break
		}
		isDependent, isClear := p.hasDependentRows(ctx, p.maps[j])
		if isDependent {
			verdict = p.against(ctx, dense.Identity(n), make([]int, n), isClear, NotOnto(j))
		}
	}
	return verdict
}

func (p *Maps) hasDependentRows(ctx context.Context, b dense.Matrix) (isDependent, isClear bool) {
	if b.Rows == 1 {
		return linalg.MaxAbs(b) == 0, true
	}
	span := p.spanOfAll(ctx, b.Transposed(), make([]float64, b.Rows))
	return span.Dimension < b.Rows, span.IsClear
}

// refuteByGrowth looks among the directions in which L has grown most. Those of a witness
// get too little of the left sum from every iterate, so L grows along them without end.
func (p *Maps) refuteByGrowth(ctx context.Context) problem.Verdict {
	s := newSubspaceSearch(p.load(), p.work.layout, p.Linalg.WithContext(ctx))
	isFound := s.find(ctx, p.left.Matrix)
	if !isFound {
		return problem.Verdict{}
	}
	largest := p.maps[p.order[len(p.order)-1]].Rows
	isClear := p.divergence.CanProve(p.X.Cols+largest) && p.holdsEveryEntry(s.maps)
	const message = "a subspace U of dimension %d has images whose dimensions, times the exponents, sum to at most %.*g"
	images := s.images()
	reason := fmt.Sprintf(message, s.u.Rows, digitsToTell(images, float64(s.u.Rows)), images)
	return p.against(ctx, s.u, p.ColExponents, isClear, reason)
}

// digitsToTell returns enough significant digits, and at least six, to show that a is less than b.
func digitsToTell(a, b float64) int { return max(6, 2+int(math.Log10(b/(b-a)))) }

// holdsEveryEntry reports that the units left each nonzero of the maps far from underflow in the loaded groups.
func (p *Maps) holdsEveryEntry(loaded []dense.Matrix) bool {
	for group, j := range p.order {
		for i := range p.maps[j].Rows {
			for column, v := range p.maps[j].Row(i) {
				if v != 0 && math.Abs(loaded[group].At(i, column)) < 0x1p-900 {
					return false
				}
			}
		}
	}
	return true
}
