package stack

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// Witness returns the block behind the last verdict, if that was a proof.
func (p *Matrices) Witness() witness.Block { return p.Search.Witness }

// Refute implements [problem.Problem].
func (p *Matrices) Refute(ctx context.Context, iteration int, factors []*problem.Factor, grams []dense.Matrix) problem.Verdict {
	switch empty := p.units.Empty; {
	case iteration == 0 && empty != nil:
		return p.Search.ByZeros(empty[problem.Left], empty[problem.Right])
	case iteration == 0:
		return cmp.Or(p.Search.ByCount(ctx, problem.Left), p.Search.ByCount(ctx, problem.Right))
	case p.divergence.Observe(iteration, p.Noise(factors)):
		return p.Search.ByGuess(ctx, factors[problem.Right], grams[problem.Right], p.columnExponents, p.divergence.CanProve(p.m+p.n))
	case iteration == 1 && p.divergence.MayBeSingular():
		return p.Search.ByRank(ctx)
	}
	return problem.Verdict{}
}

// Settle implements [problem.Problem] on the canonical copy, in which no matrix is lost in the rounding
// errors of another. The two problems share their search, and so their witness.
func (p *Matrices) Settle(ctx context.Context, residual float64, decide func(problem.Problem, float64) problem.Verdict) (verdict problem.Verdict, hindrance string) {
	decisive := p.Decisive()
	if residual <= decisive {
		return problem.Verdict{Answer: problem.Possible}, ""
	}
	if !p.units.IsBalanced {
		hindrance = "the entries are so far apart that balancing them needs factors outside the range of float64"
	}
	canonical := p.Search.Canonical(ctx)
	if canonical == nil {
		return problem.Verdict{Answer: problem.Doubtful}, hindrance
	}
	const noticeable = 13 // bits: the squares of the sizes differ by half the digits of float64
	if canonical.Spread > noticeable {
		hindrance = cmp.Or(hindrance, fmt.Sprintf("the matrices differ in size by a factor of about 1e%.0f, "+
			"and the small ones drown in the rounding errors of the large", float64(canonical.Spread)*math.Log10(2)))
	}
	plain := units.Uniform(p.m, p.n, 0)
	plain.Field = p.units.Field
	twin := New(canonical.Matrices(), plain, p.linalg)
	twin.Search, twin.columnExponents = p.Search, canonical.Exponents[problem.Right]
	return decide(twin, decisive), hindrance
}

// Decisive returns a residual that proves a solution to exist. A witness keeps the grad norm at or
// above (u/n + v/m − 1)/√(m + n), and that numerator is at least 1/mn.
func (p *Matrices) Decisive() float64 {
	return 0.5 / (float64(p.m) * float64(p.n) * math.Sqrt(float64(p.m+p.n)))
}
