package scaling

import (
	"context"
	"math"
	"time"

	"github.com/opscale/opscale/scaling/internal/auto"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/paper"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Drive solves a structured problem as [Solve] does, and returns its L and R. It is
// how the packages below this one share the algorithms; other code cannot name its
// argument's type, and should call Solve.
func Drive(ctx context.Context, task loop.Task, options Options) (Report, [2]*problem.Factor, error) {
	started := time.Now()
	err := options.checkFor(task)
	if err != nil {
		return Report{}, [2]*problem.Factor{}, err
	}
	options = options.withDefaults()
	method, err := options.start(task)
	if err != nil {
		return Report{}, [2]*problem.Factor{}, err
	}
	report, factors, err := options.runAndRefine(ctx, method, task, started)
	return report, [2]*problem.Factor(factors), err
}

// checkFor refuses options that a structured problem cannot honour.
func (o Options) checkFor(task loop.Task) error {
	err := o.Validate()
	switch {
	case err != nil:
		return err
	case o.hasStart():
		return invalid("starting factors apply only to scaling.Solve")
	case o.Precise && task.Refiner == nil:
		return notPrecise("this problem")
	case o.Spectra != nil:
		return errSpectra()
	case o.Method == Auto:
		return nil
	}
	return o.checkMethod(len(task.Problem.Spaces()))
}

// start makes the method that the options ask for. They must have their defaults.
func (o Options) start(task loop.Task) (method loop.Method, err error) {
	algorithm := paper.Algorithms[o.Method]
	switch {
	case o.Method != Auto:
		if o.Factor != DefaultFactor {
			algorithm.Root = [...]problem.Root{Cholesky: problem.Cholesky, Sqrt: problem.Sqrt}[o.Factor]
		}
		method = algorithm.Start(task.Problem, o.relaxation(), task.Start...)
	case task.Default != nil:
		method = task.Default.Method(o.limits())
	default:
		method = auto.New(task.Problem, o.limits(), task.Start...)
	}
	isFinite := method.State().Running < math.MaxFloat64
	if !isFinite {
		return nil, invalid("the Gram matrices at the starting factors are outside the range of float64")
	}
	if task.Trial == nil || task.Start == nil {
		return method, nil
	}
	if sweeps, canTell := method.(interface{ RelativeError() float64 }); canTell {
		task.Trial.StartError = sweeps.RelativeError()
	}
	return method, nil
}

// limits caps the passes too, since a Newton step may take hundreds.
func (o Options) limits() loop.Limits {
	passes := 10 * min(max(o.MaxIter, DefaultMaxIter), math.MaxInt/10)
	return loop.Limits{
		Tol: o.Tol, MaxIterations: o.MaxIter - o.spentIterations, MaxPasses: passes - o.spentPasses,
		IsFixed: o.Tol == NoTol && o.Method != Auto, IsRound: o.Precise,
	}
}

// run takes a method to its end, and reports on it.
func (o Options) run(ctx context.Context, method loop.Method, started time.Time) (Report, loop.Outcome) {
	var history []Sample
	observe := func(s *loop.State) {
		sample := Sample{Iteration: s.Iterations, Passes: s.Passes, Running: s.Running}
		sample.Elapsed = time.Since(started) - s.Measuring
		if o.History {
			sample.Residual, _ = s.TrueResidual()
			history = append(history, sample)
		}
		if o.Progress != nil {
			o.Progress(sample)
		}
	}
	if !o.History && o.Progress == nil {
		observe = nil
	}
	end := loop.Run(ctx, method, o.limits(), observe)
	s := method.State()
	return Report{
		Status:     Status(end.Status),
		Method:     o.Method,
		Iterations: s.Iterations,
		Passes:     s.Passes,
		Residual:   end.Residual,
		Omega:      s.Omega,
		Warnings:   append(o.warnings(), end.Warnings...),
		History:    history,
	}, end
}

func errorOf(stop *loop.Stop) error {
	if stop == nil || stop.Status == loop.Converged {
		return nil
	}
	return &Error{Status: Status(stop.Status), Message: stop.Message, Cause: stop.Cause}
}
