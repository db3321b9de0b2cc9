package paper

import (
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// HalfStep updates one side.
type HalfStep func(s *Side, omega float64) error

// Sweeper takes a half step on each side in turn.
type Sweeper struct {
	Problem problem.Problem
	Sides   []*Side
	Grams   []dense.Matrix // those of the Sides

	state loop.State
	order []*Side
}

// NewSweeper starts from the identity. Its sweeps go from left to right, unless isBackward.
// It keeps a working copy if the half steps absorb. Call AbsorbStarts and Refresh before the first sweep.
func NewSweeper(p problem.Problem, root problem.Root, absorbs, isBackward bool) *Sweeper {
	memory, spaces := p.Memory(), p.Spaces()
	w := arena.Put(memory, Sweeper{Problem: p, state: loop.State{Problem: p, Omega: 1, Drifts: absorbs}})
	w.Sides = arena.Slice[*Side](memory, len(spaces))
	w.order = arena.Slice[*Side](memory, len(spaces))
	w.Grams = arena.Slice[dense.Matrix](memory, len(spaces))
	w.state.Factors = arena.Slice[*problem.Factor](memory, len(spaces))
	w.state.Steps = arena.Slice[*problem.Factor](memory, len(spaces))
	for which, arithmetic := range spaces {
		s := arena.Put(memory, Side{
			Space:   arithmetic,
			Which:   problem.Side(which),
			problem: p,
			root:    root,
			Factor:  arithmetic.Identity(),
			Step:    arithmetic.Identity(),
			I:       arithmetic.Identity(),
			Gram:    arithmetic.New(),
		})
		w.Sides[which] = s
		w.Grams[which] = s.Gram
		w.state.Factors[which] = s.Factor
		w.state.Steps[which] = s.Step
	}
	copy(w.order, w.Sides)
	if isBackward {
		slices.Reverse(w.order)
	}
	for i, s := range w.order {
		s.other = w.order[(i+1)%len(w.order)]
	}
	return w
}

// AbsorbStarts takes each side to its given start, or where that is nil or missing, to its space's own.
func (w *Sweeper) AbsorbStarts(starts []*problem.Factor) {
	for _, s := range w.order {
		if s.loadStart(starts) {
			s.Absorb()
		}
	}
}

// loadStart sets Step to the side's start, unless that is the identity.
func (s *Side) loadStart(starts []*problem.Factor) (isLoaded bool) {
	if int(s.Which) < len(starts) && starts[s.Which] != nil {
		s.Step.Assign(starts[s.Which])
		return true
	}
	own := s.Start()
	if own.Rows != 0 {
		s.Step.Assign(&problem.Factor{Matrix: own})
	}
	return own.Rows != 0
}

// State implements [loop.Method].
func (w *Sweeper) State() *loop.State { return &w.state }

// RelativeError returns that of the Gram sums.
func (w *Sweeper) RelativeError() float64 { return space.RelativeError(w.Problem.Spaces(), w.Grams) }

// Sweep runs one iteration.
func (w *Sweeper) Sweep(step HalfStep, omega float64) *loop.Stop {
	for _, s := range w.order {
		err := step(s, omega)
		if err != nil {
			return s.Breakdown(w.state.Iterations+1, err)
		}
	}
	w.state.Iterations++
	w.state.Passes++
	w.state.Omega = omega
	// The first side has its Gram sum from the last half step, and the last one needs no pass over the data.
	last := len(w.order) - 1
	if w.state.Drifts {
		w.order[last].Transform(w.order[last].Gram, w.order[last].Step)
	}
	return w.measure(w.order[1:last])
}

// Refresh takes in a working copy that has changed.
func (w *Sweeper) Refresh() *loop.Stop { return w.measure(w.Sides) }

// measure sums the stale Gram matrices, and takes the residual of the working
// copy. The FPI forms have none, so theirs is the true residual.
func (w *Sweeper) measure(stale []*Side) *loop.Stop {
	if w.state.Drifts {
		for _, s := range stale {
			w.Problem.Gram(s.Gram, s.Which)
		}
		w.state.Running = w.Problem.Residual(w.Grams)
	} else {
		w.state.Running, w.Grams = w.state.TrueResidual()
	}
	for _, s := range w.Sides {
		isFinite := w.state.Running < math.MaxFloat64 && linalg.IsFinite(s.Factor.Matrix)
		if !isFinite {
			return &loop.Stop{Status: loop.Breakdown, Cause: linalg.ErrNotFinite,
				Message: fmt.Sprintf("in sweep %d, the factors left the range of float64", w.state.Iterations)}
		}
	}
	return nil
}
