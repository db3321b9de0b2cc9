package scaling

import (
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/advice"
)

// Result is the outcome of [Solve]. Unless the status is Invalid, it holds the
// best iterate that the method reached.
type Result struct {
	Report
	// L and R are the factors.
	L, R dense.Matrix
	// LLow and RLow are empty unless Options.Precise is set. The factors are then
	// the unrounded sums L + LLow and R + RLow, to which Scaled and Residual belong.
	LLow, RLow dense.Matrix
	// Scaled holds each L·A_i·Rᵀ.
	Scaled []dense.Matrix
	// Witness is set exactly when the status is NotScalable.
	Witness *Witness
}

// Fault names the rows and the columns of a table or matrix that rule a solution
// out, counted from 0. The error's message says how they do.
type Fault struct {
	Rows, Columns []int
}

// Report describes a run.
type Report struct {
	Status Status
	Method Method
	// Iterations counts sweeps and Newton steps.
	Iterations int
	// Passes counts those plus Hessian products and line searches, a measure of
	// work that is fair to every method.
	Passes int
	// Residual is the true residual of the returned answer. For [Solve] it is the grad norm.
	Residual float64
	// Omega is the relaxation of the last sweep; 1 is none.
	Omega float64
	// Elapsed is the time taken.
	Elapsed  time.Duration
	Warnings []string
	// Doubts repeats the warnings that name an option, with the option kept apart from the text.
	Doubts []Warning
	// History has a sample for the start and for each iteration, if Options.History asked.
	History []Sample
}

// Warning is a text, and the options that would settle it.
type Warning = advice.Warning

// Sample is the state of a run after one iteration.
type Sample struct {
	Iteration, Passes int
	// Residual is the true residual. It is measured only under Options.History.
	Residual float64
	// Running is the residual of the method's working copy, or for Tyler's estimator an estimate of it.
	// It costs next to nothing, but goes on falling after rounding has stopped the true one.
	Running float64
	// Elapsed is the time spent iterating, without that spent on true residuals.
	Elapsed time.Duration
}
