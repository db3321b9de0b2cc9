package spd

import (
	"errors"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
)

// ErrNotPositive reports a matrix that is indefinite, or singular to working
// precision where a definite one is needed.
var ErrNotPositive = errors.New("not positive definite")

// equilibrated holds X = D·H·D as the lower triangle of H, with D = diag(2^exponents)
// chosen so that 1 ≤ |h_ii| < 4 unless it is 0. Other powers of two as the units of X
// give the same H, bit for bit.
type equilibrated struct {
	h         dense.Matrix
	exponents []int
	inverses  []float64 // the diagonal of D⁻¹
}

func newEquilibrated(n int, memory *arena.Arena) equilibrated {
	return equilibrated{memory.Matrix(n, n), arena.Slice[int](memory, n), memory.Floats(n)}
}

func (e *equilibrated) load(x dense.Matrix) error {
	var poison float64 // NaN once an entry is not finite
	for i := range x.Rows {
		row := x.Row(i)[:i+1]
		out := e.h.Row(i)
		_, exponent := math.Frexp(max(math.Abs(row[i]), math.SmallestNonzeroFloat64))
		e.exponents[i] = (exponent - 1) >> 1
		e.inverses[i] = powerOfTwo(-e.exponents[i])
		for j, v := range row {
			out[j] = v * e.inverses[i] * e.inverses[j]
			poison += 0 * v
		}
	}
	if poison != 0 {
		return linalg.ErrNotFinite
	}
	return nil
}

// margin is τ, twice the bound (n + 1)·2⁻⁵³ on the backward error of a Cholesky
// factorisation in an entry of a matrix with a unit diagonal.
func margin(n int) float64 { return float64(n+1) * 0x1p-52 }

// checkDefinite is the one test of definiteness: H − τ·diag(H) has a Cholesky factor.
// Without τ, the last pivot of a singular matrix is a rounding error of either sign.
func (w *Workspace) checkDefinite(e *equilibrated) error {
	trial := w.vectors
	trial.CopyFrom(e.h)
	for i := range trial.Rows {
		trial.Row(i)[i] *= 1 - margin(trial.Rows)
	}
	return w.checkPivots(trial)
}

// checkSemidefinite raises the diagonal by what rounding may have taken from it:
// a relative 4τ, and the least float64 for underflow.
func (w *Workspace) checkSemidefinite(e *equilibrated) error {
	trial := w.vectors
	trial.CopyFrom(e.h)
	for i, inverse := range e.inverses {
		trial.Set(i, i, (trial.At(i, i)+math.SmallestNonzeroFloat64*inverse*inverse)*(1+4*margin(trial.Rows)))
	}
	return w.checkPivots(trial)
}

func (w *Workspace) checkPivots(trial dense.Matrix) error {
	err := w.linalg.Cholesky(trial, trial)
	if err != nil {
		return fmt.Errorf("%w to working precision: with the diagonal scaled near 1, %w", ErrNotPositive, err)
	}
	return nil
}
