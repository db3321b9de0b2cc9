package bench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strconv"
	"text/tabwriter"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
)

// Outcome is an experiment that has been run.
type Outcome struct {
	Experiment
	Seed uint64
	// Curves has Algorithms 1 to 6 in that order, then the default solver, without Options.Precise and with it,
	// and last Algorithm 4 with Options.Precise.
	Curves []Curve
}

const fullAccuracy = 1e-14

// Run draws the instance and runs each method on it for the experiment's sweeps,
// on one thread. A method that breaks down ends its curve early, and the default
// solver stops at its precision limit. A run under Options.Precise stops at 1e-14,
// and has twice the sweeps, as room for its second round.
func (e Experiment) Run(ctx context.Context, seed uint64) (Outcome, error) {
	outcome := Outcome{Experiment: e, Seed: seed}
	matrices := e.Matrices(seed)
	for _, options := range e.curveOptions() {
		curve, err := measure(ctx, matrices, options, e.Runs)
		if err != nil {
			return outcome, err
		}
		outcome.Curves = append(outcome.Curves, curve)
	}
	return outcome, nil
}

// curveOptions returns the options of each of Outcome.Curves.
func (e Experiment) curveOptions() []scaling.Options {
	methods := []scaling.Method{
		scaling.FPI, scaling.OSI,
		scaling.FPICholeskySOR, scaling.OSICholeskySOR,
		scaling.FPIGeodesicSOR, scaling.OSIGeodesicSOR,
		scaling.Auto,
	}
	var all []scaling.Options
	options := scaling.Options{Warmup: e.Warmup, Tol: scaling.NoTol, MaxIter: e.Sweeps, Threads: 1}
	for _, method := range methods {
		options.Method = method
		all = append(all, options)
	}
	options.Precise = true
	options.Tol = fullAccuracy
	options.MaxIter = 2 * e.Sweeps
	for _, method := range []scaling.Method{scaling.Auto, scaling.OSICholeskySOR} {
		options.Method = method
		all = append(all, options)
	}
	return all
}

// measure takes the residuals from one run, which also warms the caches, and the
// times from further runs. Every run computes the same iterates.
func measure(ctx context.Context, matrices []dense.Matrix, options scaling.Options, runs int) (Curve, error) {
	options.History = true
	result, err := scaling.Solve(ctx, matrices, options)
	curve := Curve{Report: result.Report, IsPrecise: options.Precise}
	if errors.Is(err, scaling.ErrInvalid) {
		return curve, err
	}
	if runs == 0 {
		return curve, ctx.Err()
	}
	sums := make([]float64, len(curve.History))
	squares := make([]float64, len(curve.History))
	options.History = false
	options.Progress = func(s scaling.Sample) {
		if s.Iteration < len(sums) {
			sums[s.Iteration] += float64(s.Elapsed)
			squares[s.Iteration] += float64(s.Elapsed) * float64(s.Elapsed)
		}
	}
	for run := 0; run < runs && ctx.Err() == nil; run++ {
		runtime.GC()                                 // a collection inside a run would outlast the smallest ones
		_, _ = scaling.Solve(ctx, matrices, options) // it ends as the first run did
	}
	curve.Spread = make([]time.Duration, len(sums))
	for i, sum := range sums {
		mean := sum / float64(runs)
		variance := max(0, squares[i]/float64(runs)-mean*mean)
		curve.History[i].Elapsed = time.Duration(mean)
		curve.Spread[i] = time.Duration(math.Sqrt(variance))
	}
	return curve, ctx.Err()
}

// PlotPasses draws residual against sweeps, or passes for the default solver.
func (o *Outcome) PlotPasses(w io.Writer) error {
	return PlotPasses(w, o.title, o.describe(), o.plotted()...)
}

// PlotTimes draws residual against time.
func (o *Outcome) PlotTimes(w io.Writer) error {
	subtitle := fmt.Sprintf("n = %d, k = %d; mean and standard deviation of %d runs on one thread", o.N, o.K, o.Runs)
	return plotTimes(w, o.title, subtitle, o.plotted())
}

// plotted shows refinement on Algorithm 4 alone, where it carries a stalled curve on. The default solver all but
// solves the Hilbert instance in one pass, so on its curve refinement would look like speed.
func (o *Outcome) plotted() []Curve {
	isRefinedAuto := func(c Curve) bool { return c.IsPrecise && c.Method == scaling.Auto }
	return slices.DeleteFunc(slices.Clone(o.Curves), isRefinedAuto)
}

func (o *Outcome) describe() string {
	return fmt.Sprintf("n = %d, k = %d, seed %d; relaxation starts after %d sweeps", o.N, o.K, o.Seed, o.Warmup)
}

// firstBelow returns the first sample within the tolerance.
func (c Curve) firstBelow(tol float64) (scaling.Sample, bool) {
	for _, s := range c.History {
		if s.Residual <= tol {
			return s, true
		}
	}
	return scaling.Sample{}, false
}

// WriteTable writes each method's result beside what the paper reports.
func (o *Outcome) WriteTable(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "%s: %s\n", o.Name, o.describe())
	fmt.Fprintln(table, "  method\tresidual\tomega\tpasses to 1e-8\tms to 1e-8\tthe paper")
	for _, c := range o.Curves {
		passes, took, paper := "-", "-", "-"
		s, found := c.firstBelow(scaling.DefaultTol)
		if found {
			passes = strconv.Itoa(s.Passes)
			took = fmt.Sprintf("%.3g", milliseconds(s.Elapsed))
		} else if c.Status == scaling.Breakdown {
			passes = fmt.Sprint("broke down after ", c.Passes)
		}
		if c.Method != scaling.Auto && !c.IsPrecise {
			paper = o.paper[c.Method-scaling.FPI]
		}
		fmt.Fprintf(table, "  %v\t%.1e\t%.3f\t%s\t%s\t%s\n", c.name(), c.Residual, c.Omega, passes, took, paper)
	}
	return table.Flush()
}
