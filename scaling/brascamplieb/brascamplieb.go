// Package brascamplieb computes the best constant in a Brascamp-Lieb inequality. For
// maps B_j of shape n_j x n and exponents p_j, that is
//
//	the supremum over positive definite X_j of  √(Π det(X_j)^p_j / det Σ p_j·B_jᵀ·X_j·B_j).
//
// It is finite exactly when Σ p_j·n_j = n and every subspace U has dim U ≤ Σ p_j·dim B_j·U.
// The maps are in geometric position if each B_j·B_jᵀ = I and Σ p_j·B_jᵀ·B_j = I, and their constant
// is then 1. Scaling finds changes of basis that put them there, and the determinants of those give the constant.
package brascamplieb

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/auto"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// Result holds the constant, or the best lower bound found. Its residual is the
// largest relative error in the conditions of geometric position.
type Result struct {
	scaling.Report
	// Constant is +Inf when the status is NotScalable. LogConstant is right even where Constant is out of range.
	Constant, LogConstant float64
	// Exponents are the p_j that were used: those given, or what they are a rounding of.
	Exponents []float64
	// Maps holds the maps in geometric position, C_j·B_j·Basis, and X the maximising C_jᵀ·C_j.
	// A map whose exponent is 0 plays no part, and has C_j = I.
	Maps, X []dense.Matrix
	Basis   dense.Matrix
	// Subspace has orthonormal columns that span a U with dim U > Σ p_j·dim B_j·U. It is set when
	// the status is NotScalable, unless the sum of the exponents is the reason.
	Subspace dense.Matrix
}

// Constant solves for the given maps and exponents. Errors are those of [scaling.Solve], and an infinite constant
// is NotScalable. With N = Σ n_j, a pass takes time in proportion to N·n². If ctx has ended before the call,
// the result has no maps, and its lower bound is 0.
func Constant(ctx context.Context, maps []dense.Matrix, exponents []float64, options scaling.Options) (Result, error) {
	started := time.Now()
	err := cmp.Or(options.Validate(), check(maps, exponents, options.MaxDim))
	if err != nil {
		return Result{}, ending.Refused(err)
	}
	n := maps[0].Cols
	sum := weightedRows(maps, exponents)
	if math.Abs(sum-float64(n)) >= rounding*float64(n) {
		const reason = "the exponents times the maps' numbers of rows sum to %.9g, and not to the dimension %d"
		return infinite(slices.Clone(exponents), options.Method, fmt.Sprintf(reason, sum, n))
	}
	result, err := solve(ctx, maps, unrounded(maps, exponents), options)
	if ending.IsInvalid(err) {
		return Result{}, err
	}
	isLimit := err == nil && result.Iterations > 0 && slices.ContainsFunc(result.Warnings, auto.IsLimitWarning)
	if isLimit && result.Residual > finest {
		result = nearerToLimit(ctx, maps, result, options)
	}
	if !isExact(sum, n) {
		const warning = "the exponents times the maps' numbers of rows sum to %.9g, not %d; " +
			"took that for rounding, and used the exponents %s"
		result.Warnings = append(result.Warnings, fmt.Sprintf(warning, sum, n, abridged(result.Exponents)))
	}
	result.Elapsed = time.Since(started)
	return result, err
}

// finest is the tolerance for a supremum that is only a limit.
const finest = 1e-12

// nearerToLimit asks for a smaller residual, and returns the better result. Near a maximum, the
// constant's error is the square of the residual. Near a mere limit it is the residual itself.
func nearerToLimit(ctx context.Context, maps []dense.Matrix, rough Result, options scaling.Options) Result {
	options.Tol = finest
	options.History = false
	options.Progress = nil
	fine, _ := solve(ctx, maps, rough.Exponents, options)
	isBetter := fine.Maps != nil && fine.Residual < rough.Residual && fine.isInRange()
	if !isBetter {
		return rough
	}
	rough.Residual = fine.Residual
	rough.Passes += fine.Passes
	fine.Report = rough.Report
	return fine
}

func check(maps []dense.Matrix, exponents []float64, maxDim int) error {
	if len(maps) == 0 || len(maps) != len(exponents) {
		const message = "there are %d maps and %d exponents; there must be as many of each, and at least one"
		return fmt.Errorf(message, len(maps), len(exponents))
	}
	tallRows := 0 // an X_j is larger than its map only if that is taller than wide
	for j, b := range maps {
		err := inspect.Table(b, maxDim)
		if err != nil {
			return fmt.Errorf("map %d: %w", j+1, err)
		}
		if b.Cols != maps[0].Cols {
			return fmt.Errorf("map %d has %d columns, but map 1 has %d", j+1, b.Cols, maps[0].Cols)
		}
		isUsable := exponents[j] >= 0 && exponents[j] <= math.MaxFloat64
		if !isUsable {
			return fmt.Errorf("exponent %d is %v; it must be finite and not negative", j+1, exponents[j])
		}
		if b.Rows > b.Cols {
			tallRows += b.Rows
		}
	}
	return inspect.Dim(tallRows, maxDim)
}

// infinite is the answer for a constant that is seen to be infinite without a run.
func infinite(exponents []float64, method scaling.Method, reason string) (Result, error) {
	result := Result{Constant: math.Inf(1), LogConstant: math.Inf(1), Exponents: exponents}
	err := ending.Impossible(&result.Report, method, "the constant is infinite, since "+reason)
	return result, err
}

// solve takes input that has been checked, with exponents that have the right sum.
func solve(ctx context.Context, maps []dense.Matrix, exponents []float64, options scaling.Options) (Result, error) {
	for j, b := range maps {
		if b.Rows > b.Cols && exponents[j] > 0 {
			result, err := infinite(exponents, options.Method, vectors.NotOnto(j))
			result.Subspace = dense.Identity(b.Cols)
			return result, err
		}
	}
	if ctx.Err() != nil {
		report := scaling.Report{Status: scaling.Canceled, Method: options.Method, Residual: 1, Omega: 1}
		err := ending.NotStarted(ctx)
		return Result{Report: report, LogConstant: math.Inf(-1), Exponents: exponents}, err
	}

	p := vectors.NewMaps(ctx, maps, exponents, linalg.NewWorkspace(options.Threads))
	report, factors, err := scaling.Drive(ctx, loop.Task{Problem: p}, options)
	result := Result{Report: report, Constant: math.Inf(1), LogConstant: math.Inf(1), Exponents: exponents}
	switch {
	case ending.IsInvalid(err):
		return Result{}, err
	case report.Status == scaling.NotScalable:
		result.Subspace = p.Subspace.Transposed()
		return result, err
	}
	result.convert(p, maps, factors)
	if !result.isInRange() {
		result.clamp()
		if err == nil {
			err = ending.OutOfRange(&result.Report)
		}
	}
	return result, err
}
