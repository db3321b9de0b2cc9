package operator

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// search is the state of the hunt for a witness.
type search struct {
	Divergence
	witness Block // in the input's own units, once proven
}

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
func (p *Matrices) Witness() Block { return p.search.witness }

// Refute implements [Problem].
func (p *Matrices) Refute(ctx context.Context, iteration int, factors [2]*Factor, rightGram dense.Matrix) *Verdict {
	if iteration == 0 {
		return p.refuteByPattern()
	}
	if !p.units.isBalanced {
		return nil
	}
	if p.search.Observe(iteration, p.Noise(factors)) {
		return p.refuteByDivergence(ctx, factors[Right], rightGram)
	}
	if iteration == 1 && p.search.MayBeSingular() {
		return p.refuteByRank()
	}
	return nil
}

func (p *Matrices) refuteByPattern() *Verdict {
	empty := p.units.empty
	if empty == nil {
		return cmp.Or(p.refuteByCount(Left), p.refuteByCount(Right))
	}
	rows, cols := empty[Left], empty[Right]
	p.search.witness = Block{coordinates(rows, p.m), coordinates(cols, p.n)}
	switch {
	case len(cols) == p.n:
		return &Verdict{true, "every matrix is zero in " + Enumerate("row", rows)}
	case len(rows) == p.m:
		return &Verdict{true, "every matrix is zero in " + Enumerate("column", cols)}
	}
	return &Verdict{true, fmt.Sprintf("every matrix is zero in %s of %s, and %d/%d + %d/%d > 1",
		Enumerate("row", rows), Enumerate("column", cols), len(rows), p.m, len(cols), p.n)}
}

// refuteByCount handles a side that is longer than all the matrices can span. Any
// coordinates one more than that are dependent, which spares the rotations of the whole side.
func (p *Matrices) refuteByCount(side Side) *Verdict {
	dims, names := [2]int{p.m, p.n}, [2]string{"rows", "columns"}
	span := len(p.input) * dims[side.Other()]
	if span >= dims[side] {
		return nil
	}
	var err error
	c, first := dense.New(span+1, span+1), dense.New(span+1, dims[side])
	first.SetIdentity()
	p.overInput(func(a dense.Stack, scratch []float64) {
		err = cmp.Or(err, p.linalg.QRUpdate(c, unfold(p.restrict(a, side, first, scratch), side)))
	})
	if err != nil || p.linalg.Singular(make([]float64, c.Rows), c, c) != nil {
		return nil
	}
	var b Block
	b[side], b[side.Other()] = dense.New(1, dims[side]), dense.Identity(dims[side.Other()])
	copy(b[side].Data, c.Row(0))
	return p.verdict(b, true, fmt.Sprintf("the %d %s are linearly dependent: so few matrices of this shape have a rank of at most %d together",
		dims[side], names[side], span))
}

func (p *Matrices) refuteByRank() (doubt *Verdict) {
	for side, name := range [2]string{"rows", "columns"} {
		var b Block
		b[1-side] = p.spaces[1-side].Identity().Matrix
		values, directions, err := p.leastDirections(Side(side), b[1-side])
		if err != nil {
			return nil
		}
		nullity, hasGap := nullityOf(values, p.m+p.n)
		if nullity == 0 {
			continue
		}
		b[side] = directions.View(0, 0, nullity, len(values))
		reason := fmt.Sprintf("the %d %s are linearly dependent, in the same way in every matrix: together they have rank %d",
			len(values), name, len(values)-nullity)
		if doubt = p.verdict(b, hasGap, reason); doubt.IsProof {
			break
		}
	}
	return doubt
}

// nullityOf counts the ascending singular values that are at rounding level, and
// says whether the others stay well clear of it.
func nullityOf(values []float64, dims int) (nullity int, hasGap bool) {
	level := RoundingLevel(dims) * linalg.Norm(dense.FromSlice(1, len(values), values)) / math.Sqrt(float64(len(values)))
	for nullity < len(values) && values[nullity] <= level {
		nullity++
	}
	return nullity, nullity == len(values) || values[nullity] > ClearGap*level
}

// refuteByDivergence guesses U from the directions that the right Gram sum of the
// working copy cannot fill, takes V to match, and sharpens the two together.
func (p *Matrices) refuteByDivergence(ctx context.Context, r *Factor, rightGram dense.Matrix) *Verdict {
	const mostRounds, leastGain = 20, 0.5
	u, ok := p.spaces[Right].starved(r, rightGram, func(u int) float64 { return 1 - float64(p.partner(u))/float64(p.m) })
	if !ok {
		return nil
	}
	var frames Block
	b, dims := Block{Right: u}, [2]int{p.partner(u.Rows), u.Rows}
	for _, side := range []Side{Left, Right} {
		var err error
		if _, frames[side], err = p.leastDirections(side, b[side.Other()]); err != nil {
			return nil
		}
		b[side] = frames[side].View(0, 0, dims[side], frames[side].Cols)
	}
	previous := math.Inf(1)
	for range mostRounds {
		excess := p.excess(b)
		if excess <= 1 {
			return p.verdict(b, p.search.canProve(p.m+p.n), fmt.Sprintf(
				"all the matrices map one subspace of dimension %d (of %d) into one of dimension %d (of %d), a smaller share of its space",
				dims[Right], p.n, p.m-dims[Left], p.m))
		}
		if excess > leastGain*previous || ctx.Err() != nil || !p.sharpen(ctx, frames, dims) {
			break
		}
		previous = excess
	}
	return nil
}

// partner returns the least v with v/m + u/n > 1.
func (p *Matrices) partner(u int) int { return p.m*(p.n-u)/p.n + 1 }

// verdict checks the witness as a caller would, before it claims a proof.
func (p *Matrices) verdict(b Block, isClear bool, reason string) *Verdict {
	witness, ok := p.convert(b, 1)
	if isClear = isClear && ok && p.Confirm(witness) <= 1; isClear {
		p.search.witness = witness
	}
	return &Verdict{isClear, reason}
}

// starved returns the directions, in the coordinates before r, in which gram falls
// furthest short of its target. If u directions are part of a witness, their
// eigenvalues sum to at most room(u) at every iterate; among such u it takes the
// one at the widest gap. It reports false if there is none.
func (s *Full) starved(r *Factor, gram dense.Matrix, room func(u int) float64) (dense.Matrix, bool) {
	values, vectors := make([]float64, s.dim), s.New()
	if s.linalg.Eigen(values, vectors, gram) != nil {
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
	return basis, best > 0 && orthonormalize(basis)
}
