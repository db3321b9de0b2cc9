package frame

import (
	"cmp"
	"context"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/home"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// Workspace holds the memory of one solve after another. Its zero value is ready. Only one goroutine
// may use it at a time, and it must not be copied once used.
//
// A result's memory belongs to the workspace until its next call, which may take that result as input.
// On one thread, a repeated [Workspace.Solve] that converges without a warning allocates nothing,
// unless it asks for Precise or History, or the table is close to having no solution.
type Workspace struct {
	// Warm starts a call from the P of the last converged answer, if the tables have the same shape.
	// The rows may come in any order. A start that leads to no clean answer is dropped,
	// and the passes spent on it are added to those of a solve without it.
	// An answer that is only a limit starts no other.
	Warm bool

	home  home.Home
	shape vectors.Shape // of the table that last belongs to
	last  vectors.Answer
}

// Solve is the function [Solve] in this workspace.
func (w *Workspace) Solve(ctx context.Context, x dense.Matrix, options scaling.Options) (Result, error) {
	err := cmp.Or(options.Validate(), inspect.Table(x, options.MaxDim))
	if err != nil {
		return Result{}, ending.Refused(err)
	}
	return w.solve(ctx, embed.Real, x, options)
}

// solve takes input that has been checked. Over the complex numbers, x and
// Vectors hold interleaved parts, and P is a real form.
func (w *Workspace) solve(
	ctx context.Context, field embed.Field, x dense.Matrix, options scaling.Options,
) (Result, error) {
	started := time.Now()
	shape := vectors.Shape{Field: field, Rows: x.Rows, Cols: x.Cols}
	isWarm := w.Warm && shape == w.shape
	w.home.Spare(x.Data)

	a := attempt{field: field, x: x, options: options}
	if isWarm {
		a.start = &w.last
	}
	result, err := a.solve(ctx, w.home.Begin(options.Threads))
	if isWarm && !a.stands(&result.Report) {
		spent := result.Passes
		a.start = nil
		result, err = a.solve(ctx, w.home.Begin(options.Threads))
		result.Passes += spent
	}

	if vectors.IsClean(&result.Report) {
		w.shape = shape
		w.last.Keep(a.problem, a.factors, a.start == nil)
	}
	if !ending.IsInvalid(err) {
		misfits := indices.Labels(options.Labels).Warnings(x.Rows, x.Cols/field.Parts())
		result.Warnings = append(result.Warnings, misfits...)
		result.Elapsed = time.Since(started)
	}
	return result, err
}

// stands reports that the outcome of a warm attempt needs no cold one.
func (a *attempt) stands(report *scaling.Report) bool {
	if report.Status == scaling.Canceled {
		return true
	}
	return vectors.IsClean(report) && a.start.Vouches(a.problem, a.factors, ending.Tolerance(a.options))
}
