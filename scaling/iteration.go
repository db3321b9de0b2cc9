package scaling

import (
	"context"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/stack"
	"github.com/opscale/opscale/scaling/internal/units"
)

// Iteration runs a method one step at a time, so that a caller can look at the
// iterates in between. It never stops by itself: Tol, MaxIter, Precise, History
// and Progress belong to [Solve]. Make one with [NewIteration].
type Iteration struct {
	options *Options // a pointer, so that an Iteration is comparable
	method  loop.Method
	failure error // once set, the state is no longer an iterate
	problem *stack.Matrices
	units   *units.Units
}

// NewIteration prepares a method. The matrices must not change while it is in use.
func NewIteration(matrices []dense.Matrix, options Options) (*Iteration, error) {
	return newIteration(context.Background(), matrices, options, false)
}

// newIteration may compress the working copy of the default solver, if nobody will look at it.
func newIteration(ctx context.Context, matrices []dense.Matrix, options Options, isUnseen bool) (*Iteration, error) {
	options, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	peaks, err := peaksOf(matrices, options.MaxDim)
	if err != nil {
		return nil, err
	}
	if options.Spectra != nil {
		return nil, errSpectra()
	}
	if err := checkStart(options, peaks.Rows, peaks.Cols); err != nil {
		return nil, err
	}
	it := &Iteration{options: &options}
	switch {
	case options.hasStart():
		it.units = units.Uniform(peaks.Rows, peaks.Cols, 0)
	case options.Method == Auto:
		it.units = units.BalanceOver(ctx, options.field, peaks)
	default:
		// The paper does not balance. A common scalar is harmless: one plain sweep undoes it.
		it.units = units.InRange(peaks)
	}
	it.units.Field = options.field
	pose := stack.New
	if isUnseen && options.Method == Auto {
		pose = stack.NewCompressed
	}
	it.problem = pose(matrices, it.units, linalg.NewWorkspace(options.Threads))
	if it.method, err = options.start(loop.Task{Problem: it.problem}); err != nil {
		return nil, err
	}
	return it, nil
}

// Step runs one iteration: a sweep, or for Auto perhaps a Newton step. On one
// thread, a named method allocates nothing once it is under way.
// After an error the iteration is over, and its state is no longer an iterate.
func (it *Iteration) Step() error {
	if it.method == nil {
		return invalid("the Iteration has no problem to work on: make it with NewIteration")
	}
	if it.failure == nil {
		it.failure = errorOf(it.method.Step(context.Background()))
	}
	return it.failure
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
	if it.method == nil {
		return Iterate{}
	}
	s := it.method.State()
	state := Iterate{
		Iterations: s.Iterations, Running: s.Running, Omega: s.Omega,
		L: it.units.Restore(problem.Left, s.Factors[problem.Left].Matrix),
		R: it.units.Restore(problem.Right, s.Factors[problem.Right].Matrix),
	}
	if state.Residual, _ = s.TrueResidual(); s.Drifts {
		state.StepL, state.StepR, state.Scaled = s.Steps[problem.Left].Clone(), s.Steps[problem.Right].Clone(), it.problem.Working()
	} else {
		state.Scaled = it.problem.Evaluated()
	}
	for i, view := range state.Scaled {
		state.Scaled[i] = view.Clone()
	}
	return state
}
