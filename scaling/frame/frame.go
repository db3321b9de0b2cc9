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
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/indices"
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
	return new(Workspace).Solve(ctx, x, options)
}

// attempt is one run on input that has been checked.
type attempt struct {
	field   embed.Field
	x       dense.Matrix
	options scaling.Options
	start   *vectors.Answer // nil for a cold run

	// What it ended with, in the table's units.
	problem *vectors.Problem
	factors [2]*problem.Factor
}

func (a *attempt) solve(ctx context.Context, w *linalg.Workspace) (result Result, err error) {
	memory := arena.Of(w)
	rows, zeros := vectors.SplitRows(a.x, vectors.Center{}, memory)
	if zeros != nil {
		result.Fault = &scaling.Fault{Rows: zeros}
		reason := "no factor gives a length to the zeros in " + indices.Labels(a.options.Labels).Rows(zeros...)
		err = ending.Impossible(&result.Report, a.options.Method, reason)
		return result, err
	}
	table := vectors.NewTable(a.field, a.x, rows, vectors.Center{}, memory)
	var p *vectors.Problem
	if a.options.Method == scaling.Auto {
		p = vectors.NewBalancedProblem(ctx, table, w)
	} else {
		table.KeepInRange()
		p = vectors.NewProblem(table, w)
	}
	p.Labels = a.options.Labels
	a.problem = p
	refined := arena.Put(memory, refiner{of: p, isTrial: !a.options.Precise})
	task := loop.Task{Problem: p, Refiner: refined}
	if a.start != nil {
		task.Start = a.start.Start(p, a.options.Method)
	}
	result.Report, a.factors, err = scaling.Drive(ctx, task, a.options)
	if ending.IsInvalid(err) {
		return Result{}, err
	}

	result.Fault = p.Fault
	a.convert(&result)
	if a.options.Precise {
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
	return result, err
}

// convert turns the factors into a frame, with Alpha still in the table's units.
func (a *attempt) convert(result *Result) {
	p, l, r := a.problem, a.factors[problem.Left], a.factors[problem.Right]
	// The operator's targets are I/n and I/k, so the frame is √n times its solution.
	linalg.Scale(r.Matrix, math.Sqrt(float64(p.Dim())))
	result.P = p.Restore(l.Matrix)
	result.Alpha = r.Data
	result.Vectors = p.ScaledRows(l, result.Alpha)
}
