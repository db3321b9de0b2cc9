// Package ending makes the errors and final statuses of the packages below scaling.
// It touches a report, and results that are out of range, but no problem.
package ending

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/opscale/opscale/internal/advice"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// Invalid returns the error for input that is refused.
func Invalid(message string) error { return &scaling.Error{Status: scaling.Invalid, Message: message} }

// Refused is [Invalid] for a refusal that has a cause.
func Refused(cause error) error {
	return &scaling.Error{Status: scaling.Invalid, Message: cause.Error(), Cause: cause}
}

// Advised puts the remedies, if any, after the message of an error of the given status.
func Advised(status scaling.Status, err error, remedies ...advice.Remedy) error {
	if len(remedies) == 0 {
		return err
	}
	cause := &advice.Error{Cause: err, Remedies: remedies}
	return &scaling.Error{Status: status, Message: cause.Error(), Cause: cause}
}

// Stop gives a report a status other than Converged, and returns the error that goes with it.
func Stop(report *scaling.Report, status scaling.Status, message string) error {
	report.Status = status
	return &scaling.Error{Status: status, Message: message}
}

// Interrupt is [Stop] for a context that ended after the run had started.
func Interrupt(ctx context.Context, report *scaling.Report) error {
	report.Status = scaling.Canceled
	message := fmt.Sprintf("interrupted after %d iterations, at a residual of %.2g", report.Iterations, report.Residual)
	return canceled(ctx, message)
}

// NotStarted returns the error for a context that ended before the run could start.
func NotStarted(ctx context.Context) error {
	return canceled(ctx, "interrupted before the first iteration")
}

func canceled(ctx context.Context, message string) error {
	return &scaling.Error{Status: scaling.Canceled, Message: message, Cause: ctx.Err()}
}

// Impossible is [Stop] for a problem that is seen to have no solution. A report of
// a run that never started gets a relative residual of 1.
func Impossible(report *scaling.Report, method scaling.Method, reason string) error {
	if report.Status == scaling.Invalid {
		*report = scaling.Report{Method: method, Residual: 1, Omega: 1, Warnings: report.Warnings}
	}
	return Stop(report, scaling.NotScalable, "no solution exists: "+reason)
}

// InRange passes err on if the results fit in float64. Otherwise it clamps them,
// and a run that had converged ends at the precision limit.
func InRange(report *scaling.Report, err error, results ...[]float64) error {
	isLost := false
	for _, numbers := range results {
		for i, v := range numbers {
			if math.IsNaN(v) {
				numbers[i] = 0
				isLost = true
			} else if math.IsInf(v, 0) {
				numbers[i] = math.Copysign(math.MaxFloat64, v)
				isLost = true
			}
		}
	}
	if isLost && err == nil {
		return OutOfRange(report)
	}
	return err
}

// OutOfRange is [Stop] for a solution that float64 cannot hold.
func OutOfRange(report *scaling.Report) error {
	return Stop(report, scaling.PrecisionLimit,
		"the answer is outside the range of float64: bring the input's units closer to 1")
}

// IsInvalid reports whether nothing ran.
func IsInvalid(err error) bool { return errors.Is(err, scaling.ErrInvalid) }

// AsStored passes err on, unless a run had converged to covariances that their
// float64 entries do not hold. A loss that is only above the tolerance gets a warning.
func AsStored(report *scaling.Report, err error, loss float64, options scaling.Options) error {
	const ruinous = 0.01
	switch {
	case err != nil:
	case loss > ruinous:
		return Stop(report, scaling.PrecisionLimit,
			"the estimate is too near to singular, or its units too far apart, for a matrix of float64")
	case loss > Tolerance(options):
		warning := fmt.Sprintf("the estimate is so near to singular that rounding its entries "+
			"changes its least variances by a relative %.0e", loss)
		report.Warnings = append(report.Warnings, warning)
	}
	return err
}

// Tolerance returns the tolerance in force, or what rounding allows if that is more.
func Tolerance(options scaling.Options) float64 {
	return max(cmp.Or(options.Tol, scaling.DefaultTol), 32*precise.Epsilon)
}
