package scaling

import (
	"cmp"
	"context"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Iteration runs a method one step at a time, so that a caller can look at the
// iterates in between. It never stops by itself: Tol, MaxIter, Precise, History
// and Progress belong to [Solve]. Make one with [NewIteration].
type Iteration struct {
	run     *posed // a pointer, so that an Iteration is comparable
	failure error  // once set, the state is no longer an iterate
}

// NewIteration prepares a method. The matrices must not change while it is in use.
func NewIteration(matrices []dense.Matrix, options Options) (*Iteration, error) {
	input, err := array.OfMatrices(matrices, options.MaxDim, nil)
	if err != nil {
		return nil, cmp.Or(options.Validate(), refused(err))
	}
	if options.Spectra != nil {
		return nil, cmp.Or(options.Validate(), errSpectra())
	}
	p := posing{input: input, options: options, isWatched: true, linalg: linalg.NewWorkspace(options.Threads)}
	run, err := p.pose(context.Background())
	if err != nil {
		return nil, err
	}
	run.method, err = run.options.start(loop.Task{Problem: run.problem, Start: p.givenStart(run.problem)})
	if err != nil {
		return nil, err
	}
	return &Iteration{run: &run}, nil
}

// Step runs one iteration: a sweep, or for Auto perhaps a Newton step. On one
// thread, a named method allocates nothing once it is under way.
// After an error the iteration is over, and its state is no longer an iterate.
func (it *Iteration) Step() error {
	if it.run == nil {
		return invalid("the Iteration has no problem to work on: make it with NewIteration")
	}
	if it.failure == nil {
		it.failure = errorOf(it.run.method.Step(context.Background()))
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
	if it.run == nil {
		return Iterate{}
	}
	s := it.run.method.State()
	state := Iterate{
		Iterations: s.Iterations, Running: s.Running, Omega: s.Omega,
		L: it.run.units.Restore(problem.Left, s.Factors[problem.Left].Matrix),
		R: it.run.units.Restore(problem.Right, s.Factors[problem.Right].Matrix),
	}
	state.Residual, _ = s.TrueResidual()
	if s.Drifts {
		state.StepL = s.Steps[problem.Left].Clone()
		state.StepR = s.Steps[problem.Right].Clone()
		state.Scaled = it.run.problem.Working().Matrices(state.R.Rows, nil)
	} else {
		evaluated := dense.Matrix(it.run.problem.Scaled).Clone()
		state.Scaled = array.Table(evaluated).Matrices(state.R.Rows, nil)
	}
	return state
}
