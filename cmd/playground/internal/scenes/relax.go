package scenes

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/frame"
)

const (
	relaxSweeps          = 200
	minWarmup, maxWarmup = 2, 60
	// ratesWarmup serves the whole grid of ω, since the rate near a solution does not depend on it.
	ratesWarmup = 10
	// relaxGoal is the residual whose sweeps are counted.
	relaxGoal = 1e-8
)

// slowFrame has half of its vectors close to one line, so it barely has a scaling.
var slowFrame = tableOf([]Arrow{{0, 1}, {3, 1}, {6, 1}, {50, 1}, {90, 1}, {130, 1}})

// RatesSettings choose an SOR method.
type RatesSettings struct{ Method string }

// RelaxSettings are the controls of the scene "Why overrelax".
type RelaxSettings struct {
	Method string
	// Warmup is the number of plain sweeps before the method relaxes.
	Warmup int
	Omega  float64
}

// Run is a curve with its speed.
type Run struct {
	Curve
	// Rate is the measured factor by which a sweep shrinks the residual, and Young the predicted one.
	Rate, Young float64
	// Sweeps is the first sweep with a residual of at most 1e-8, or -1.
	Sweeps int
}

// RelaxView compares the chosen ω with 1 and with the paper's estimate.
type RelaxView struct{ Plain, Chosen, Estimated Run }

// RatesView holds the rate against ω.
type RatesView struct {
	Measured, Young []Point
	// Best is the lowest point of Young's curve.
	Best Point
}

// Relax runs the method on the slow instance with each of the three values of ω.
func Relax(s RelaxSettings) (view RelaxView, err error) {
	const estimate = 0
	view.Chosen, err = s.run(s.Omega)
	if err != nil {
		return view, err
	}
	view.Plain, err = s.run(1)
	if err != nil {
		return view, err
	}
	view.Estimated, err = s.run(estimate)
	return view, err
}

// Rates measures the rate on a grid of ω, and predicts it from the rate of plain sweeps.
func Rates(s RatesSettings) (RatesView, error) {
	best := bestOmega(plainRate())
	view := RatesView{Best: Point{best, best - 1}}
	settings := RelaxSettings{Method: s.Method, Warmup: ratesWarmup}
	for percent := 100; percent < 200; percent += 5 {
		run, err := settings.run(float64(percent) / 100)
		if err != nil {
			return RatesView{}, err
		}
		if run.Breakdown == "" {
			view.Measured = append(view.Measured, Point{run.Omega, run.Rate})
		}
	}
	const segments = 100
	for i := segments; i > 0; i-- {
		share := float64(i) / segments
		omega := best - (best-1)*share*share // denser where the curve is steep
		view.Young = append(view.Young, Point{omega, youngRate(plainRate(), omega)})
	}
	view.Young = append(view.Young, view.Best, Point{2, 1})
	return view, nil
}

func (s RelaxSettings) run(omega float64) (Run, error) {
	method, err := methodAmong(s.Method,
		scaling.FPICholeskySOR, scaling.OSICholeskySOR, scaling.FPIGeodesicSOR, scaling.OSIGeodesicSOR)
	if err != nil {
		return Run{}, err
	}
	if s.Warmup < minWarmup || s.Warmup > maxWarmup {
		return Run{}, fmt.Errorf("the warm-up takes %d to %d sweeps, not %d", minWarmup, maxWarmup, s.Warmup)
	}
	options := fixedSweeps(method, relaxSweeps)
	options.Omega = omega
	options.Warmup = s.Warmup
	curve, err := solveSlowFrame(options)
	if err != nil {
		return Run{}, err
	}
	afterWarmup := curve.True[min(s.Warmup, len(curve.True)-1):]
	return Run{
		Curve:  curve,
		Rate:   measuredRate(afterWarmup),
		Young:  youngRate(plainRate(), curve.Omega),
		Sweeps: slices.IndexFunc(curve.True, func(residual float64) bool { return residual <= relaxGoal }),
	}, nil
}

func solveSlowFrame(options scaling.Options) (Curve, error) {
	result, err := frame.Solve(context.Background(), slowFrame, options)
	return curveOf(result.Report, err)
}

// plainRate returns β².
var plainRate = sync.OnceValue(func() float64 {
	curve, _ := solveSlowFrame(fixedSweeps(scaling.OSI, relaxSweeps)) // valid input is never refused
	return measuredRate(curve.True)
})

// measuredRate fits a line to the logarithms of the residuals, which oscillate when ω is
// large. It leaves out those near rounding level, and the first third as a transient.
func measuredRate(residuals []float64) float64 {
	const roundingLevel = 1e-13
	end := slices.IndexFunc(residuals, func(r float64) bool { return r < roundingLevel })
	if end >= 0 {
		residuals = residuals[:end]
	}
	residuals = residuals[len(residuals)/3:]
	if len(residuals) < 2 {
		return 1
	}
	var covariance, variance float64
	for i, residual := range residuals {
		offset := float64(i) - float64(len(residuals)-1)/2
		covariance += offset * math.Log(residual)
		variance += offset * offset
	}
	return math.Exp(covariance / variance)
}
