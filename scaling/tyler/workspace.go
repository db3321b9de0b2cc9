package tyler

import (
	"context"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/advice"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/home"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// Workspace holds the memory of one estimate after another. Its zero value is ready. Only one goroutine
// may use it at a time, and it must not be copied once used.
//
// A result's memory belongs to the workspace until its next call, which may take that result as input.
// On one thread, a repeated [Workspace.Estimate] that converges without a warning allocates nothing,
// unless it asks for History, or the table is close to having no shape.
type Workspace struct {
	// Warm starts a call from the last converged shape and joint centre, if the tables have the same size.
	// The rows may come in any order. A start that leads to no clean answer is dropped,
	// and the passes spent on it are added to those of an estimate without it.
	// An answer that is only a limit, or whose joint centre is a row, starts no other.
	Warm bool

	home home.Home
	last answer
}

// answer is what an estimate leaves for the next. The parts that it had no use for are empty.
type answer struct {
	shape  vectors.Shape
	factor vectors.Answer
	center []float64 // if it was free
	roots  []float64 // the √w_i of a wide table
}

// Estimate is the function [Estimate] in this workspace.
func (w *Workspace) Estimate(ctx context.Context, x dense.Matrix, options Options) (Result, error) {
	err := inspect.Table(x, options.MaxDim)
	if err != nil {
		return Result{}, ending.Refused(err)
	}
	return w.estimate(ctx, x, options)
}

// estimate takes a table that has been checked. Over the complex numbers, its
// rows and the centre hold interleaved parts, and Shape is a real form.
func (w *Workspace) estimate(ctx context.Context, x dense.Matrix, options Options) (Result, error) {
	started := time.Now()
	err := options.check(x.Cols)
	if err != nil {
		return Result{}, err
	}
	if ctx.Err() != nil {
		result := unstarted(x, options)
		err := ending.Interrupt(ctx, &result.Report)
		return result, err
	}
	shape := vectors.Shape{Field: options.field, Rows: x.Rows, Cols: x.Cols}
	isWarm := w.Warm && shape == w.last.shape
	w.home.Spare(x.Data)
	w.home.Spare(options.Point)

	if isWarm {
		options.start = &w.last
	}
	options.linalg = w.home.Begin(options.Threads)
	result, solved, err := attempt(ctx, x, options)
	if isWarm && !stands(&result.Report, solved, options) {
		spent := result.Passes
		options.start = nil
		options.linalg = w.home.Begin(options.Threads)
		result, solved, err = attempt(ctx, x, options)
		result.Passes += spent
	}
	if ending.IsInvalid(err) {
		return Result{}, err
	}

	if solved != nil && vectors.IsClean(&result.Report) {
		w.last.forget()
		w.last.shape = shape
		solved.keep(&w.last, options.start == nil)
	}
	if options.Center == Mean {
		result.Doubts = dragWarnings(ctx, x, result.Center, options)
		for _, doubt := range result.Doubts {
			result.Warnings = append(result.Warnings, doubt.Spell(advice.InGo))
		}
	}
	misfits := indices.Labels(options.Labels).Warnings(x.Rows, x.Cols/options.field.Parts())
	result.Warnings = append(result.Warnings, misfits...)
	result.Elapsed = time.Since(started)
	return result, err
}

// stands reports that the outcome of a warm attempt needs no cold one.
func stands(report *scaling.Report, solved fit, options Options) bool {
	if report.Status == scaling.Canceled {
		return true
	}
	if solved == nil || !vectors.IsClean(report) {
		return false
	}
	return options.Shrink > 0 || solved.isVouchedFor(options.start, ending.Tolerance(options.Options))
}

func (a *answer) forget() {
	a.factor.Forget()
	a.center = a.center[:0]
	a.roots = a.roots[:0]
}

func (p *equation) keep(a *answer, isCold bool) {
	a.factor.Keep(p.Problem, p.solution, isCold)
	if p.IsCenterFree {
		a.center = append(a.center, p.Point...)
	}
}

func (p *equation) isVouchedFor(start *answer, tol float64) bool {
	return start.factor.Vouches(p.Problem, p.solution, tol)
}

func (p *wide) keep(a *answer, _ bool) { a.roots = append(a.roots, p.solution...) }

// isVouchedFor is true, since a shrunk equation has one solution.
func (p *wide) isVouchedFor(*answer, float64) bool { return true }

// hasCenterAmong reports a centre that has rows on both sides in every column.
// From any other, the mean is the better start.
func (a *answer) hasCenterAmong(x dense.Matrix, options Options) bool {
	if a == nil || len(a.center) == 0 {
		return false
	}
	for _, count := range countBelow(x, a.center, options.linalg) {
		if count == 0 || count == x.Rows {
			return false
		}
	}
	return true
}
