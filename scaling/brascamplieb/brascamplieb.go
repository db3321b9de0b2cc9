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
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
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

// Constant solves for the given maps and exponents. Errors are those of [scaling.Solve], and an
// infinite constant is NotScalable. With N = Σ n_j, a pass takes time in proportion to N·(n + N)·n for each map.
func Constant(ctx context.Context, maps []dense.Matrix, exponents []float64, options scaling.Options) (result Result, err error) {
	started := time.Now()
	if err := cmp.Or(options.Validate(), check(maps, exponents, options.MaxDim)); err != nil {
		return result, ending.Refused(err)
	}
	n := maps[0].Cols
	result.Constant, result.LogConstant, result.Exponents = math.Inf(1), math.Inf(1), slices.Clone(exponents)
	sum := weightedRows(maps, exponents)
	if math.Abs(sum-float64(n)) >= rounding*float64(n) {
		err = ending.Impossible(&result.Report, options.Method,
			fmt.Sprintf("the constant is infinite, since the exponents times the maps' numbers of rows sum to %.9g, and not to the dimension %d", sum, n))
		return result, err
	}
	result.Exponents = unrounded(maps, exponents)
	if result, err = solve(ctx, maps, result.Exponents, options); ending.IsInvalid(err) {
		return Result{}, err
	}
	// Near a maximum, the constant's error is the square of the residual. Near a mere limit it is
	// the residual itself, which the solver warns of, so that needs a smaller one.
	if finer := options; err == nil && result.Iterations > 0 && result.Residual > finest && slices.ContainsFunc(result.Warnings, auto.IsLimitWarning) {
		finer.Tol, finer.History, finer.Progress = finest, false, nil
		if again, _ := solve(ctx, maps, result.Exponents, finer); again.Status != scaling.NotScalable && again.Residual < result.Residual {
			report := result.Report
			report.Residual, report.Passes = again.Residual, report.Passes+again.Passes
			result = again
			result.Report = report
		}
	}
	if !isExact(sum, n) {
		result.Warnings = append(result.Warnings, fmt.Sprintf("the exponents times the maps' numbers of rows sum to %.9g, not %d; "+
			"took that for rounding, and used the exponents %.12g", sum, n, result.Exponents))
	}
	result.Elapsed = time.Since(started)
	return result, err
}

// finest is the tolerance for a supremum that is only a limit.
const finest = 1e-12

func check(maps []dense.Matrix, exponents []float64, maxDim int) error {
	if len(maps) == 0 || len(maps) != len(exponents) {
		return fmt.Errorf("there are %d maps and %d exponents; there must be as many of each, and at least one", len(maps), len(exponents))
	}
	rows := 0
	for j, b := range maps {
		if err := inspect.Table(b, maxDim); err != nil {
			return fmt.Errorf("map %d: %w", j+1, err)
		}
		if b.Cols != maps[0].Cols {
			return fmt.Errorf("map %d has %d columns, but map 1 has %d", j+1, b.Cols, maps[0].Cols)
		}
		if isUsable := exponents[j] >= 0 && exponents[j] <= math.MaxFloat64; !isUsable {
			return fmt.Errorf("exponent %d is %v; it must be finite and not negative", j+1, exponents[j])
		}
		rows += b.Rows
	}
	// The solver's stack has len(maps)·n·rows entries. It may be as large as a few factors.
	return cmp.Or(inspect.Dim(rows, maxDim), inspect.Dim(int(math.Sqrt(float64(len(maps))*float64(maps[0].Cols)*float64(rows)/4)), maxDim))
}

func solve(ctx context.Context, maps []dense.Matrix, exponents []float64, options scaling.Options) (Result, error) {
	w := linalg.NewWorkspace(options.Threads)
	p := newDatum(ctx, maps, exponents, w)
	report, factors, err := scaling.Drive(ctx, loop.Task{Problem: p}, options)
	result := Result{Report: report, Constant: math.Inf(1), LogConstant: math.Inf(1), Exponents: exponents}
	if report.Status == scaling.NotScalable {
		result.Subspace = p.Witness()[problem.Left].Transposed()
	}
	if report.Status == scaling.NotScalable || ending.IsInvalid(err) {
		return result, err
	}
	l, r := p.units.Restore(problem.Left, factors[problem.Left].Matrix), p.units.Restore(problem.Right, factors[problem.Right].Matrix)
	n := float64(l.Rows)
	result.Basis, result.LogConstant = l.Transposed(), n*space.MeanLogPivot(space.Triangle(l))
	scaled, first, mass := p.Evaluated(), 0, 0.0
	for j, b := range maps {
		placed, c := dense.New(b.Rows, b.Cols), dense.Identity(b.Rows)
		if exponents[j] == 0 {
			w.Mul(placed, linalg.General(b), linalg.General(result.Basis))
		} else {
			placed, c = scaled[0].View(0, first, b.Cols, b.Rows).Transposed(), r.View(first, first, b.Rows, b.Rows).Clone()
			scaled, first, mass = scaled[1:], first+b.Rows, mass+linalg.Dot(placed, placed)
			linalg.Scale(placed, math.Sqrt(n/exponents[j]))
			linalg.Scale(c, math.Sqrt(n/exponents[j]))
			result.LogConstant += exponents[j] * float64(b.Rows) * space.MeanLogPivot(space.Triangle(c))
		}
		x := dense.New(b.Rows, b.Rows)
		w.Gram(x, linalg.General(c).T())
		result.Maps, result.X = append(result.Maps, placed), append(result.X, x)
		err = ending.InRange(&result.Report, err, placed.Data, x.Data)
	}
	// The determinant in the denominator is at most this power of its trace, and equal to it to second order.
	result.LogConstant -= n / 2 * math.Log(mass)
	constant := []float64{math.Exp(result.LogConstant)}
	if err = ending.InRange(&result.Report, err, constant); err == nil && constant[0] < 0x1p-1022 {
		err = ending.OutOfRange(&result.Report)
	}
	result.Constant = constant[0]
	return result, err
}
