package balance

import (
	"context"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/sparse"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/home"
)

// Workspace keeps memory from one call to the next, and a result's memory belongs to it until then.
// A repeated call that converges on one thread, with no warning, allocates nothing.
// Its zero value is ready. It is for one goroutine at a time, and must not be copied once it is used.
type Workspace struct {
	// Warm starts a call from the last converged answer, if the shapes agree. A bad start costs only time: a run
	// that fails is done again cold, and Report.Passes counts both. Without Warm,
	// a used workspace gives the same bits as a new one.
	Warm bool

	home       home.Home
	last       [2][]cells.Wide // the factors of the rows and columns that had a target
	lastRaking [][]cells.Wide
}

// Dense is the function [Dense].
func (w *Workspace) Dense(ctx context.Context, a dense.Matrix, options Options) (Result, error) {
	err := a.Validate()
	if err != nil {
		return Result{}, ending.Invalid(err.Error())
	}
	threads := w.begin(a.Data, &options)
	return w.solve(ctx, cells.DenseInput(a, options.Regularization, threads), &options)
}

// Sparse is the function [Sparse].
func (w *Workspace) Sparse(ctx context.Context, a sparse.Matrix, options Options) (Result, error) {
	err := a.Validate()
	if err != nil {
		return Result{}, ending.Invalid(err.Error())
	}
	threads := w.begin(a.Values, &options)
	return w.solve(ctx, cells.SparseInput(a, options.Regularization, threads), &options)
}

func (w *Workspace) begin(entries []float64, options *Options) *linalg.Workspace {
	w.home.Spare(entries)
	w.home.Spare(options.RowSums)
	w.home.Spare(options.ColSums)
	return w.home.Begin(options.Threads)
}

// solve falls back on a cold start, so that no failure is the fault of a warm one.
func (w *Workspace) solve(ctx context.Context, a *cells.Input, options *Options) (Result, error) {
	started := time.Now()
	var start [][]cells.Wide
	if w.Warm && w.last[0] != nil {
		start = w.last[:]
	}
	result, err := w.solveFrom(ctx, start, a, options)
	if start != nil && err != nil && result.Status != scaling.Canceled {
		spent := result.Passes
		result, err = w.solveFrom(ctx, nil, a, options)
		result.Passes += spent
	}
	result.Elapsed = time.Since(started)
	return result, err
}

func (w *Workspace) remember(factors [2][]cells.Wide) {
	for side, list := range factors {
		w.last[side] = append(w.last[side][:0], list...)
	}
}
