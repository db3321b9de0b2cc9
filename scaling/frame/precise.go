package frame

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// refiner is the [loop.Refiner] of a frame. Only P needs two parts: rounding α_i changes y_i by a relative ε.
type refiner struct {
	of *vectors.Problem
	// isTrial says that the answer will be dropped, so that no later check sees whether float64 holds it.
	isTrial     bool
	kept, tried answer
}

// answer holds the factors in the table's units, and the vectors of the operator form.
type answer struct {
	p       precise.Matrix
	alpha   []float64
	vectors dense.Matrix
	posed   *vectors.Problem // on those vectors
}

// Try implements [loop.Refiner].
func (r *refiner) Try(steps []*problem.Factor) (residual, allowance float64) {
	of := r.of
	weights := steps[problem.Right].Clone()
	for i, v := range r.kept.alpha {
		weights.Data[i] *= v
	}
	p := precise.Compose(of.Linalg, of.Field, steps[problem.Left].Matrix, r.kept.p)
	units.Round(of.ColExponents, p.High)
	units.Round(of.ColExponents, p.Low)
	y := r.transform(p, weights.Data)
	heap := linalg.NewWorkspace(of.Linalg.Threads()) // the arena would keep the problem of every round
	scaled := vectors.NewProblem(vectors.NewTable(of.Field, y, of.Rows, vectors.Center{}, nil), heap)
	r.tried = answer{p, weights.Data, y, scaled}
	if r.isTrial && !r.isInRange(weights.Data) {
		return math.Inf(1), 0
	}
	highs := []*problem.Factor{{Matrix: p.High}, {Matrix: weights}}
	residual = loop.Measure(scaled, func(grams []dense.Matrix) {
		for side, gram := range grams {
			scaled.Gram(gram, problem.Side(side))
		}
	})
	return residual, loop.Allowance(of.Noise(highs), highs)
}

// transform returns the rows α_i·P·x_i.
func (r *refiner) transform(p precise.Matrix, alpha []float64) dense.Matrix {
	const block = 1024
	y := dense.New(len(alpha), p.High.Rows)
	r.of.Linalg.Each((y.Rows+block-1)/block, func(task, _ int, w *linalg.Workspace) {
		first := task * block
		v := dense.New(y.Cols, min(block, y.Rows-first))
		rows := y.View(first, 0, v.Cols, v.Rows)
		r.of.Load(v, first)
		vectors.Transpose(rows, v)
		precise.MulT(w, precise.Matrix{High: v}, p, precise.Matrix{High: rows})
		vectors.ScaleColumns(v, v, alpha[first:])
		vectors.Transpose(rows, v)
	})
	return y
}

func (r *refiner) root() float64 { return math.Sqrt(float64(r.of.Dim())) }

// isInRange reports whether each α_i is a normal float64 in the input's units.
func (r *refiner) isInRange(alpha []float64) bool {
	for i, e := range r.of.RowExponents {
		v := math.Abs(math.Ldexp(alpha[i]*r.root(), e))
		if v < 0x1p-1022 || v > math.MaxFloat64 {
			return false
		}
	}
	return true
}

// Keep implements [loop.Refiner].
func (r *refiner) Keep() { r.kept = r.tried }

// Pose implements [loop.Refiner].
func (r *refiner) Pose() problem.Problem { return r.kept.posed }

// finish puts the answer in the result, with Alpha still in the table's units.
// A solve that ended before refinement has a low part of zero.
func (r *refiner) finish(result *Result) {
	if r.kept.alpha == nil {
		result.PLow = dense.New(result.P.Rows, result.P.Cols)
		return
	}
	result.P = r.of.Restore(r.kept.p.High)
	result.PLow = r.of.Restore(r.kept.p.Low)
	result.Alpha = r.kept.alpha
	result.Vectors = r.kept.vectors
	linalg.Scale(dense.FromSlice(1, len(result.Alpha), result.Alpha), r.root())
	linalg.Scale(result.Vectors, r.root())
}
