package array

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

// Refiner is the [loop.Refiner] of a problem whose run is over, and that keeps its scaled samples.
type Refiner struct {
	Answer
	of    *Problem
	tried Answer
}

// Answer holds the factors in the problem's units, and the scaled samples. It is empty until one is kept.
type Answer struct {
	Factors []precise.Matrix
	Scaled  Table
}

// NewRefiner does no work until it is used.
func NewRefiner(p *Problem) *Refiner { return arena.Put(p.Memory(), Refiner{of: p}) }

// Try implements [loop.Refiner]. It leaves the problem's own scaled samples as they are.
func (r *Refiner) Try(steps []*problem.Factor) (residual, allowance float64) {
	p := r.of
	p.pile, p.moved = nil, nil  // their memory may go
	arena.Attach(p.linalg, nil) // an arena would keep that of every round
	r.tried = Answer{Scaled: Table(dense.New(p.Scaled.Rows, p.Scaled.Cols))}
	var highs []*problem.Factor
	for side, step := range steps {
		var before precise.Matrix
		if r.Factors != nil {
			before = r.Factors[side]
		}
		f := precise.Compose(p.linalg, p.input.Field, step.Matrix, before)
		p.units.Round(problem.Side(side), f.Low)
		p.factors[side].Low = f.Low
		r.tried.Factors = append(r.tried.Factors, f)
		highs = append(highs, &problem.Factor{Matrix: f.High})
	}
	unrefined := p.Scaled
	p.Scaled = r.tried.Scaled
	residual = loop.Measure(p, func(grams []dense.Matrix) { p.Evaluate(grams, highs, true) })
	p.Scaled = unrefined
	return residual, loop.Allowance(p.Noise(highs), highs)
}

// Keep implements [loop.Refiner].
func (r *Refiner) Keep() { r.Answer = r.tried }

// Pose implements [loop.Refiner].
func (r *Refiner) Pose() problem.Problem {
	input := r.of.input
	input.Samples = r.Scaled
	return New(r.of.ctx, input, Options{Units: units.None(input.Field, input.Shape())}, r.of.linalg)
}
