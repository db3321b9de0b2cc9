// Package paper holds Algorithms 1 to 6 of Eisenmann, Soma, Tang and Uschmajew, "Numerically
// stable variants of overrelaxation for operator Sinkhorn iteration" (arXiv:2603.12955).
// Each algorithm's half step has a file of its name; sweep.go alternates them, and omega.go
// chooses ω. It touches the data only through package problem, and never decides to stop.
package paper

import (
	"context"
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Algorithm is one of the paper's boxes.
type Algorithm struct {
	Name     string
	HalfStep HalfStep
	Absorbs  bool // an OSI form
	Relaxes  bool
	Root     problem.Root
}

// Algorithms holds the six under their numbers.
var Algorithms = [...]Algorithm{
	1: {Name: "fpi", HalfStep: fpi},
	2: {Name: "osi", HalfStep: OSI, Absorbs: true},
	3: {Name: "fpi-cholesky-sor", HalfStep: fpiCholeskySOR, Relaxes: true},
	4: {Name: "osi-cholesky-sor", HalfStep: osiCholeskySOR, Absorbs: true, Relaxes: true},
	5: {Name: "fpi-geodesic-sor", HalfStep: fpiGeodesicSOR, Relaxes: true, Root: problem.Sqrt},
	6: {Name: "osi-geodesic-sor", HalfStep: osiGeodesicSOR, Absorbs: true, Relaxes: true, Root: problem.Sqrt},
}

// Method is an algorithm at work on a problem. It implements [loop.Method].
type Method struct {
	*Sweeper
	halfStep   HalfStep
	relaxation Relaxation
}

// Start prepares the first sweep. starts holds L₀ and R₀, where they are not nil.
// Input that is out of range shows in the running residual.
func (a Algorithm) Start(p problem.Problem, relaxation Relaxation, starts ...*problem.Factor) *Method {
	if !a.Relaxes {
		relaxation.Omega = 1
	}
	m := arena.Put(p.Memory(), Method{NewSweeper(p, a.Root, a.Absorbs, false), a.HalfStep, relaxation})
	if a.Absorbs {
		m.AbsorbStarts(starts)
	} else {
		m.squareStarts(starts)
	}
	m.Refresh()
	return m
}

// squareStarts sets L₀ and X₀ = L₀ᵀL₀ on each side, for an FPI form.
func (m *Method) squareStarts(starts []*problem.Factor) {
	squares := arena.Slice[dense.Matrix](m.Problem.Memory(), len(m.Sides))
	for which, s := range m.Sides {
		s.loadStart(starts)
		s.Factor.Assign(s.Step)
		s.squares = squares
		squares[which] = s.New()
		s.Square(s.square(), s.Factor)
	}
}

// Step runs a sweep.
func (m *Method) Step(context.Context) *loop.Stop {
	return m.Sweep(m.halfStep, m.relaxation.next(m.Sweeper))
}

// Reload declines: the paper's methods keep their working copy, whatever becomes of it.
func (m *Method) Reload() bool { return false }

// Conclude names the stall that the paper is about.
func (m *Method) Conclude(_ context.Context, o *loop.Outcome) {
	if o.Status == loop.IterationLimit && o.HasStalled && !m.state.Drifts {
		o.Message = fmt.Sprintf("the residual is %.2g after %d iterations and has stopped falling: "+
			"the FPI forms stall on ill-conditioned input, where the OSI forms go on", o.Residual, m.state.Iterations)
	}
}
