package array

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

// Proof is a witness for the matrices whose rows and columns run along two axes.
type Proof struct {
	witness.Block
	Axes [2]int
}

// byWitness is the [problem.Existence] of matrices with uniform targets, which have a witness or a solution.
type byWitness struct {
	of    *Problem
	exact Input

	search          *witness.Search // made when first needed
	columnExponents []int           // of the working copy, against the search's input
	divergence      witness.Divergence
}

var rowsAndColumns = [2]int{0, 1}

func (e *byWitness) searcher() *witness.Search {
	if e.search == nil {
		e.search = witness.NewSearch(e.exact.Field, e.exact.RealForms(rowsAndColumns), e.of.linalg)
	}
	return e.search
}

// sides returns m and n of the real form.
func (e *byWitness) sides() (m, n int) {
	parts := e.exact.Field.Parts()
	shape := e.exact.Shape()
	return parts * shape[problem.Left], parts * shape[problem.Right]
}

// noted keeps the block behind a proof.
func (e *byWitness) noted(verdict problem.Verdict) problem.Verdict {
	if verdict.Answer == problem.Impossible {
		e.of.Proof = Proof{e.search.Witness, rowsAndColumns}
	}
	return verdict
}

func (e *byWitness) Refute(
	ctx context.Context, iteration int, factors []*problem.Factor, grams []dense.Matrix,
) problem.Verdict {
	m, n := e.sides()
	switch {
	case iteration == 0:
		return e.noted(e.refuteAtOnce(ctx))
	case e.divergence.Observe(iteration, e.of.Noise(factors)):
		isClear := e.divergence.CanProve(m + n)
		verdict := e.searcher().ByGuess(ctx, factors[problem.Right], grams[problem.Right], e.columnExponents, isClear)
		return e.noted(verdict)
	case iteration == 1 && e.divergence.MayBeSingular():
		return e.noted(e.searcher().ByRank(ctx))
	}
	return problem.Verdict{}
}

// refuteAtOnce looks at the zeros and at the shape.
func (e *byWitness) refuteAtOnce(ctx context.Context) problem.Verdict {
	if empty := e.of.units.Empty; empty != nil {
		return e.searcher().ByZeros(empty[problem.Left], empty[problem.Right])
	}
	m, n := e.sides()
	switch {
	case e.exact.Len()*n < m:
		return e.searcher().ByCount(ctx, problem.Left)
	case e.exact.Len()*m < n:
		return e.searcher().ByCount(ctx, problem.Right)
	}
	return problem.Verdict{}
}

// Settle works on the canonical copy, in which no matrix is lost in the rounding errors of another.
func (e *byWitness) Settle(
	ctx context.Context, residual float64, decide problem.Decider,
) (verdict problem.Verdict, hindrance string) {
	if residual <= witness.Decisive(e.sides()) {
		return problem.Verdict{Answer: problem.Possible}, ""
	}
	if !e.of.units.IsBalanced {
		hindrance = "the entries are so far apart that balancing them needs factors outside the range of float64"
	}
	canonical := e.searcher().Canonical(ctx)
	if canonical == nil {
		return problem.Verdict{Answer: problem.Doubtful}, hindrance
	}
	const noticeable = 13 // bits: the squares of the sizes differ by half the digits of float64
	if canonical.Spread > noticeable {
		hindrance = cmp.Or(hindrance, fmt.Sprintf("the matrices differ in size by a factor of about 1e%.0f, "+
			"and the small ones drown in the rounding errors of the large", float64(canonical.Spread)*math.Log10(2)))
	}
	input := OfRealForms(e.exact.Field, canonical.Matrices())
	twin := New(ctx, input, Options{Units: units.None(input.Field, input.Shape())}, e.of.linalg)
	// The two problems share their search, so that a witness is one for the input.
	twin.Existence = &byWitness{
		of:              twin,
		exact:           e.exact,
		search:          e.search,
		columnExponents: canonical.Exponents[problem.Right],
	}
	return e.noted(decide(twin, witness.Decisive(e.sides()))), hindrance
}
