package scaling

import (
	"context"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/operator"
)

// Solve scales the matrices. The error is nil exactly when the status is
// Converged; otherwise it is an [*Error], and the best iterate so far comes with it.
func Solve(ctx context.Context, matrices []dense.Matrix, options Options) (Result, error) {
	started := time.Now()
	if ctx.Err() != nil && options.Validate() == nil && !options.hasStart() {
		if result, ok := unstarted(matrices, options); ok {
			result.Elapsed = time.Since(started)
			return result, &Error{Status: Canceled, Message: "interrupted before the first iteration", Cause: ctx.Err()}
		}
	}
	it, err := newIteration(ctx, matrices, options)
	if err != nil {
		return Result{}, err
	}
	report, factors, err := it.driver.finish(ctx, started)
	result := Result{
		Report: report,
		L:      it.units.Restore(operator.Left, factors[operator.Left].Matrix),
		R:      it.units.Restore(operator.Right, factors[operator.Right].Matrix),
		Scaled: it.problem.Evaluated(),
	}
	if report.Status == NotScalable {
		block := it.problem.Witness()
		result.Witness = &Witness{U: block[operator.Right].Transposed(), V: block[operator.Left].Transposed()}
	}
	return result, err
}

// unstarted returns the input itself as the best iterate, without the memory of a run.
// It reports false for input that is refused, or whose Gram sums are out of range.
func unstarted(matrices []dense.Matrix, options Options) (Result, bool) {
	peaks, err := inspect(matrices, options.MaxDim)
	if err != nil {
		return Result{}, false
	}
	result := Result{Report: Report{Status: Canceled, Method: options.Method, Omega: 1}, L: dense.Identity(peaks.Rows), R: dense.Identity(peaks.Cols)}
	for _, a := range matrices {
		result.Scaled = append(result.Scaled, a.Clone())
	}
	result.Residual, err = GradNorm(matrices)
	return result, err == nil
}

// Drive runs the driver of [Solve] on a structured problem, and returns its L and
// R. It is how the packages below this one share the algorithms; other code cannot
// name its argument's type, and should call Solve.
func Drive(ctx context.Context, problem operator.Problem, options Options) (Report, [2]*operator.Factor, error) {
	started := time.Now()
	options, err := options.withDefaults()
	if err == nil && options.hasStart() {
		err = invalid("starting factors apply only to scaling.Solve")
	}
	var d *driver
	if err == nil {
		d, err = newDriver(problem, options)
	}
	if err != nil {
		return Report{}, [2]*operator.Factor{}, err
	}
	return d.finish(ctx, started)
}

// Iteration runs a method one step at a time, so that a caller can look at the
// iterates in between. It never stops by itself: Tol, MaxIter, History and
// Progress belong to [Solve]. Make one with [NewIteration].
type Iteration struct {
	driver  *driver
	problem *operator.Matrices
	units   *operator.Units
}

// NewIteration prepares a method. The matrices must not change while it is in use.
func NewIteration(matrices []dense.Matrix, options Options) (*Iteration, error) {
	return newIteration(context.Background(), matrices, options)
}

func newIteration(ctx context.Context, matrices []dense.Matrix, options Options) (*Iteration, error) {
	options, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	peaks, err := inspect(matrices, options.MaxDim)
	if err != nil {
		return nil, err
	}
	if err := checkStart(options, peaks.Rows, peaks.Cols); err != nil {
		return nil, err
	}
	it := &Iteration{}
	switch {
	case options.hasStart():
		it.units = operator.UniformUnits(peaks.Rows, peaks.Cols, 0)
	case options.Method == Auto:
		it.units = operator.Balance(ctx, peaks)
	default:
		// The paper does not balance. A common scalar is harmless: one plain sweep undoes it.
		it.units = operator.RangeUnits(peaks)
	}
	it.problem = operator.NewMatrices(matrices, it.units, linalg.NewWorkspace(options.Threads))
	if it.driver, err = newDriver(it.problem, options); err != nil {
		return nil, err
	}
	return it, nil
}

// Step runs one iteration: a sweep, or for Auto perhaps a Newton step. On one
// thread, a named method allocates nothing once it is under way.
// After an error the iteration is over, and its state is no longer an iterate.
func (it *Iteration) Step() error {
	if it.driver == nil {
		return invalid("the Iteration has no problem to work on: make it with NewIteration")
	}
	return it.driver.step(context.Background())
}

// Iterate is a copy of an iteration's state after t steps.
type Iterate struct {
	// Iterations is t.
	Iterations int
	// L and R are L_t and R_t. For Algorithm 5, X_t = LᵀL and Y_t = RᵀR.
	L, R dense.Matrix
	// StepL and StepR are L̄_t and R̄_t, the updates that an OSI form absorbed
	// last. They are empty for the FPI forms.
	StepL, StepR dense.Matrix
	// Scaled holds the working copy Ā_t of an OSI form, and L_t·A·R_tᵀ for an FPI form.
	Scaled []dense.Matrix
	// Residual is the grad norm of L_t·A·R_tᵀ, and Running that of Scaled.
	Residual, Running float64
	// Omega is the relaxation of the last sweep.
	Omega float64
}

// Iterate returns the current state, at about the cost of a sweep. That of a zero Iteration is empty.
func (it *Iteration) Iterate() Iterate {
	d := it.driver
	if d == nil {
		return Iterate{}
	}
	left, right := d.sides[operator.Left], d.sides[operator.Right]
	state := Iterate{
		Iterations: d.iterations, Residual: d.trueResidual(), Running: d.running, Omega: d.omega,
		L: it.units.Restore(operator.Left, left.factor.Matrix),
		R: it.units.Restore(operator.Right, right.factor.Matrix),
	}
	if d.algorithm.absorbs {
		state.StepL, state.StepR, state.Scaled = left.step.Clone(), right.step.Clone(), it.problem.Working()
	} else {
		state.Scaled = it.problem.Evaluated()
	}
	for i, view := range state.Scaled {
		state.Scaled[i] = view.Clone()
	}
	return state
}
