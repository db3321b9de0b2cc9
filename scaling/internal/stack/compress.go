package stack

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// compress returns mn matrices with the same solution as the k given, or else those
// themselves. Every Gram sum depends on the stack only through the second moment
// M = Σ vec(A_i)·vec(A_i)ᵀ, so the columns of M's Cholesky factor will do.
func compress(input []dense.Matrix, field embed.Field, w *linalg.Workspace) []dense.Matrix {
	m, n, parts := input[0].Rows, input[0].Cols, field.Parts()
	// The upper rows of a complex matrix's real form determine it. M costs about size/3(m + n) sweeps.
	size := m / parts * n
	if len(input) < 8*size || len(input) < chunks.Entries/(m*n) || size > 8*(m+n) {
		return input
	}
	root, isAccurate := rootOf(secondMoment(input, parts, w), w)
	if !isAccurate {
		return input
	}
	short := make([]dense.Matrix, size)
	for i := range short {
		short[i] = dense.New(m, n)
		for a := 0; a < m; a += parts {
			copy(short[i].Row(a), root.Row(i)[a/parts*n:])
		}
		precise.Conform(field, short[i])
	}
	return short
}

// secondMoment returns Σ vec(A_i)·vec(A_i)ᵀ over every step-th row.
func secondMoment(input []dense.Matrix, step int, w *linalg.Workspace) dense.Matrix {
	m, n := input[0].Rows/step, input[0].Cols
	moment, plan := dense.New(m*n, m*n), chunks.New(len(input), m*n, m*n, w)
	plan.Sum(moment, func(chunk int, w *chunks.Worker, sum dense.Matrix, keep float64) {
		first, end := plan.Items(chunk)
		table := reshape(w.Spare, end-first, m*n)
		for i := range table.Rows {
			a := &input[first+i]
			kernel.Preferred().Copy(table.Data[i*m*n:], n, a.Data, step*a.Stride, m, n)
		}
		w.MulLower(sum, linalg.General(table).T(), linalg.General(table), keep)
	})
	return moment
}

// rootOf returns the R with RᵀR = moment, which it overwrites. Scaled to a unit diagonal, a moment of side d
// has an error of about d·ε, which changes any Gram sum of any scaling by a relative d·ε·‖R⁻¹‖² at most.
// That must be negligible, which also leaves all stacks that span less than the whole space as they are.
func rootOf(moment dense.Matrix, w *linalg.Workspace) (root dense.Matrix, isAccurate bool) {
	const negligible = 1e-10
	norms := make([]float64, moment.Rows)
	for i := range norms {
		norms[i] = math.Sqrt(moment.At(i, i))
		if isInRange := norms[i] > 0x1p-450 && norms[i] < 0x1p450; !isInRange {
			return root, false
		}
		for j, norm := range norms[:i+1] {
			moment.Row(i)[j] /= norms[i] * norm
		}
	}
	inverse := dense.New(moment.Rows, moment.Rows)
	if w.Cholesky(moment, moment) != nil || w.InvertLower(inverse, moment) != nil {
		return root, false
	}
	for i, norm := range norms {
		linalg.Scale(moment.View(i, 0, 1, i+1), norm)
	}
	return moment.Transposed(), float64(moment.Rows)*precise.Epsilon*linalg.Dot(inverse, inverse) <= negligible
}
