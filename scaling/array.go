package scaling

import (
	"context"
	"math"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

// posing is a checked input, and what the caller wants of it.
type posing struct {
	input     array.Input
	options   Options
	isTensor  bool // it came to SolveTensor
	isWatched bool // the caller will look at the working copy
}

// posed is an array with a method ready to run on it.
type posed struct {
	options Options // with their defaults
	spectra spectra
	units   *units.Units
	problem *array.Problem
	method  loop.Method
}

// solution is the outcome for any array. Its factors are real forms, in the input's own units.
type solution struct {
	Report
	factors []precise.Matrix
	scaled  array.Table
	witness *Witness
	axes    [2]int
}

// solveArray is the one way of Solve, SolveComplex and SolveTensor.
func solveArray(ctx context.Context, p posing, started time.Time) (solution, error) {
	if ctx.Err() != nil {
		if s, ok := p.unstarted(); ok {
			s.Elapsed = time.Since(started)
			return s, &Error{Status: Canceled, Message: "interrupted before the first iteration", Cause: ctx.Err()}
		}
	}
	run, err := p.pose(ctx)
	if err != nil {
		return solution{}, err
	}
	refined := array.NewRefiner(run.problem)
	var refiner loop.Refiner
	if p.isStack() {
		refiner = refined
	}
	report, factors, err := run.options.runAndRefine(ctx, run.method, loop.Task{Refiner: refiner}, started)

	s := solution{Report: report, scaled: run.problem.Scaled}
	for _, f := range factors {
		s.factors = append(s.factors, p.inParts(f.Matrix))
	}
	if p.options.Precise && refined.Factors != nil {
		s.factors, s.scaled = refined.Factors, refined.Scaled
	}
	for side, f := range s.factors {
		s.factors[side].High = run.units.Restore(problem.Side(side), f.High)
		if p.options.Precise {
			s.factors[side].Low = run.units.Restore(problem.Side(side), f.Low)
		}
	}
	run.spectra.restoreOrder(s.factors, s.scaled)
	if proof := run.problem.Proof; report.Status == NotScalable {
		s.witness, s.axes = (*Witness)(proof.Bases()), proof.Axes
	}
	return s, err
}

// isStack reports the paper's own problem, to which every option applies.
func (p posing) isStack() bool { return !p.isTensor && p.options.Spectra == nil }

// inParts gives a factor that was not refined a low part of zero, if the caller expects one.
func (p posing) inParts(f dense.Matrix) precise.Matrix {
	if p.options.Precise {
		return precise.Matrix{High: f, Low: dense.New(f.Rows, f.Cols)}
	}
	return precise.Matrix{High: f}
}

// check refuses options that do not suit the input.
func (p posing) check() (spectra, error) {
	o, shape := p.options, p.input.Shape()
	if err := o.Validate(); err != nil {
		return spectra{}, err
	}
	if o.Spectra != nil && p.input.Field == embed.Complex {
		return spectra{}, invalid("prescribed spectra need real input")
	}
	sorted, err := sortSpectra(o.Spectra, shape)
	switch {
	case err != nil:
		return sorted, err
	case p.isStack():
		return sorted, checkStart(o, shape[problem.Left], shape[problem.Right])
	case o.hasStart():
		return sorted, invalid("starting factors do not apply to tensors or to prescribed spectra")
	case o.Precise:
		return sorted, notPrecise("tensors or prescribed spectra")
	}
	return sorted, o.checkMethod(len(shape))
}

func (p posing) pose(ctx context.Context) (run posed, err error) {
	run.spectra, err = p.check()
	if err != nil {
		return run, err
	}
	run.options = p.options.withDefaults()
	if p.input.Field == embed.Complex {
		run.options.L0 = embed.OfReal(p.options.L0)
		run.options.R0 = embed.OfReal(p.options.R0)
	}
	w := linalg.NewWorkspace(p.options.Threads)
	run.units = p.chooseUnits(ctx, w)
	run.problem = array.New(ctx, p.input, array.Options{
		Units:       run.units,
		Spectra:     run.spectra.targets,
		MayCompress: p.options.Method == Auto && !p.isWatched,
		KeepsScaled: true,
	}, w)
	task := loop.Task{Problem: run.problem}
	if p.options.hasStart() {
		task.Start = []*problem.Factor{startOf(run.options.L0), startOf(run.options.R0)}
	}
	run.method, err = run.options.start(task)
	return run, err
}

func startOf(given dense.Matrix) *problem.Factor {
	if given.Rows == 0 {
		return nil
	}
	return &problem.Factor{Matrix: given}
}

func (p posing) chooseUnits(ctx context.Context, w *linalg.Workspace) *units.Units {
	field, peaks := p.input.Field, p.input.Peaks
	switch {
	case p.options.hasStart():
		return units.None(field, peaks.Shape)
	case p.options.Method != Auto && p.isStack():
		// The paper does not balance. A common scalar is harmless: one plain sweep undoes it.
		return units.InRange(dense.FromSlice(peaks.Shape[0], peaks.Shape[1], peaks.Data)).Over(field)
	}
	return units.Choose(ctx, field, peaks, w)
}

// unstarted returns the input itself as the best iterate, without the memory of a run. It reports
// false if the options are refused or name another start, or if the Gram sums are out of range.
func (p posing) unstarted() (solution, bool) {
	sorted, err := p.check()
	if err != nil || p.options.hasStart() {
		return solution{}, false
	}
	s := solution{Report: Report{Status: Canceled, Method: p.options.Method, Omega: 1}, scaled: p.input.ReadAll()}
	for _, n := range p.input.Shape() {
		s.factors = append(s.factors, p.inParts(dense.Identity(p.input.Field.Parts()*n)))
	}
	s.Residual = array.GradNorm(p.input, sorted.inGivenOrder(), linalg.NewWorkspace(p.options.Threads))
	return s, s.Residual <= math.MaxFloat64
}
