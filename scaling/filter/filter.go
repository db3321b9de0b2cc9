// Package filter brings a bipartite quantum state to its filter normal form. For a Hermitian,
// positive semidefinite ρ on a product of spaces of dimensions m and n, it finds L and R so that
//
//	(L ⊗ R)·ρ·(L ⊗ R)ᴴ    has the partial traces I/m and I/n.
//
// Index a·n + b of ρ belongs to the basis vectors a and b, as in NumPy's kron. If
// ρ = Σ vec(A_i)·vec(A_i)ᴴ, with vec by rows, this is operator scaling of the A_i. ρ may be singular, and have any trace.
package filter

import (
	"cmp"
	"context"
	"fmt"
	"math/cmplx"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/stack"
	"github.com/opscale/opscale/scaling/internal/units"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// Result is a normal form, or the best one found. Its residual is √(‖ρ₁ − I/m‖² + ‖ρ₂ − I/n‖²) for
// the partial traces of State, which is computed from the input.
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
	if err := checkShape(state.Validate(), state.Rows, state.Cols, m, n, options); err != nil {
		return Result{}, err
	}
	if err := inspect.Finite(state); err != nil {
		return Result{}, ending.Refused(err)
	}
	return density{state, embed.Real, m, n}.solve(ctx, options)
}

// SolveComplex takes a complex state of side m·n.
func SolveComplex(ctx context.Context, state dense.Complex, m, n int, options scaling.Options) (ComplexResult, error) {
	if err := checkShape(state.Validate(), state.Rows, state.Cols, m, n, options); err != nil {
		return ComplexResult{}, err
	}
	if err := inspect.FiniteComplex(state); err != nil {
		return ComplexResult{}, ending.Refused(err)
	}
	form, err := density{embed.Matrix(state), embed.Complex, m, n}.solve(ctx, options)
	result := ComplexResult{Report: form.Report, L: embed.Extract(form.L), R: embed.Extract(form.R), State: embed.Extract(form.State)}
	for i, v := range result.R.Data { // (L ⊗ R)·vec A is vec(L·A·Rᵀ), and the solver's is L·A·Rᴴ
		result.R.Data[i] = cmplx.Conj(v)
	}
	if w := form.Witness; w != nil {
		result.Witness = &scaling.ComplexWitness{U: embed.Extract(w.U), V: embed.Extract(w.V)}
	}
	return result, err
}

func checkShape(malformed error, rows, cols, m, n int, options scaling.Options) error {
	if err := cmp.Or(options.Validate(), malformed, inspect.Dim(max(m, n), options.MaxDim)); err != nil {
		return ending.Refused(err)
	}
	if m < 1 || n < 1 {
		return ending.Invalid(fmt.Sprintf("the dimensions are %dx%d; both must be positive", m, n))
	}
	if rows != m*n || cols != m*n {
		return ending.Invalid(fmt.Sprintf("the state is %dx%d, but the dimensions %dx%d need one of %dx%[5]d", rows, cols, m, n, m*n))
	}
	return nil
}

func (rho density) solve(ctx context.Context, options scaling.Options) (result Result, err error) {
	started, w := time.Now(), linalg.NewWorkspace(options.Threads)
	if err := rho.checkHermitian(); err != nil {
		return result, err
	}
	roots, pivots, err := rho.factor(ctx, w)
	if err != nil {
		return result, err
	}
	matrices := rho.matrices(roots)
	peaks, _ := inspect.Stack(matrices, inspect.LargestDim) // they are finite, and their sides were checked
	balanced := units.BalanceOver(ctx, rho.field, peaks)
	p := stack.New(matrices, balanced, w)
	p.Search = witness.NewSearch(rho.field, rho.matrices(rho.columns(pivots)), w) // the same span, without the factor's rounding errors

	tol := cmp.Or(options.Tol, scaling.DefaultTol)
	report, factors, err := scaling.Drive(ctx, loop.Task{Problem: p}, options)
	if ending.IsInvalid(err) {
		return result, err
	}
	result = Result{Report: report, L: balanced.Restore(problem.Left, factors[problem.Left].Matrix), R: balanced.Restore(problem.Right, factors[problem.Right].Matrix)}
	rho.finish(ctx, &result, p.Spaces(), tol, w)
	switch block := p.Witness(); {
	case report.Status == scaling.NotScalable:
		result.Witness = (*scaling.Witness)(block.Bases())
		err = ending.Impossible(&result.Report, options.Method, rho.describe(block))
	case report.Status == scaling.Canceled:
	case result.Residual <= tol:
		result.Status, err = scaling.Converged, nil
	case err == nil:
		err = ending.Stop(&result.Report, scaling.PrecisionLimit, fmt.Sprintf("rounding stops the residual at %.2g: "+
			"the filters are so ill-conditioned that they magnify the rounding errors of the state", result.Residual))
	}
	err = ending.InRange(&result.Report, err, result.State.Data)
	result.Elapsed = time.Since(started)
	return result, err
}

func (rho density) describe(block witness.Block) string {
	v, u := block[problem.Left].Rows/rho.field.Parts(), block[problem.Right].Rows/rho.field.Parts()
	switch {
	case u == rho.n:
		return fmt.Sprintf("the partial trace on the first system, of dimension %d, is singular", rho.m)
	case v == rho.m:
		return fmt.Sprintf("the partial trace on the second system, of dimension %d, is singular", rho.n)
	}
	return fmt.Sprintf("the state vanishes on a product of subspaces of dimensions %d and %d, and %[1]d/%[3]d + %[2]d/%[4]d > 1", v, u, rho.m, rho.n)
}
