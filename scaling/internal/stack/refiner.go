package stack

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

// Refiner is the [loop.Refiner] of a problem whose run is over. It takes the memory of the working copy.
type Refiner struct {
	Answer
	of        *Matrices
	tried     Answer
	unrefined *pile
}

// Answer holds L and R in the problem's units, and each L·A·Rᵀ. It is empty until one is kept.
type Answer struct {
	Factors [2]precise.Matrix
	Scaled  []dense.Matrix
}

// NewRefiner does no work until it is used.
func NewRefiner(p *Matrices) *Refiner { return &Refiner{of: p} }

// Unrefined returns views of each L·A·Rᵀ as the problem's own run left it.
func (r *Refiner) Unrefined() []dense.Matrix {
	if r.unrefined == nil {
		return r.of.Evaluated()
	}
	return r.unrefined.views()
}

// Try implements [loop.Refiner].
func (r *Refiner) Try(steps []*problem.Factor) (residual, allowance float64) {
	p, highs := r.of, make([]*problem.Factor, len(steps))
	for side, step := range steps {
		f := precise.Compose(p.linalg, p.units.Field, step.Matrix, r.Factors[side])
		p.units.Round(problem.Side(side), f.Low)
		r.tried.Factors[side], highs[side], p.lows[side] = f, &problem.Factor{Matrix: f.High}, f.Low
	}
	var spare *pile
	if r.unrefined == nil {
		if r.unrefined = p.fresh; p.chunks == p.plan {
			spare = p.pile
		}
	}
	p.fresh = spare
	residual = loop.Measure(p, func(grams []dense.Matrix) { p.Evaluate(grams, highs, true) })
	r.tried.Scaled = p.Evaluated()
	return residual, loop.Allowance(p.Noise(highs), highs)
}

// Keep implements [loop.Refiner].
func (r *Refiner) Keep() { r.Answer = r.tried }

// Pose implements [loop.Refiner].
func (r *Refiner) Pose() problem.Problem {
	plain := units.Uniform(r.of.m, r.of.n, 0)
	plain.Field = r.of.units.Field
	for _, a := range r.Scaled {
		precise.Conform(plain.Field, a)
	}
	return New(r.Scaled, plain, r.of.linalg)
}
