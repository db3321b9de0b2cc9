// Package loop runs any method to its end. It owns the stopping rules, the best
// iterate and the true residual. It knows a method only as a [Method], and
// changes neither the factors nor the working copy itself.
package loop

import (
	"context"

	"github.com/opscale/opscale/scaling/internal/problem"
)

// Method is an iteration on some problem.
type Method interface {
	State() *State
	// Step runs one iteration. After a failure, the state is no longer an iterate.
	Step(ctx context.Context) *Stop
	// Reload replaces the working copy by the product just measured, or reports that it will not.
	Reload() bool
	// Conclude adds what only the method knows to the outcome. It may change the status.
	Conclude(ctx context.Context, outcome *Outcome)
}

// Task is a problem to be solved.
type Task struct {
	// Problem may be nil if Default is set, and no method is named.
	Problem problem.Problem
	// Default, unless nil, makes the method that takes the default solver's place.
	Default Maker
	// Start, unless empty, has a factor to start from for each side, in the problem's own units.
	// A nil one is the identity. A Default must heed it by itself.
	Start []*problem.Factor
	// Refiner, unless nil, lets the problem be solved in twice the working precision.
	Refiner Refiner
	// Trial, unless nil, is filled in by the run.
	Trial *Trial
}

// Trial holds what tells whether a run from a start can stand in for one from none.
type Trial struct {
	// StartError is the relative error of the Gram sums at the start.
	StartError float64
	// IsClean says that the run converged, and that nothing suggests a solution only in the limit nearby.
	IsClean bool
}

// Maker makes a method. Unlike a closure, it needs no memory of its own.
type Maker interface {
	Method(limits Limits) Method
}

// Limits say when a run is over.
type Limits struct {
	Tol                      float64
	MaxIterations, MaxPasses int
	// IsFixed asks for the iterate at the limit, whatever the residuals on the way.
	IsFixed bool
	// IsRound says that refinement follows, so a method that rounding has stalled need not use up its iterations.
	IsRound bool
}

// Status has the values and meanings of scaling.Status.
type Status int

// A run that goes on has no status yet.
const (
	undecided Status = iota
	Converged
	PrecisionLimit
	IterationLimit
	Breakdown
	NotScalable
	Canceled
)

// Stop is the reason that a run ended.
type Stop struct {
	Status  Status
	Message string
	Cause   error
}

// These are the asides of a run that rounding has stopped.
const (
	SolutionExists = ", although a solution exists, at least in the limit"
	LeftOpen       = " and leaves open whether a solution exists"
)

// Outcome is the end of a run. The problem's last Evaluate was that of its factors.
type Outcome struct {
	Stop
	Factors  []*problem.Factor
	Residual float64
	Warnings []string
	// HasStalled says that the running residual had long stopped falling.
	HasStalled bool
	// IsFlat says that factors far from these would meet the tolerance too.
	IsFlat bool
	// Aside follows the residual in the message of a PrecisionLimit.
	Aside string
}
