package scaling

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/operator"
)

// driver advances one method on one problem, an iteration at a time.
type driver struct {
	problem   operator.Problem
	options   Options
	algorithm *algorithm
	sides     [2]*side

	iterations, passes int
	omega              float64
	relaxation         relaxation
	auto               auto
	running            float64 // the residual of the working copy
	failure            error   // once set, the state is no longer an iterate

	trueGrams [2]dense.Matrix
	measured  measurement
	measuring time.Duration // spent on true residuals
}

// measurement is the true residual of an iteration's factors.
type measurement struct {
	iteration int
	residual  float64
	isPrecise bool
}

// newDriver expects options that have their defaults.
func newDriver(problem operator.Problem, options Options) (*driver, error) {
	d := &driver{problem: problem, options: options, algorithm: &algorithms[options.Method], omega: 1}
	d.sides = newSides(problem, options.root())
	d.trueGrams = [2]dense.Matrix{d.sides[0].New(), d.sides[1].New()}
	d.measured.iteration = -1
	d.startSweeps()
	if !d.isFinite() {
		return nil, invalid("the Gram matrices at the starting factors are outside the range of float64")
	}
	return d, nil
}

// step runs one iteration. After a failure it only repeats the error.
func (d *driver) step(ctx context.Context) error {
	switch {
	case d.failure != nil:
	case d.options.Method == Auto:
		d.failure = d.autoStep(ctx)
	default:
		d.failure = d.sweep(d.algorithm.halfStep, d.relaxation.after(d.iterations))
	}
	if d.failure == nil && !d.isFinite() {
		d.failure = &Error{Status: d.failureStatus(), Cause: linalg.ErrNotFinite,
			Message: fmt.Sprintf("in sweep %d, the factors left the range of float64", d.iterations)}
	}
	return d.failure
}

// failureStatus is the status of a failed factorisation or an overflow. A named method has
// broken down, where another may not. The default solver has met the limits of float64.
func (d *driver) failureStatus() Status {
	if d.options.Method == Auto {
		return PrecisionLimit
	}
	return Breakdown
}

func (d *driver) isFinite() bool {
	return d.running < math.MaxFloat64 && linalg.IsFinite(d.sides[0].factor.Matrix) && linalg.IsFinite(d.sides[1].factor.Matrix)
}

func (d *driver) factors() [2]*operator.Factor {
	return [2]*operator.Factor{d.sides[0].factor, d.sides[1].factor}
}

// trueResidual returns the residual of the current factors, from the input.
func (d *driver) trueResidual() float64 { return d.evaluate(d.iterations, d.factors()) }

// evaluate returns the true residual of the factors of the given iteration.
func (d *driver) evaluate(iteration int, factors [2]*operator.Factor) float64 {
	if d.measured.iteration != iteration {
		d.measure(iteration, factors, false)
	}
	return d.measured.residual
}

// certify is evaluate for a decision: if the residual is within the tolerance by
// less than its own rounding error, it is measured again in higher precision.
func (d *driver) certify(iteration int, factors [2]*operator.Factor) float64 {
	residual := d.evaluate(iteration, factors)
	if residual > d.options.Tol || d.measured.isPrecise {
		return residual
	}
	if isCertain := residual+noiseMargin*d.problem.Noise(factors) <= d.options.Tol; !isCertain {
		d.measure(iteration, factors, true)
		if beyond := noiseMargin * operator.Epsilon * d.problem.Noise(factors); beyond > d.options.Tol/100 {
			d.measured.residual = min(d.measured.residual+beyond, math.MaxFloat64) // even twice the digits may flatter it
		}
	}
	return d.measured.residual
}

// noiseMargin turns the estimate Problem.Noise into a bound that holds in practice.
const noiseMargin = 4

func (d *driver) measure(iteration int, factors [2]*operator.Factor, precise bool) {
	start := time.Now()
	d.problem.Evaluate(d.trueGrams, factors, precise)
	// A change of units may have lost entries to underflow. Only factors near the end of the range can show that.
	underflow := 0x1p-510 * linalg.Norm(factors[0].Matrix) * (0x1p-510 * linalg.Norm(factors[1].Matrix))
	d.measured = measurement{iteration, d.problem.Residual(d.trueGrams), precise}
	if underflow > operator.Epsilon {
		d.measured.residual += underflow
	}
	if isFinite := d.measured.residual <= math.MaxFloat64; !isFinite {
		d.measured.residual = math.MaxFloat64
	}
	d.measuring += time.Since(start)
}
