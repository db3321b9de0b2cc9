// Package witness searches for a proof that no scaling exists, sharpens it, and checks it.
// It reads the input, and takes guesses from a run's factors, but changes neither.
package witness

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

// Search looks for a witness. It works on a [units.Canonical] copy of the input, which it
// makes when it first needs it.
type Search struct {
	// Witness is the block behind the last proof, in the input's own units.
	Witness Block

	input      []dense.Matrix
	field      embed.Field
	m, n       int
	linalg     *linalg.Workspace
	canonical  *units.Canonical
	isPrepared bool
}

// NewSearch takes matrices that are finite, nonempty and of one shape. Any with the same span would do as well.
func NewSearch(field embed.Field, input []dense.Matrix, w *linalg.Workspace) *Search {
	return &Search{field: field, input: input, m: input[0].Rows, n: input[0].Cols, linalg: w}
}

// Canonical returns the copy to work on, or nil if there is none.
func (s *Search) Canonical(ctx context.Context) *units.Canonical {
	if !s.isPrepared {
		s.canonical = units.NewCanonical(ctx, s.field, s.input, s.linalg)
		s.isPrepared = true
	}
	return s.canonical
}

// count returns a dimension of the real form as the user counts it.
func (s *Search) count(dimension int) int { return dimension / s.field.Parts() }

// Lines returns the user's rows or columns, given those of a field's real form in ascending order.
func Lines(field embed.Field, list []int) []int {
	lines := make([]int, len(list))
	for at, i := range list {
		lines[at] = i / field.Parts()
	}
	return slices.Compact(lines)
}

// ByZeros takes a block of exact zeros that is too large for any scaling.
func (s *Search) ByZeros(rows, cols []int) problem.Verdict {
	s.Witness = Block{coordinates(rows, s.m), coordinates(cols, s.n)}
	rows, cols = Lines(s.field, rows), Lines(s.field, cols)
	m, n := s.count(s.m), s.count(s.n)
	switch {
	case len(cols) == n:
		return problem.Against(true, "every matrix is zero in "+indices.Enumerate("row", rows))
	case len(rows) == m:
		return problem.Against(true, "every matrix is zero in "+indices.Enumerate("column", cols))
	}
	return problem.Against(true, fmt.Sprintf("every matrix is zero in %s of %s, and %d/%d + %d/%d > 1",
		indices.Enumerate("row", rows), indices.Enumerate("column", cols), len(rows), m, len(cols), n))
}

var lineNames = [2]string{"rows", "columns"}

// ByCount handles a side that is longer than all the matrices can span. Any
// coordinates one more than that are dependent, which spares the rotations of the whole side.
func (s *Search) ByCount(ctx context.Context, side problem.Side) problem.Verdict {
	dims := [2]int{s.m, s.n}
	span := len(s.input) * dims[side.Other()]
	if span >= dims[side] || s.Canonical(ctx) == nil {
		return problem.Verdict{}
	}
	_, directions, err := s.leastDirections(ctx, side, side, coordinates(indices.Range(span+1), dims[side]))
	if err != nil {
		return problem.Verdict{}
	}
	var b Block
	b[side] = dense.New(1, dims[side])
	b[side.Other()] = dense.Identity(dims[side.Other()])
	copy(b[side].Data, directions.Row(0))
	reason := fmt.Sprintf("the %d %s are linearly dependent: "+
		"so few matrices of this shape have a rank of at most %d together",
		s.count(dims[side]), lineNames[side], s.count(span))
	return s.verdict(ctx, b, true, reason)
}

// ByRank looks for a singular Gram sum.
func (s *Search) ByRank(ctx context.Context) (doubt problem.Verdict) {
	for side, name := range lineNames {
		var b Block
		b[1-side] = dense.Identity([2]int{s.n, s.m}[side])
		if s.Canonical(ctx) == nil {
			return problem.Verdict{}
		}
		values, directions, err := s.leastDirections(ctx, problem.Side(side), problem.Side(1-side), b[1-side])
		if err != nil {
			return problem.Verdict{}
		}
		nullity, hasGap := nullityOf(values, s.m+s.n)
		if nullity == 0 {
			continue
		}
		b[side] = directions.View(0, 0, nullity, len(values))
		reason := fmt.Sprintf("the %d %s are linearly dependent, in the same way in every matrix: "+
			"together they have rank %d",
			s.count(len(values)), name, s.count(len(values)-nullity))
		doubt = s.verdict(ctx, b, hasGap, reason)
		if doubt.Answer == problem.Impossible {
			break
		}
	}
	return doubt
}

// nullityOf counts the ascending singular values that are at rounding level, and
// says whether the others stay well clear of it.
func nullityOf(values []float64, dims int) (nullity int, hasGap bool) {
	norm := linalg.Norm(dense.FromSlice(1, len(values), values))
	level := RoundingLevel(dims) * norm / math.Sqrt(float64(len(values)))
	for nullity < len(values) && values[nullity] <= level {
		nullity++
	}
	return nullity, nullity == len(values) || values[nullity] > ClearGap*level
}

