package balance

import (
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/fitting"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// solveFrom checks a matrix, poses it without its targets of 0, and converts the answer. Dense input gets Scaled.
func (w *Workspace) solveFrom(
	ctx context.Context, start [][]cells.Wide, a *cells.Input, options *Options,
) (Result, error) {
	a, err := checked(ctx, a, options)
	if err != nil {
		return Result{}, err
	}
	if ctx.Err() != nil {
		return interrupted(ctx, a, options)
	}
	sums, warnings, err := newTargets(a, options)
	if err != nil {
		return Result{}, err
	}
	warnings = append(warnings, unusedOptions(a, options)...)
	posed, sums, kept := withoutZeroTargets(ctx, a, sums)
	if ctx.Err() != nil {
		return interrupted(ctx, a, options)
	}

	p := newPattern(posed, sums, ending.Tolerance(options.Options))
	neverAsks := options.Method != scaling.Auto
	if p.obstacle == nil && (neverAsks || p.isExtreme()) {
		p.analyse(ctx)
	}
	var result Result
	if p.obstacle == nil {
		result, err = w.fit(ctx, start, p, &options.Options)
	}
	switch {
	case ending.IsInvalid(err):
		return Result{}, err
	case p.obstacle != nil:
		result = Result{Report: result.Report}
		result.Residual = 1 // that of no factors
		result.Warnings = warnings
		err = p.refusal(&result, kept, options)
		return result, err
	case p.hasVanishing():
		warnings = append(warnings, p.limitWarning(kept, options.Labels))
	}
	result.Warnings = append(warnings, result.Warnings...)
	kept.spread(&result, a)
	return result, err
}

// fit runs the solver. By its end the pattern is known, unless ctx has ended.
func (w *Workspace) fit(
	ctx context.Context, start [][]cells.Wide, p *pattern, options *scaling.Options,
) (Result, error) {
	a := p.input
	s := arena.New[answer](a.Memory)
	s.pattern = p
	s.reg = a.Reg
	if a.IsDense() {
		s.Scaled = a.Memory.Matrix(a.Rows, a.Cols)
	}
	s.matrix = cells.NewMatrix(a, p.targets, s.Scaled.Data)
	s.leaveOutVanishing()
	s.isSymmetric = options.Method == scaling.Auto && slices.Equal(p.targets[0], p.targets[1]) && a.IsSymmetric()
	task := fitting.Task{Cells: s.matrix, Judge: s, Refuter: s, Start: start, Memory: a.Memory}
	task.IsSymmetric = s.isSymmetric
	if a.Reg != 0 {
		task.Hindrance = "the costs are so large beside the regularization " +
			"that float64 cannot hold the factors' logarithms more finely"
	}
	report, err := fitting.Solve(ctx, task, *options)
	if ending.IsInvalid(err) {
		return Result{}, err
	}
	s.Report = report
	isPatternOpen := !p.isAnalysed && report.Status != scaling.Canceled
	if isPatternOpen && !p.isProvedBy(&s.Result, s.totalError()) {
		p.analyse(ctx)
		if !p.isAnalysed {
			err = ending.Interrupt(ctx, &s.Report)
		}
	}
	err = s.finish(err)
	if err == nil && p.obstacle == nil {
		w.remember(s.factors)
	}
	return s.Result, err
}

// Refute implements [fitting.Refuter].
func (s *answer) Refute(ctx context.Context, _ [][]float64) problem.Verdict {
	if !s.isAnalysed {
		s.analyse(ctx)
		s.leaveOutVanishing()
	}
	return s.verdict
}

func (s *answer) leaveOutVanishing() {
	if s.hasVanishing() {
		s.matrix.Blocks = s.blocks.Of
		s.matrix.Rebuild()
		s.matrix.Sweep(0, 1)
	}
}

// finish keeps the figures finite, and says if the factors are not.
func (s *answer) finish(err error) error {
	if s.reg != 0 {
		s.Cost = finite(s.Cost)
		s.Objective = finite(s.objective())
	}
	const outOfRange = "the factors are outside the range of float64, so row and col cannot hold them; " +
		"their logarithms and the scaled matrix are good"
	switch {
	case err != nil || !s.isOutOfRange:
	case s.reg != 0:
		s.Warnings = append(s.Warnings, outOfRange)
	default:
		err = ending.Stop(&s.Report, scaling.PrecisionLimit, outOfRange)
	}
	return err
}

func finite(v float64) float64 {
	if math.IsNaN(v) {
		return math.MaxFloat64
	}
	return max(-math.MaxFloat64, min(v, math.MaxFloat64))
}

// interrupted is the outcome when ctx ends before the solver starts. Factors of
// zero have a residual of exactly 1, which takes no pass over the matrix to measure.
func interrupted(ctx context.Context, a *cells.Input, options *Options) (Result, error) {
	r := Result{reg: a.Reg}
	r.Report = scaling.Report{Status: scaling.Canceled, Method: options.Method, Residual: 1, Omega: 1}
	subset{{}, {}}.spread(&r, a)
	return r, ending.NotStarted(ctx)
}
