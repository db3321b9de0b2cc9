// Package filter brings a bipartite quantum state to its filter normal form. For a Hermitian,
// positive semidefinite ρ on a product of spaces of dimensions m and n, it finds L and R so that
//
//	(L ⊗ R)·ρ·(L ⊗ R)ᴴ    has the partial traces I/m and I/n.
//
// Index a·n + b of ρ belongs to the basis vectors a and b, as in NumPy's kron. If
// ρ = Σ vec(A_i)·vec(A_i)ᴴ, with vec by rows, this is operator scaling of the A_i.
//
// ρ may be singular, and have any trace. It may miss being Hermitian and semidefinite by noise of up to 1e-5
// of its largest entry. A warning then gives the noise's size, and the answer is for (ρ + ρᴴ)/2.
// As shares of the largest entry, the bounds are these:
//
//   - An entry may differ from that of the Hermitian part by 1e-5.
//   - An eigenvalue may be negative by 2e-5·√(mn), as errors of 1e-5 in the entries can cause.
//   - Either fault counts as rounding, and gets no warning, up to about 2e-15·mn.
//
// In the search for a witness, eigenvalues within the rounding or the noise count as zero.
//
// Ill-conditioned filters, and tolerances near 1e-13 or below, are applied in twice the working precision,
// which is slower.
package filter

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/moment"
)

// Result is a normal form, or the best one found. Its residual is √(‖ρ₁ − I/m‖² + ‖ρ₂ − I/n‖²) for
// the partial traces of the filtered input, which State holds.
type Result struct {
	scaling.Report
	L, R, State dense.Matrix
	// Witness is set exactly when the status is NotScalable. It has ρ·(V ⊗ U) = 0.
	Witness *scaling.Witness
}

// ComplexResult is a [Result] for a complex state. Its witness is one for the A_i, so it has ρ·(V ⊗ conj U) = 0.
type ComplexResult struct {
	scaling.Report
	L, R, State dense.Complex
	Witness     *scaling.ComplexWitness
}

// Solve takes a real state of side m·n. Errors are those of [scaling.Solve].
func Solve(ctx context.Context, state dense.Matrix, m, n int, options scaling.Options) (Result, error) {
	err := checkShape(state.Validate(), state.Rows, state.Cols, m, n, options)
	if err != nil {
		return Result{}, err
	}
	form, err := solve(ctx, moment.Input{Field: embed.Real, M: m, N: n, Real: state}, options)
	return Result{Report: form.Report, L: form.L, R: form.R, State: form.State.Real, Witness: form.witness}, err
}

// SolveComplex takes a complex state of side m·n.
func SolveComplex(ctx context.Context, state dense.Complex, m, n int, options scaling.Options) (ComplexResult, error) {
	err := checkShape(state.Validate(), state.Rows, state.Cols, m, n, options)
	if err != nil {
		return ComplexResult{}, err
	}
	form, err := solve(ctx, moment.Input{Field: embed.Complex, M: m, N: n, Complex: state}, options)
	result := ComplexResult{
		Report: form.Report, L: embed.Extract(form.L), R: embed.Extract(form.R), State: form.State.Complex,
	}
	if w := form.witness; w != nil {
		result.Witness = &scaling.ComplexWitness{U: embed.Extract(w.U), V: embed.Extract(w.V)}
	}
	return result, err
}

func checkShape(malformed error, rows, cols, m, n int, options scaling.Options) error {
	err := cmp.Or(options.Validate(), malformed, inspect.Dim(max(m, n), options.MaxDim))
	if err != nil {
		return ending.Refused(err)
	}
	if m < 1 || n < 1 {
		return ending.Invalid(fmt.Sprintf("the dimensions are %dx%d; both must be positive", m, n))
	}
	if rows != m*n || cols != m*n {
		return ending.Invalid(fmt.Sprintf("the state is %dx%d, but the dimensions %dx%d need one of %dx%[5]d",
			rows, cols, m, n, m*n))
	}
	return nil
}

// outcome is a result over either field, with its factors and its witness as real forms.
type outcome struct {
	scaling.Report
	moment.Answer
	witness *scaling.Witness
}

func solve(ctx context.Context, input moment.Input, options scaling.Options) (outcome, error) {
	started := time.Now()
	state, err := moment.Check(ctx, input, linalg.NewWorkspace(options.Threads))
	if err != nil {
		return outcome{}, ending.Refused(err)
	}
	var result outcome
	if ctx.Err() == nil {
		result, err = run(ctx, state.Pose(ctx, cmp.Or(options.Tol, scaling.DefaultTol)), options)
	} else {
		result.Report = scaling.Report{Status: scaling.Canceled, Method: options.Method, Omega: 1}
		result.Answer, result.Residual = state.Unfiltered()
		err = ending.NotStarted(ctx)
	}
	if ending.IsInvalid(err) {
		return outcome{}, err
	}
	result.Warnings = append(result.Warnings, state.Warnings...)
	result.Elapsed = time.Since(started)
	return result, err
}

func run(ctx context.Context, p *moment.Problem, options scaling.Options) (outcome, error) {
	report, factors, err := scaling.Drive(ctx, loop.Task{Problem: p, Default: p}, options)
	if ending.IsInvalid(err) {
		return outcome{}, err
	}
	state := p.Filter(factors[:])
	if !linalg.IsFinite(state) {
		err = ending.InRange(&report, err, state.Data)
	}
	if err == nil && p.IsSwamped(factors[:]) {
		err = ending.Stop(&report, scaling.PrecisionLimit, "the filters are so ill-conditioned that they magnify "+
			"the state's noise or rounding errors until the result is far from positive semidefinite")
	}
	result := outcome{Report: report, Answer: p.Answer(factors[:])}
	if report.Status == scaling.NotScalable {
		result.witness = (*scaling.Witness)(p.Witness().Bases())
	}
	return result, err
}
