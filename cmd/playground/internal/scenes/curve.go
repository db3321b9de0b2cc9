package scenes

import (
	"errors"

	"github.com/opscale/opscale/scaling"
)

// Curve is the history of a run.
type Curve struct {
	// Passes holds the work done at each sample. For the paper's methods, a pass is a sweep.
	Passes        []int
	True, Running []float64
	// Omega is the relaxation of the last sweep.
	Omega float64
	// RefinedAfter is the last sweep of the first round if a round of refinement followed, and otherwise 0.
	RefinedAfter int
	// Breakdown says why the run ended early, if it did.
	Breakdown string
}

// curveOf fails only if the solve was refused: a run that ends badly is still worth drawing.
func curveOf(report scaling.Report, err error) (Curve, error) {
	if errors.Is(err, scaling.ErrInvalid) {
		return Curve{}, err
	}
	curve := Curve{Omega: report.Omega}
	if errors.Is(err, scaling.ErrBreakdown) {
		curve.Breakdown = err.Error()
	}
	for _, sample := range report.History {
		curve.Passes = append(curve.Passes, sample.Passes)
		curve.True = append(curve.True, sample.Residual)
		curve.Running = append(curve.Running, sample.Running)
	}
	return curve, nil
}

// fixedSweeps returns the options under which a method runs exactly that many sweeps and records them.
func fixedSweeps(method scaling.Method, sweeps int) scaling.Options {
	return scaling.Options{Method: method, Tol: scaling.NoTol, MaxIter: sweeps, Threads: 1, History: true}
}
