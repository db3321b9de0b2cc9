package scaling

import (
	"errors"
	"fmt"

	"github.com/opscale/opscale/internal/advice"
	"github.com/opscale/opscale/scaling/internal/inspect"
)

// Status says how a solve ended.
type Status int

const (
	// Invalid means that the input or the options were refused; nothing ran.
	Invalid Status = iota
	// Converged means that the true residual is within the tolerance.
	Converged
	// PrecisionLimit means that rounding stops the residual short of the tolerance.
	PrecisionLimit
	// IterationLimit means that MaxIter iterations were not enough.
	IterationLimit
	// Breakdown means that a factorisation failed or a factor overflowed.
	Breakdown
	// NotScalable means that no scaling exists, for the input or for one within
	// its rounding errors. A witness proves it.
	NotScalable
	// Canceled means that the context ended.
	Canceled
)

// These match, under [errors.Is], every error of the status of the same name. A
// canceled solve matches its context's error.
var (
	ErrInvalid        = errors.New("invalid input")
	ErrPrecisionLimit = errors.New("precision limit")
	ErrIterationLimit = errors.New("iteration limit")
	ErrBreakdown      = errors.New("breakdown")
	ErrNotScalable    = errors.New("not scalable")
)

// ErrTooLarge matches the refusals, among those of ErrInvalid, that Options.MaxDim causes.
var ErrTooLarge = inspect.ErrTooLarge

var statuses = map[Status]struct {
	name     string
	sentinel error
}{
	Invalid:        {"invalid", ErrInvalid},
	Converged:      {"converged", nil},
	PrecisionLimit: {"precision_limit", ErrPrecisionLimit},
	IterationLimit: {"iteration_limit", ErrIterationLimit},
	Breakdown:      {"breakdown", ErrBreakdown},
	NotScalable:    {"not_scalable", ErrNotScalable},
	Canceled:       {"canceled", nil},
}

// String returns the status as the command line prints it, such as "precision_limit".
func (s Status) String() string {
	if known, ok := statuses[s]; ok {
		return known.name
	}
	return fmt.Sprintf("Status(%d)", int(s))
}

// Error is the error of every status but Converged.
type Error struct {
	Status Status
	// Message gives the place and the cause in a sentence.
	Message string
	// Cause is the error underneath, if any, such as a *linalg.PivotError or the context's.
	// Where Message names an option, the cause wraps that error, and has the option as a [Remedy].
	Cause error
}

func (e *Error) Error() string { return e.Message }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Cause }

// Is matches the sentinel of e's status.
func (e *Error) Is(target error) bool { return target != nil && target == statuses[e.Status].sentinel }

// Remedy is an option that would lift a refusal or settle a warning.
type Remedy = advice.Remedy

// advised returns e with the remedy after its message.
func (e *Error) advised(remedy Remedy) error {
	cause := &advice.Error{Cause: e, Remedies: []Remedy{remedy}}
	return &Error{Status: e.Status, Message: cause.Error(), Cause: cause}
}

// notPrecise refuses Options.Precise for what it cannot refine.
func notPrecise(what string) error {
	refusal := &Error{Status: Invalid, Message: "there is no refinement for " + what}
	const effect = "applies only to plain scaling of matrices, and to frames"
	return refusal.advised(Remedy{Option: "Precise", Effect: effect})
}

func invalid(message string) error { return &Error{Status: Invalid, Message: message} }

// refused is invalid for a refusal that has a cause.
func refused(cause error) error { return &Error{Status: Invalid, Message: cause.Error(), Cause: cause} }
