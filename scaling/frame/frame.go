// Package frame scales vectors x_1..x_k in n dimensions: it finds a matrix P and
// numbers α_i such that the vectors y_i = α_i·P·x_i satisfy
//
//	Σ y_i·y_iᵀ = I    and    ‖y_i‖² = n/k.
//
// This is the Forster transform, or radial isotropic position. It exists, at least
// in the limit, unless a subspace of dimension d holds more than k·d/n of the
// vectors. A sweep takes O(kn²) time, and the solve O(kn) memory.
package frame

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// Result is a scaled frame, or the best one found. Its residual is the larger
// relative error of the two conditions.
type Result struct {
	scaling.Report
	P dense.Matrix
	// PLow is empty unless Options.Precise is set. The factor is then the unrounded sum P + PLow.
	PLow  dense.Matrix
	Alpha []float64
	// Vectors holds the y_i, a vector a row.
	Vectors dense.Matrix
	// Fault is set exactly when the status is NotScalable.
	Fault *scaling.Fault
}

// Solve scales the rows of x. Errors are those of [scaling.Solve]. A named
// method takes the same steps as it would on the matrices x_i·e_iᵀ.
func Solve(ctx context.Context, x dense.Matrix, options scaling.Options) (Result, error) {
	if err := cmp.Or(options.Validate(), inspect.Table(x, options.MaxDim)); err != nil {
		return Result{}, ending.Refused(err)
	}
	return solve(ctx, embed.Real, x, options)
}

// solve takes input that has been checked. Over the complex numbers, x and
// Vectors hold interleaved parts, and P is a real form.
func solve(ctx context.Context, field embed.Field, x dense.Matrix, options scaling.Options) (result Result, err error) {
	started := time.Now()
	rows, zeros := vectors.SplitRows(x, vectors.Center{})
	if zeros != nil {
		result.Fault = &scaling.Fault{Rows: zeros}
		reason := "no factor gives a length to the zeros in " + indices.Labels(options.Labels).Rows(zeros...)
		err = ending.Impossible(&result.Report, options.Method, reason)
		return result, err
	}
	w := linalg.NewWorkspace(options.Threads)
	table := vectors.NewTable(field, x, rows, vectors.Center{})
	if options.Method == scaling.Auto {
		table.Balance(ctx, w)
	} else {
		table.KeepInRange()
	}
	p := vectors.NewProblem(table, w)
	p.Labels = options.Labels
	refined := &refiner{of: p, isTrial: !options.Precise}
	report, factors, err := scaling.Drive(ctx, loop.Task{Problem: p, Refiner: refined}, options)
	if ending.IsInvalid(err) {
		return result, err
	}

	result = Result{Report: report, Vectors: dense.New(x.Rows, x.Cols), Fault: p.Fault}
	result.P = table.Restore(factors[problem.Left].Matrix)
	// The operator's targets are I/n and I/k, so the frame is √n times its solution.
	linalg.Scale(factors[problem.Right].Matrix, math.Sqrt(float64(table.Dim())))
	result.Alpha = factors[problem.Right].Data
	p.Whitened(dense.Matrix{}, factors[problem.Left], false, func(v dense.Matrix, first int) {
		vectors.ScaleColumns(v, v, result.Alpha[first:])
		vectors.Transpose(result.Vectors.View(first, 0, v.Cols, v.Rows), v)
	})
	if options.Precise {
		refined.finish(&result)
	}
	for i, e := range table.RowExponents {
		result.Alpha[i] = vectors.Ldexp(result.Alpha[i], e)
		hasUnderflowed := math.Abs(result.Alpha[i]) < 0x1p-1022
		if hasUnderflowed && err == nil {
			err = ending.OutOfRange(&result.Report)
		}
	}
	err = ending.InRange(&result.Report, err, result.P.Data, result.Alpha, result.Vectors.Data)
	result.Elapsed = time.Since(started)
	return result, err
}
