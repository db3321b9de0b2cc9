package balance

import (
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// Result is a scaling, or the best one found. Its residual is the largest
// relative error of a row or column sum.
type Result struct {
	scaling.Report
	// Row and Col are x and y. They are nil when the status is NotScalable, and zero if the
	// context ended before the solver could start. With the method Auto, they are equal if A is
	// symmetric and the two lists of targets are equal. If float64 cannot hold them, they are cut
	// to its range; the status is then PrecisionLimit, or for a cost there is a warning.
	Row, Col []float64
	// LogRow and LogCol are the natural logarithms of x and y, whatever their range. For a factor of 0, that is −Inf.
	LogRow, LogCol []float64
	// Scaled is diag(x)·A·diag(y), from [Dense] only. After [Sparse], use [Result.Entry].
	Scaled dense.Matrix
	// Cost is Σ C·P for the scaled matrix P, under Options.Regularization.
	Cost float64
	// Objective is then what P minimises, Σ C·P + reg·Σ P·log(P·total/(r·cᵀ)), for the targets r and c.
	Objective float64
	// Fault is set exactly when the status is NotScalable. It names rows whose
	// entries lie in columns with too small a total, or else rows or columns of zeros.
	Fault *scaling.Fault

	reg          float64
	isOutOfRange bool
}

// Entry returns the scaled value of the input's number a in row i and column j: x_i·a·y_j, or for a cost
// x_i·exp(−a/reg)·y_j. It is right whatever the range of the factors. An unfinished run's overflow gives
// the largest float64. It panics if the result has no factors, as when the status is NotScalable or Invalid.
func (r *Result) Entry(i, j int, a float64) float64 {
	if r.Row == nil {
		panic(fmt.Sprintf("balance: Entry needs factors, and a result with status %v has none", r.Status))
	}
	if r.reg != 0 || r.isOutOfRange {
		log := r.logEntry(i, j, a)
		isPositive := log > -746
		if !isPositive {
			return 0
		}
		return min(math.Exp(log), math.MaxFloat64)
	}
	both := r.Row[i] * r.Col[j]
	if both >= 0x1p-1000 && both <= math.MaxFloat64 {
		return min(a*both, math.MaxFloat64)
	}
	return min(r.wideEntry(i, j, a).Float(), math.MaxFloat64)
}

// wideEntry is Entry without underflow.
func (r *Result) wideEntry(i, j int, a float64) cells.Wide {
	if r.reg == 0 && !r.isOutOfRange {
		return cells.Widen(r.Row[i], 0).Times(cells.Widen(a, 0)).Times(cells.Widen(r.Col[j], 0))
	}
	log := r.logEntry(i, j, a)
	isPositive := log > -math.MaxFloat64
	if !isPositive {
		return cells.Wide{}
	}
	return cells.Exp(log)
}

// logEntry rounds only at the end, since its terms may be huge and cancel. It is −Inf or NaN for an entry of 0.
func (r *Result) logEntry(i, j int, a float64) float64 {
	both, rest := precise.TwoSum(r.LogRow[i], r.LogCol[j])
	if r.reg == 0 {
		return (both + cells.Log(a)) + rest
	}
	quotient := a / r.reg
	remainder := math.FMA(-quotient, r.reg, a)
	return (both - quotient) + (rest - remainder/r.reg)
}
