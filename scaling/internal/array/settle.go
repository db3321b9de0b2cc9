package array

import (
	"context"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// byPairs is the [problem.Existence] of tensors and of prescribed spectra. Any two axes must have a solution as
// matrices, so a witness for them is a proof. The converse fails: the W state has no solution, although each pair
// of its axes does. So the factors are left to diverge until rounding stops them.
type byPairs struct {
	of      *Problem
	exact   Input
	spectra [][]float64

	firstNoise float64 // after the first sweep; it measures how ill-conditioned the input is
	// size is the logarithm of the product of the factors' norms. level is the
	// running residual when it had last halved, and sizeAtLevel the size then.
	size, level, sizeAtLevel float64
}

// Refute only watches the run, for as long as it is the input's. Once the factors have
// magnified its rounding errors, the working copy is a generic tensor, which may well converge.
func (e *byPairs) Refute(
	_ context.Context, iteration int, factors []*problem.Factor, grams []dense.Matrix,
) problem.Verdict {
	noise := e.of.Noise(factors)
	running := e.of.Residual(grams)
	if iteration == 1 {
		e.firstNoise = noise
	}
	if isSwamped := noise > running/100; isSwamped {
		return problem.Verdict{}
	}
	e.size = 0
	for _, f := range factors {
		e.size += math.Log(linalg.Norm(f.Matrix))
	}
	if iteration <= 1 || running < e.level/2 {
		e.level, e.sizeAtLevel = running, e.size
	}
	return problem.Verdict{}
}

// hasLevelledOff reports that the factors have grown a thousandfold without halving the residual.
// Where a solution exists in the limit, the residual falls like a power of their size.
func (e *byPairs) hasLevelledOff() bool { return e.size-e.sizeAtLevel > math.Log(1000) }

func (e *byPairs) Settle(ctx context.Context, residual float64, decide problem.Decider) (problem.Verdict, string) {
	const near = 1e-6 // no search is worth its time below this
	if residual < near {
		return problem.Verdict{}, ""
	}
	for second := range e.of.spaces {
		for first := 0; first < second && ctx.Err() == nil; first++ {
			verdict := e.refutePair(ctx, [2]int{first, second}, decide)
			if verdict.Answer == problem.Impossible {
				return verdict, ""
			}
		}
	}
	doubtful := problem.Verdict{Answer: problem.Doubtful}
	isInputToBlame := e.firstNoise == 0 || 1e3*e.firstNoise > residual
	switch {
	case isInputToBlame:
		return doubtful, "the input is very ill-conditioned"
	case e.hasLevelledOff():
		return doubtful, "the factors diverge while the residual stays where it is, " +
			"so a solution probably does not exist; no two axes give a witness"
	}
	return doubtful, "the residual was still falling as the factors grew too ill-conditioned for float64"
}

func (e *byPairs) refutePair(ctx context.Context, pair [2]int, decide problem.Decider) problem.Verdict {
	input := OfRealForms(e.exact.Field, e.exact.RealForms(pair))
	flat := New(ctx, input, Options{Units: units.Choose(ctx, input.Field, input.Peaks, e.of.linalg)}, e.of.linalg)
	verdict := decide(flat, witness.Decisive(input.Shape()[0], input.Shape()[1]))
	if verdict.Answer != problem.Impossible && verdict.Answer != problem.Possible {
		verdict, _ = flat.Settle(ctx, math.Inf(1), decide)
	}
	if verdict.Answer != problem.Impossible || !e.isRuledOut(pair, flat.Proof.Block) {
		return problem.Verdict{}
	}
	e.of.Proof = Proof{flat.Proof.Block, pair}
	if len(e.of.spaces) > 2 {
		verdict.Reason = fmt.Sprintf("with axis %d for the rows and axis %d for the columns, %s",
			pair[0]+1, pair[1]+1, verdict.Reason)
	}
	return verdict
}

// isRuledOut reports that a witness leaves no room even for the least targets on its two sides.
func (e *byPairs) isRuledOut(pair [2]int, block witness.Block) bool {
	if e.spectra == nil {
		return true
	}
	var least, terms float64
	for side, basis := range block {
		if basis.Rows == basis.Cols { // the other side's Gram sum is singular
			return true
		}
		for _, target := range e.spectra[pair[side]][basis.Cols-basis.Rows:] {
			least += target
		}
		terms += float64(basis.Cols)
	}
	return least > 1+terms*precise.Epsilon
}