// ByGuess takes a rough U from the right factor and Gram sum of a run on the input
// with its columns multiplied by 2^exponents.
func (s *Search) ByGuess(
	ctx context.Context, r *problem.Factor, gram dense.Matrix, exponents []int, isClear bool,
) problem.Verdict {
	u, ok := s.starved(ctx, r, gram)
	if !ok {
		return problem.Verdict{}
	}
	v := s.partner(u.Rows)
	reason := fmt.Sprintf("all the matrices map one subspace of dimension %d (of %d) "+
		"into one of dimension %d (of %d), a smaller share of its space",
		s.count(u.Rows), s.count(s.n), s.count(s.m-v), s.count(s.m))
	return s.Sharpened(ctx, u, exponents, v, isClear, reason)
}

// Sharpened finds a V of dimension v to match a rough U, and sharpens the two together until
// their block is zero. It is for the caller to know that such a block is large enough for the given reason.
func (s *Search) Sharpened(
	ctx context.Context, u dense.Matrix, exponents []int, v int, isClear bool, reason string,
) problem.Verdict {
	const mostRounds, leastGain = 20, 0.5
	if s.Canonical(ctx) == nil {
		return problem.Verdict{}
	}
	u, _, ok := rescale(ctx, u, difference(exponents, s.canonical.Exponents[problem.Right]))
	if !ok || !orthonormalize(ctx, u) {
		return problem.Verdict{}
	}
	var frames Block
	b := Block{problem.Right: u}
	dims := [2]int{v, u.Rows}
	for _, side := range []problem.Side{problem.Left, problem.Right} {
		_, directions, err := s.leastDirections(ctx, side, side.Other(), b[side.Other()])
		if err != nil {
			return problem.Verdict{}
		}
		frames[side] = s.paired(ctx, directions, dims[side])
		b[side] = frames[side].View(0, 0, dims[side], frames[side].Cols)
	}
	previous := math.Inf(1)
	for range mostRounds {
		excess := s.excess(b)
		if excess <= 1 {
			return s.verdict(ctx, b, isClear, reason)
		}
		if excess > leastGain*previous || !s.sharpen(ctx, frames, dims) {
			break
		}
		previous = excess
	}
	return problem.Verdict{}
}

// partner returns the least v with v/m + u/n > 1.
func (s *Search) partner(u int) int {
	return s.field.Parts() * (s.count(s.m)*s.count(s.n-u)/s.count(s.n) + 1)
}

// verdict takes a block to the input's own units, and checks it as a caller would before it claims a proof.
func (s *Search) verdict(ctx context.Context, b Block, isClear bool, reason string) problem.Verdict {
	for side, basis := range b {
		basis = s.paired(ctx, basis, basis.Rows)
		clean, isBasis := Echelon(ctx, basis, make([]int, basis.Cols))
		restored, _, fits := rescale(ctx, clean, s.canonical.Exponents[side])
		b[side] = restored
		isClear = isClear && isBasis && fits && orthonormalize(ctx, restored)
		if isClear {
			b[side] = s.paired(ctx, restored, restored.Rows)
		}
	}
	isClear = isClear && s.Confirm(ctx, b) == nil
	if isClear {
		s.Witness = b
	}
	return problem.Against(isClear, reason)
}

// restrict returns Vᵀ·A (Left) or A·U (Right) for each matrix.
func (s *Search) restrict(a dense.Stack, side problem.Side, basis dense.Matrix) dense.Stack {
	dims := [2]int{a.Wide().Rows, a.Tall().Cols}
	dims[side] = basis.Rows
	part := dense.NewStack(a.Len(), dims[problem.Left], dims[problem.Right])
	chunks.Apply(s.linalg, part, a, side, linalg.General(basis))
	return part
}

// excess returns ‖Vᵀ·A·U‖ as a multiple of what rounding errors spread evenly over
// the input would put into such a block. The subspaces are orthonormal.
func (s *Search) excess(b Block) float64 {
	var block, whole float64
	for _, a := range s.canonical.Chunks {
		whole = math.Hypot(whole, linalg.Norm(a.Wide()))
		half := s.restrict(a, problem.Left, b[problem.Left])
		corner := s.restrict(half, problem.Right, b[problem.Right])
		block = math.Hypot(block, linalg.Norm(corner.Wide()))
	}
	share := math.Sqrt(float64(b[problem.Left].Rows) * float64(b[problem.Right].Rows) / (float64(s.m) * float64(s.n)))
	return block / (RoundingLevel(s.m+s.n) * share * whole)
}

// leastDirections returns the singular values, ascending, and the directions on
// one side, of the input restricted to a subspace on either side.
func (s *Search) leastDirections(
	ctx context.Context, side, restricted problem.Side, basis dense.Matrix,
) (values []float64, c dense.Matrix, err error) {
	dims := [2]int{s.m, s.n}
	dims[restricted] = basis.Rows
	values = make([]float64, dims[side])
	c = dense.New(dims[side], dims[side])
	for _, a := range s.canonical.Chunks {
		unfolded := chunks.Unfold(s.restrict(a, restricted, basis), side)
		err := cmp.Or(ctx.Err(), s.linalg.QRUpdate(c, unfolded))
		if err != nil {
			return nil, c, err
		}
	}
	return values, c, s.linalg.WithContext(ctx).Singular(values, c, c)
}
