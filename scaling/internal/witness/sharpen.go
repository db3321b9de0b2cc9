package witness

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/cg"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// tilt is the least-squares problem behind one Gauss-Newton step on a witness.
// In orthonormal frames that start with V and U, each matrix has the blocks
//
//	[ B  Dᵀ ]
//	[ C  ·  ]
//
// and tilting V by P and U by Q turns B into B + PᵀC + DᵀQ, to first order.
// Refining V and U in turn solves the same problem, but often crawls.
type tilt struct {
	linalg   *linalg.Workspace
	cross    [2]dense.Stack  // C and D, later whitened
	gradient [2]dense.Matrix // Σ C·Bᵀ and Σ D·B
	size     float64         // ‖B‖
}

// sharpen turns the frames so that their first dims rows come closer to a witness.
func (s *Search) sharpen(ctx context.Context, frames Block, dims [2]int) bool {
	t := s.newTilt(frames, dims)
	var whitener [2]dense.Matrix
	for side, cross := range t.cross {
		// A ridge as large as ‖B‖ keeps the step short, and vanishes with B.
		c := dense.Identity(cross.Wide().Rows)
		linalg.Scale(c, t.size)
		err := s.linalg.QRUpdate(c, linalg.General(cross.Wide()))
		if err != nil {
			return false
		}
		err = s.linalg.Solve(cross.Wide(), linalg.Lower(c))
		if err != nil {
			return false
		}
		err = s.linalg.Solve(t.gradient[side], linalg.Lower(c))
		if err != nil {
			return false
		}
		whitener[side] = c
	}
	for side, step := range t.solve(ctx) {
		frame := frames[side]
		d := frames[side].Cols
		if s.linalg.Solve(step, linalg.Lower(whitener[side]).T()) != nil {
			return false
		}
		basis := frame.View(0, 0, dims[side], d)
		complement := frame.View(dims[side], 0, step.Rows, d)
		s.linalg.MulAdd(basis, -1, linalg.General(step).T(), linalg.General(complement), 1)
		if !orthonormalize(ctx, frame) {
			return false
		}
	}
	return true
}

func (s *Search) newTilt(frames Block, dims [2]int) *tilt {
	k := len(s.input)
	v := dims[problem.Left]
	u := dims[problem.Right]
	t := &tilt{
		linalg:   s.linalg,
		cross:    [2]dense.Stack{dense.NewStack(k, s.m-v, u), dense.NewStack(k, s.n-u, v)},
		gradient: [2]dense.Matrix{dense.New(s.m-v, v), dense.New(s.n-u, u)},
	}
	next := 0
	for _, a := range s.canonical.Chunks {
		a = s.restrict(s.restrict(a, problem.Left, frames[problem.Left]), problem.Right, frames[problem.Right])
		for i := range a.Len() {
			b := a.Matrix(i).View(0, 0, v, u)
			c := t.cross[problem.Left].Matrix(next)
			d := t.cross[problem.Right].Matrix(next)
			c.CopyFrom(a.Matrix(i).View(v, 0, s.m-v, u))
			d.CopyFrom(a.Matrix(i).View(0, u, v, s.n-u).Transposed())
			s.linalg.MulAdd(t.gradient[problem.Left], 1, linalg.General(c), linalg.General(b).T(), 1)
			s.linalg.MulAdd(t.gradient[problem.Right], 1, linalg.General(d), linalg.General(b), 1)
			t.size = math.Hypot(t.size, linalg.Norm(b))
			next++
		}
	}
	return t
}

// couple subtracts from dst the effect of the other side's tilt x: Σ C·xᵀ·D, or Σ D·xᵀ·C.
func (t *tilt) couple(dst dense.Matrix, side problem.Side, x dense.Matrix) {
	half := dense.New(x.Cols, dst.Cols)
	for i := range t.cross[side].Len() {
		t.linalg.Mul(half, linalg.General(x).T(), linalg.General(t.cross[side.Other()].Matrix(i)))
		t.linalg.MulAdd(dst, -1, linalg.General(t.cross[side].Matrix(i)), linalg.General(half), 1)
	}
}

// solve returns −P and −Q. After whitening, the normal equations are the identity
// plus the coupling; it eliminates P and runs conjugate gradients on Q.
func (t *tilt) solve(ctx context.Context) [2]dense.Matrix {
	const accuracy, mostProducts = 1e-6, 400
	p, residual := t.gradient[problem.Left], t.gradient[problem.Right]
	t.couple(residual, problem.Right, p)
	q := cg.New(residual.Rows, residual.Cols, linalg.Dot, nil)
	across := dense.New(p.Rows, p.Cols)
	q.Residual = residual
	products := 0
	q.Solve(accuracy*linalg.Norm(residual), func() bool {
		across.SetZero()
		t.couple(across, problem.Left, q.Direction)
		linalg.Scale(across, -1)
		q.Image.CopyFrom(q.Direction)
		t.couple(q.Image, problem.Right, across)
		products++
		return products < mostProducts && ctx.Err() == nil
	})
	t.couple(p, problem.Left, q.Solution)
	return [2]dense.Matrix{p, q.Solution}
}
