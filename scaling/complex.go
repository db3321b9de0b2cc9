package scaling

import (
	"cmp"
	"context"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// ComplexResult is the outcome of [SolveComplex]. Its fields are those of [Result].
type ComplexResult struct {
	Report
	L, R dense.Complex
	// LLow and RLow are empty unless Options.Precise is set.
	LLow, RLow dense.Complex
	// Scaled holds each L·A_i·Rᴴ.
	Scaled []dense.Complex
	// Witness is set exactly when the status is NotScalable.
	Witness *ComplexWitness
}

// SolveComplex is [Solve] for complex matrices. Every transpose becomes a conjugate transpose: the
// matrices B_i = L·A_i·Rᴴ get Σ B_i·B_iᴴ = I/m and Σ B_iᴴ·B_i = I/n. Starting factors are real.
func SolveComplex(ctx context.Context, matrices []dense.Complex, options Options) (ComplexResult, error) {
	return once().SolveComplex(ctx, matrices, options)
}

// SolveComplex is [SolveComplex] in the memory of w.
func (w *Workspace) SolveComplex(
	ctx context.Context, matrices []dense.Complex, options Options,
) (ComplexResult, error) {
	started := time.Now()
	input, err := array.OfComplex(matrices, options.MaxDim)
	if err != nil {
		return ComplexResult{}, cmp.Or(options.Validate(), refused(err))
	}
	s, err := w.solveArray(ctx, &posing{input: input, options: options, linalg: w.begin(&options)}, started)
	if s.Status == Invalid {
		return ComplexResult{}, err
	}
	left, right := s.factors[problem.Left], s.factors[problem.Right]
	result := ComplexResult{
		Report: s.Report,
		L:      embed.Extract(left.High),
		R:      embed.Extract(right.High),
		Scaled: s.scaled.Complex(matrices[0].Cols),
	}
	if options.Precise {
		result.LLow, result.RLow = embed.Extract(left.Low), embed.Extract(right.Low)
	}
	if w := s.witness; w != nil {
		result.Witness = &ComplexWitness{U: embed.Extract(w.U), V: embed.Extract(w.V)}
	}
	result.Elapsed = time.Since(started)
	return result, err
}

// Condition is [Result.Condition].
func (r ComplexResult) Condition() (left, right float64) {
	return condition(realFormOf(r.L)), condition(realFormOf(r.R))
}

// LogCapacity is [Result.LogCapacity].
func (r ComplexResult) LogCapacity() float64 {
	var mass float64
	for _, a := range r.Scaled {
		for _, v := range a.Data {
			mass += 2 * (real(v)*real(v) + imag(v)*imag(v)) // the real form holds each part twice
		}
	}
	return logCapacity(r.Status, mass, realFormOf(r.L), realFormOf(r.R))
}

// ComplexWitness is a [Witness] with Vᴴ·A_i·U = 0.
type ComplexWitness struct {
	U, V dense.Complex
}

// Check is [Witness.Check] on the real forms, in which a + ib is the block [[a, −b], [b, a]].
// So its bound has 2(m + n) for m + n.
func (w ComplexWitness) Check(matrices []dense.Complex) error {
	_, err := inspect.ComplexStack(matrices, inspect.LargestDim)
	if err != nil {
		return refused(err)
	}
	dims := [2]int{matrices[0].Rows, matrices[0].Cols}
	for side, basis := range []dense.Complex{w.V, w.U} {
		err := checkShape("VU"[side:side+1], basis.Validate(), basis.Rows, basis.Cols, dims[side])
		if err != nil {
			return err
		}
	}
	return Witness{U: embed.Matrix(w.U), V: embed.Matrix(w.V)}.check(embed.Stack(matrices), embed.Complex)
}
