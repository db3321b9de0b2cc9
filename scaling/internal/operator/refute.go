package operator

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// Divergence schedules the looks for a witness. Where no scaling exists the
// factors grow without end, and each digit of growth sharpens the witness.
type Divergence struct {
	// firstNoise is the Noise after the first sweep, which measures how ill-conditioned the input is.
	firstNoise float64
	lookAbove  float64
}

// Observe takes each iteration's Noise, and says whether it is time to look.
func (d *Divergence) Observe(iteration int, noise float64) bool {
	const growthPerLook = 100
	if iteration == 1 {
		d.firstNoise = noise
	}
	isDue := iteration > 1 && noise > d.lookAbove
	if isDue || iteration == 1 {
		d.lookAbove = growthPerLook * noise
	}
	return isDue
}

// MayBeSingular reports input so ill-conditioned that its rank is in question.
func (d *Divergence) MayBeSingular() bool { return d.firstNoise > 1e-5 }

// canProve reports input so well-conditioned that a block at rounding level is
// still tiny once the input is whitened.
func (d *Divergence) canProve(dims int) bool {
	return RoundingLevel(dims)*d.firstNoise/Epsilon < 1/ClearGap
}

// Witness returns the block behind the last verdict, if that was a proof.
func (p *Matrices) Witness() Block { return p.Search.Witness }

// Refute implements [Problem].
func (p *Matrices) Refute(ctx context.Context, iteration int, factors [2]*Factor, rightGram dense.Matrix) *Verdict {
	switch empty := p.units.empty; {
	case iteration == 0 && empty != nil:
		return p.Search.byZeros(empty[Left], empty[Right])
	case iteration == 0:
		return cmp.Or(p.Search.byCount(ctx, Left), p.Search.byCount(ctx, Right))
	case p.divergence.Observe(iteration, p.Noise(factors)):
		room := func(u int) float64 { return 1 - float64(p.Search.partner(u))/float64(p.m) }
		if u, ok := p.spaces[Right].starved(ctx, factors[Right], rightGram, room); ok {
			return p.Search.byGuess(ctx, u, p.columnExponents, p.divergence.canProve(p.m+p.n))
		}
	case iteration == 1 && p.divergence.MayBeSingular():
		return p.Search.byRank(ctx)
	}
	return nil
}

// DecisiveResidual implements [Recastable]. A witness keeps the grad norm at or above
// (u/n + v/m − 1)/√(m + n), and that numerator is at least 1/mn. This is half the bound.
func (p *Matrices) DecisiveResidual() float64 {
	return 0.5 / (float64(p.m) * float64(p.n) * math.Sqrt(float64(p.m+p.n)))
}

// Recast implements [Recastable] with the canonical copy, in which no matrix is lost in the
// rounding errors of another. The two problems share their search, and so their witness.
func (p *Matrices) Recast(ctx context.Context) (recast Problem, hindrance string) {
	const noticeable = 13 // bits: the squares of the sizes differ by half the digits of float64
	if !p.units.isBalanced {
		hindrance = "the entries are so far apart that balancing them needs factors outside the range of float64"
	}
	if !p.Search.prepare(ctx) {
		return nil, hindrance
	}
	canonical := p.Search.canonical
	if canonical.Spread > noticeable {
		hindrance = cmp.Or(hindrance, fmt.Sprintf("the matrices differ in size by a factor of about 1e%.0f, "+
			"and the small ones drown in the rounding errors of the large", float64(canonical.Spread)*math.Log10(2)))
	}
	twin := NewMatrices(canonical.Matrices(), UniformUnits(p.m, p.n, 0), p.linalg)
	twin.Search, twin.columnExponents = p.Search, canonical.Exponents[Right]
	return twin, hindrance
}

// starved returns the directions, in the coordinates before r, in which gram falls
// furthest short of its target. If u directions are part of a witness, their
// eigenvalues sum to at most room(u) at every iterate; among such u it takes the
// one at the widest gap. It reports false if there is none.
func (s *Full) starved(ctx context.Context, r *Factor, gram dense.Matrix, room func(u int) float64) (dense.Matrix, bool) {
	values, vectors := make([]float64, s.dim), s.New()
	if s.linalg.WithContext(ctx).Eigen(values, vectors, gram) != nil {
		return vectors, false
	}
	var best int
	var sum, widest float64
	for u := 1; u < s.dim; u++ {
		sum += values[u-1]
		// The slack covers what rounding has added to the working copy.
		slack := (float64(u)/float64(s.dim) - room(u)) / 4
		if gap := values[u] - values[u-1]; sum <= room(u)+slack && gap > widest {
			best, widest = u, gap
		}
	}
	basis := dense.New(best, s.dim)
	s.linalg.Mul(basis, linalg.General(vectors.View(0, 0, best, s.dim)), r.Operand())
	return basis, best > 0
}
