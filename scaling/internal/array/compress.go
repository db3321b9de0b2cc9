package array

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// compress returns fewer samples with the same solution, or else the input's own. Every Gram sum depends on them
// only through the second moment M = Σ vec(A_i)·vec(A_i)ᵀ, so the columns of M's Cholesky factor will do.
func compress(input Input, w *linalg.Workspace) Samples {
	k := input.Len()
	width := input.Width()
	sides := 0
	for _, n := range input.Shape() {
		sides += input.Field.Parts() * n
	}
	isTall := k >= 8*width && k >= chunks.Entries/width
	isCheap := width <= 8*sides // M costs about width/(3·sides) sweeps
	if !isTall || !isCheap {
		return input.Samples
	}
	root, isAccurate := rootOf(secondMoment(input, w), w)
	if !isAccurate {
		return input.Samples
	}
	return arena.Put(arena.Of(w), Table(root))
}

func secondMoment(input Input, w *linalg.Workspace) dense.Matrix {
	width := input.Width()
	moment := arena.Of(w).Matrix(width, width)
	plan := chunks.New(input.Len(), width, width, w)
	plan.Sum(moment, arena.Put(arena.Of(w), squaring{plan, input.Samples}))
	return moment
}

type squaring struct {
	plan    *chunks.Plan
	samples Samples
}

func (s *squaring) Do(index int, w *chunks.Worker, sum dense.Matrix, keep float64) {
	first, end := s.plan.Items(index)
	table := reshape(w.Spare, end-first, sum.Cols)
	s.samples.Read(table, first)
	w.MulLower(sum, linalg.General(table).T(), linalg.General(table), keep)
}

// rootOf returns the R with RᵀR = moment, which it overwrites. Scaled to a unit diagonal, a moment of side d
// has an error of about d·ε, which changes any Gram sum of any scaling by a relative d·ε·‖R⁻¹‖² at most.
// That must be negligible, which also leaves all stacks that span less than the whole space as they are.
func rootOf(moment dense.Matrix, w *linalg.Workspace) (root dense.Matrix, isAccurate bool) {
	const negligible = 1e-10
	norms := arena.Of(w).Floats(moment.Rows)
	for i := range norms {
		norms[i] = math.Sqrt(moment.At(i, i))
		if isInRange := norms[i] > 0x1p-450 && norms[i] < 0x1p450; !isInRange {
			return root, false
		}
		for j, norm := range norms[:i+1] {
			moment.Row(i)[j] /= norms[i] * norm
		}
	}
	inverse := arena.Of(w).Matrix(moment.Rows, moment.Rows)
	if w.Cholesky(moment, moment) != nil || w.InvertLower(inverse, moment) != nil {
		return root, false
	}
	isAccurate = float64(moment.Rows)*precise.Epsilon*linalg.Dot(inverse, inverse) <= negligible
	root = inverse
	root.SetZero()
	for i, norm := range norms {
		for j, v := range moment.Row(i)[:i+1] {
			root.Set(j, i, norm*v)
		}
	}
	return root, isAccurate
}
