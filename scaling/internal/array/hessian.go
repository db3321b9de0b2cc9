package array

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// Hessian implements [problem.Problem]. The array T moves by W = Σ Z_j·T, less what the left factor takes
// back to keep its own condition, and each axis's image is the symmetric part of W·Tᵀ along it.
// Two axes need no W: their Hessian is two maps.
func (p *Problem) Hessian(dst, z, grams, scratch []dense.Matrix) {
	axes := p.pile.axes
	if len(axes) == 2 {
		space.Hessian(p, dst, z, grams, scratch)
		return
	}
	if p.moved == nil {
		p.moved = newPile(p.pile.plan, axes, p.Memory())
	}
	for side := 1; side < len(axes); side++ {
		axes[side].use(&problem.Factor{Matrix: z[side]})
	}
	back := scratch[problem.Left]
	p.sum(&back, problem.Left, (*moving)(p))
	p.spaces[problem.Left].Relative(back)
	linalg.Scale(back, -1)
	axes[problem.Left].use(&problem.Factor{Matrix: back})
	p.pile.plan.Add(dense.Matrix{}, (*takingBack)(p))
	for side := 1; side < len(axes); side++ {
		scratch[side].SetZero()
		p.spaces[side].Jordan(dst[side], scratch[side], z[side]) // the space's own curvature, if it has any
		p.sum(&scratch[side], problem.Side(side), (*crossingBothWays)(p))
		linalg.AddScaled(dst[side], 0.5, scratch[side])
	}
}

type (
	moving           Problem
	takingBack       Problem
	crossingBothWays Problem
)

// Do sets W = Σ Z_j·T, and sums W·Tᵀ along the left axis, where it is symmetric.
func (p *moving) Do(index int, w *chunks.Worker, sum dense.Matrix, keep float64) {
	moved := p.moved.toFill(index, p.input.Width(), w)
	clear(moved.data)
	for side := 1; side < len(p.pile.axes); side++ {
		p.pile.axes[side].apply(w, moved, p.work[index], 1)
	}
	p.summed.cross(w, &sum, moved, p.work[index], keep)
}

func (p *takingBack) Do(index int, w *chunks.Worker, _ dense.Matrix, _ float64) {
	p.pile.axes[problem.Left].apply(w, p.moved.work[index], p.work[index], 1)
}

// Do sums W·Tᵀ + T·Wᵀ.
func (p *crossingBothWays) Do(index int, w *chunks.Worker, sum dense.Matrix, keep float64) {
	p.summed.cross(w, &sum, p.moved.work[index], p.work[index], keep)
	p.summed.cross(w, &sum, p.work[index], p.moved.work[index], 1)
}
