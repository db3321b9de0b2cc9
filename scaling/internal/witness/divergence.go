package witness

import (
	"context"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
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

// CanProve reports input so well-conditioned that a block at rounding level is
// still tiny once the input is whitened.
func (d *Divergence) CanProve(dims int) bool {
	return RoundingLevel(dims)*d.firstNoise/precise.Epsilon < 1/ClearGap
}

// starved returns the directions, in the coordinates before r, in which gram falls
// furthest short of its target. If u directions are part of a witness, their
// eigenvalues sum to at most 1 − v/m at every iterate; among such u it takes the
// one at the widest gap. It reports false if there is none.
func (s *Search) starved(ctx context.Context, r *problem.Factor, gram dense.Matrix) (dense.Matrix, bool) {
	values := make([]float64, s.n)
	vectors := dense.New(s.n, s.n)
	if s.linalg.WithContext(ctx).Eigen(values, vectors, gram) != nil {
		return vectors, false
	}
	var best int
	var sum, widest float64
	trace := float64(s.field.Parts()) // of a real form
	for u := 1; u < s.n; u++ {
		sum += values[u-1] / trace
		if u%s.field.Parts() != 0 {
			continue
		}
		room := 1 - float64(s.partner(u))/float64(s.m)
		// The slack covers what rounding has added to the working copy.
		slack := (float64(u)/float64(s.n) - room) / 4
		gap := values[u] - values[u-1]
		if sum <= room+slack && gap > widest {
			best, widest = u, gap
		}
	}
	basis := dense.New(best, s.n)
	s.linalg.Mul(basis, linalg.General(vectors.View(0, 0, best, s.n)), r.Operand())
	return basis, best > 0
}
