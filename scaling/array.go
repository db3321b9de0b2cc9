package scaling

import (
	"context"
	"math"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

// posing is a checked input, and what the caller wants of it.
type posing struct {
	input     array.Input
	options   Options
	linalg    *linalg.Workspace
	isTensor  bool // it came to SolveTensor
	isWatched bool // the caller will look at the working copy
}

// posed is an array, and a run on it.
type posed struct {
	options Options // with their defaults
	spectra spectra
	units   *units.Units
	problem *array.Problem
	method  loop.Method

	attempt *array.Attempt
	refiner *array.Refiner
	report  Report
	factors []*problem.Factor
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
func (w *Workspace) solveArray(ctx context.Context, p *posing, started time.Time) (solution, error) {
	if ctx.Err() != nil {
		s, ok := p.unstarted()
		if ok {
			s.Elapsed = time.Since(started)
			return s, &Error{Status: Canceled, Message: "interrupted before the first iteration", Cause: ctx.Err()}
		}
	}
	run, err := w.try(ctx, p, true, started)
	if run.mustBeRedone() {
		wasted := run.report.Passes
		run, err = w.try(ctx, p, false, started)
		run.report.Passes += wasted
	}
	if run.report.Status == Invalid {
		return solution{}, err
	}
	if !w.isSingleUse {
		w.last.Keep(run.problem, run.factors, run.goal(), run.attempt.Trial)
	}
	return p.conclude(&run), err
}

// try poses the problem and solves it. Unless it takes hints, it ignores Warm, and under Auto the starting factors.
func (w *Workspace) try(ctx context.Context, p *posing, takesHints bool, started time.Time) (posed, error) {
	run, err := p.pose(ctx)
	if err != nil {
		return posed{}, err
	}
	run.attempt = arena.New[array.Attempt](run.problem.Memory())
	task := loop.Task{Problem: run.problem, Trial: &run.attempt.Trial}
	switch {
	case p.options.hasStart() && p.options.Method != Auto:
		task.Start = p.givenStart(run.problem)
	case takesHints && p.options.hasStart():
		given := p.givenFactors()
		run.attempt.Adopt(run.problem, given[:])
		task.Start = run.attempt.Start
	case takesHints && w.Warm:
		run.attempt.Resume(run.problem, &w.last, run.goal())
		task.Start = run.attempt.Start
	}
	if p.isStack() {
		run.refiner = array.NewRefiner(run.problem)
		task.Refiner = run.refiner
	}
	run.method, err = run.options.start(task)
	if err != nil {
		return run, err
	}
	run.report, run.factors, err = run.options.runAndRefine(ctx, run.method, task, started)
	return run, err
}

func (run *posed) goal() array.Goal {
	return array.Goal{Method: int(run.options.Method), Tol: run.options.Tol}
}

func (run *posed) mustBeRedone() bool {
	return run.attempt != nil && run.report.Status != Canceled && !run.attempt.Stands(run.problem, run.factors)
}

// conclude takes the answer back to the input's units and order.
func (p *posing) conclude(run *posed) solution {
	s := solution{Report: run.report, scaled: run.problem.Scaled}
	shape := p.input.Shape()
	s.Warnings = append(s.Warnings, indices.Labels(p.options.Labels).Warnings(shape[0], shape[1])...)
	s.factors = arena.Slice[precise.Matrix](run.problem.Memory(), len(run.factors))
	for side, f := range run.factors {
		s.factors[side] = p.inParts(f.Matrix)
	}
	if p.options.Precise && run.refiner.Factors != nil {
		s.factors, s.scaled = run.refiner.Factors, run.refiner.Scaled
	}
	for side, f := range s.factors {
		units.ShiftColumns(f.High, run.units.Exponents[side], 1)
		units.ShiftColumns(f.Low, run.units.Exponents[side], 1)
	}
	run.spectra.restoreOrder(s.factors, s.scaled)
	if proof := run.problem.Proof; s.Status == NotScalable {
		s.witness, s.axes = (*Witness)(proof.Bases()), proof.Axes
	}
	return s
}

// isStack reports the paper's own problem, to which every option applies.
func (p *posing) isStack() bool { return !p.isTensor && p.options.Spectra == nil }

// inParts gives a factor that was not refined a low part of zero, if the caller expects one.
func (p *posing) inParts(f dense.Matrix) precise.Matrix {
	if p.options.Precise {
		return precise.Matrix{High: f, Low: dense.New(f.Rows, f.Cols)}
	}
	return precise.Matrix{High: f}
}

// check refuses options that do not suit the input.
func (p *posing) check() (spectra, error) {
	o, shape := p.options, p.input.Shape()
	err := o.Validate()
	if err != nil {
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

func (p *posing) pose(ctx context.Context) (run posed, err error) {
	run.spectra, err = p.check()
	if err != nil {
		return run, err
	}
	run.options = p.options.withDefaults()
	run.units = p.chooseUnits(ctx)
	run.problem = array.New(ctx, p.input, array.Options{
		Units:          run.units,
		Spectra:        run.spectra.targets,
		MayApproximate: p.options.Method == Auto && !p.isWatched,
		KeepsScaled:    true,
	}, p.linalg)
	return run, nil
}

// givenFactors returns the real forms of L0 and R0, with the identity for one that is empty.
func (p *posing) givenFactors() (factors [2]problem.Factor) {
	for side, given := range [2]dense.Matrix{p.options.L0, p.options.R0} {
		if given.Rows == 0 {
			given = arena.Of(p.linalg).Identity(p.input.Shape()[side])
			factors[side].IsLower = true
		}
		if p.input.Field == embed.Complex {
			given = embed.OfReal(given)
		}
		factors[side].Matrix = given
	}
	return factors
}

// givenStart returns L0 and R0 in the problem's units, or nil if both are empty.
func (p *posing) givenStart(of *array.Problem) []*problem.Factor {
	if !p.options.hasStart() {
		return nil
	}
	given := p.givenFactors()
	return of.InUnits(given[:])
}

func (p *posing) chooseUnits(ctx context.Context) *units.Units {
	memory := arena.Of(p.linalg)
	field, peaks := p.input.Field, p.input.Peaks
	switch {
	case p.options.Method != Auto && p.options.hasStart():
		return units.NoneIn(memory, field, peaks.Shape)
	case p.options.Method != Auto && p.isStack():
		// The paper does not balance. A common scalar is harmless: one plain sweep undoes it.
		return units.InRange(memory, dense.FromSlice(peaks.Shape[0], peaks.Shape[1], peaks.Data)).Over(field)
	}
	return units.Choose(ctx, field, peaks, p.linalg)
}

// unstarted returns the input itself as the best iterate, without the memory of a run. It reports
// false if the options are refused or name another start, or if the Gram sums are out of range.
func (p *posing) unstarted() (solution, bool) {
	sorted, err := p.check()
	if err != nil || p.options.hasStart() {
		return solution{}, false
	}
	s := solution{Report: Report{Status: Canceled, Method: p.options.Method, Omega: 1}, scaled: p.input.ReadAll()}
	for _, n := range p.input.Shape() {
		s.factors = append(s.factors, p.inParts(dense.Identity(p.input.Field.Parts()*n)))
	}
	s.Residual = array.GradNorm(p.input, sorted.inGivenOrder(), p.linalg)
	return s, s.Residual <= math.MaxFloat64
}
