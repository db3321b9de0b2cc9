package auto

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/cg"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/paper"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Newton takes damped Newton steps in the absorbed frame, where the current
// point is the identity and everything is well scaled. With the left condition
// kept exact, the potential is, up to a constant, a function of Y = exp(Z) alone:
//
//	f(Z) = (1/m)·log det Φ(exp Z) − (1/n)·tr Z.
//
// With G = Σ ĀᵀĀ, and in the inner product tr(A·B)/n, its gradient and Hessian at 0 are
//
//	g = n·G − I,    H(Z) = n·((GZ + ZG)/2 − m·Φ*(Φ(Z))).
//
// The eigenvalues of H lie in about [0, 1]; a plain sweep is the step Z = −g.
// If there are several sides after the left one, Z has a part for each.
type Newton struct {
	Caution
	// Trail has an entry for each step so far.
	Trail []Stride

	sweeper *paper.Sweeper
	tol     float64
	cg      cg.Solver    // its solution is −Z
	shifts  dense.Matrix // the damping of each entry of Z
	scratch []dense.Matrix
	strides []Stride // room for the trail

	// These have a view of a vector of cg for each side. The left one is empty.
	solution, residual, direction, image []dense.Matrix
}

// Caution restrains the steps. Lengths bound the eigenvalues of Z.
type Caution struct {
	Accuracy float64 // no linear system is solved to a smaller relative residual
	Longest  float64 // the step is cut to this length,
	Share    float64 // and then only this share of it is taken
	// Project, unless nil, confines a direction to a subspace.
	Project func(z dense.Matrix)
}

// Stride is a step's length, and the running residual that it started from.
type Stride struct{ Length, From float64 }

const (
	// SafeStep is a length along which the curvature changes too little to undo the model's descent.
	SafeStep     = 0.5
	longestStep  = 12  // so that exp(Z) stays well within what Cholesky can factor
	damping      = 0.5 // times ‖g‖: it bounds the step where H is singular, and vanishes at a solution
	mostProducts = 500 // in one solve
)

// allocate lays the parts of a direction end to end, which makes it one vector for conjugate gradients.
func (n *Newton) allocate() {
	memory := n.sweeper.Problem.Memory()
	n.scratch = arena.Slice[dense.Matrix](memory, len(n.sweeper.Sides))
	for side, s := range n.sweeper.Sides {
		n.scratch[side] = s.New()
	}
	size := 0
	for _, s := range n.rights() {
		size += len(s.Gram.Data)
	}
	n.shifts = memory.Matrix(1, size)
	n.cg = cg.NewIn(n, 1, size, memory)
	n.solution = n.parts(n.cg.Solution)
	n.residual = n.parts(n.cg.Residual)
	n.direction = n.parts(n.cg.Direction)
	n.image = n.parts(n.cg.Image)
}

// Inner implements [cg.Metric] with the sum of the sides' inner products.
func (n *Newton) Inner(a, b dense.Matrix) (sum float64) {
	if len(n.scratch) == 2 { // a single part
		s := n.sweeper.Sides[problem.Right]
		x, y := s.Gram, s.Gram
		x.Data, y.Data = a.Data, b.Data
		return s.Inner(x, y)
	}
	x, y := a.Data, b.Data
	for _, s := range n.rights() {
		sum += s.Inner(cutPart(&x, s), cutPart(&y, s))
	}
	return sum
}

func (n *Newton) rights() []*paper.Side { return n.sweeper.Sides[problem.Right:] }

// parts returns a view of the direction for each side. The left one is empty.
func (n *Newton) parts(z dense.Matrix) []dense.Matrix {
	parts := arena.Slice[dense.Matrix](n.sweeper.Problem.Memory(), len(n.scratch))
	rest := z.Data
	for _, s := range n.rights() {
		parts[s.Which] = cutPart(&rest, s)
	}
	return parts
}

// cutPart takes a side's matrix off the front of rest.
func cutPart(rest *[]float64, s *paper.Side) dense.Matrix {
	size := len(s.Gram.Data)
	part := dense.FromSlice(s.Gram.Rows, s.Gram.Cols, (*rest)[:size])
	*rest = (*rest)[size:]
	return part
}

// record adds to the trail. Its room doubles, so a long run takes little from the arena.
func (n *Newton) record(stride Stride) {
	steps := len(n.Trail)
	if steps == len(n.strides) {
		n.strides = arena.Slice[Stride](n.sweeper.Problem.Memory(), max(16, 2*steps))
		copy(n.strides, n.Trail)
	}
	n.strides[steps] = stride
	n.Trail = n.strides[:steps+1]
}

// step absorbs a factor of exp(Z) on the right, then restores the left condition.
func (n *Newton) step(ctx context.Context) *loop.Stop {
	state := n.sweeper.State()
	size := n.gradient()
	if size < 4*precise.Epsilon { // only entries with tiny targets are left, and the inner product hardly sees those
		return n.sweeper.Sweep(paper.OSI, 1)
	}
	// Loose solves far away and tight ones near, but never tighter than the tolerance needs.
	accuracy := min(0.5, max(min(0.2, math.Sqrt(size)), 0.3*n.tol/state.Running, n.Accuracy))
	length, stop := n.search(n.solve(ctx, accuracy*size))
	if stop != nil {
		return stop
	}
	n.record(Stride{length, state.Running})
	return n.sweeper.Sweep(func(s *paper.Side, _ float64) error {
		if s.Which == problem.Left {
			return paper.OSI(s, 1)
		}
		s.Absorb()
		return nil
	}, 1)
}

// gradient makes g the right-hand side, sets the damping that goes with it, and returns its norm.
//
// An entry with a tiny target hardly counts in ‖g‖ or in f. Damped by ‖g‖ alone it would
// overshoot unseen, back and forth, and its length would shorten every other entry's step.
func (n *Newton) gradient() float64 {
	if n.scratch == nil {
		n.allocate()
	}
	g := n.cg.Residual
	parts := n.residual
	for _, s := range n.rights() {
		parts[s.Which].CopyFrom(s.Gram)
		s.Relative(parts[s.Which])
		linalg.AddScaled(parts[s.Which], -1, s.I.Matrix)
	}
	n.project(g)
	size := math.Sqrt(n.cg.Inner(g, g))
	for i, v := range g.Data {
		n.shifts.Data[i] = max(damping*size, math.Abs(v)/longestStep)
	}
	return size
}

func (n *Newton) project(z dense.Matrix) {
	if n.Project != nil {
		n.Project(z)
	}
}

// solve finds H(Z) + shifts∘Z = −g to within goal, and returns the slope ⟨g, Z⟩ < 0.
func (n *Newton) solve(ctx context.Context, goal float64) (slope float64) {
	state := n.sweeper.State()
	limit := state.Passes + mostProducts
	return -n.cg.Solve(max(goal, precise.Epsilon), func() bool {
		n.sweeper.Problem.Hessian(n.image, n.direction, n.sweeper.Grams, n.scratch)
		for _, s := range n.rights() {
			s.Relative(n.image[s.Which])
		}
		for i, shift := range n.shifts.Data {
			n.cg.Image.Data[i] += (shift + precise.Epsilon) * n.cg.Direction.Data[i]
		}
		n.project(n.cg.Image)
		state.Passes++
		return state.Passes < limit && ctx.Err() == nil
	})
}

// length bounds the eigenvalues of Z.
func (n *Newton) length() (bound float64) {
	for _, s := range n.rights() {
		bound += s.Bound(n.solution[s.Which])
	}
	return bound
}

// search halves t until f(t·Z) is below f(0), leaves a factor of exp(t·Z) in the
// right step, and returns the step's length. A long step must show a fall that is
// clear of rounding. A short one is sure to descend, however little f can show it.
func (n *Newton) search(slope float64) (length float64, stop *loop.Stop) {
	state := n.sweeper.State()
	left := n.sweeper.Sides[problem.Left]
	bound := n.length()
	for t := n.Share * min(1, n.Longest/bound); ; t /= 2 {
		for _, s := range n.rights() {
			s.Exp(n.scratch[s.Which], n.solution[s.Which], -t)
			err := s.Unsquare(s.Step, n.scratch[s.Which], problem.Cholesky)
			if err != nil {
				return 0, s.Breakdown(state.Iterations+1, err)
			}
		}
		isLong := t*bound > SafeStep
		if !isLong {
			return t * bound, nil
		}
		n.sweeper.Problem.Map(n.scratch[problem.Left], problem.Left, n.scratch)
		state.Passes++
		if left.Whiten(left.Step, n.scratch[problem.Left], problem.Cholesky) != nil {
			continue
		}
		var change float64
		for _, s := range n.sweeper.Sides {
			change -= 2 * s.LogDet(s.Step)
		}
		rounding := 64 * precise.Epsilon * math.Exp(t*bound)
		if change+rounding <= t*slope/10 {
			return t * bound, nil
		}
	}
}

// hasStrayed reports that the last thousandfold fall of the residual took long
// steps. Near a true solution the steps shrink with the residual.
func (n *Newton) hasStrayed() bool {
	var distance float64
	for _, s := range n.Trail {
		if s.From <= 1000*max(n.sweeper.State().Running, n.tol) {
			distance += s.Length
		}
	}
	return distance > 1
}

// isFlat reports a step so long for its residual that the tolerance hardly pins the factors down.
// The input is then near one that has a solution only in the limit.
func (n *Newton) isFlat() bool {
	const slack = 0.01 // how far the factors may move for a residual of the tolerance
	for _, s := range n.Trail {
		if s.Length*n.tol > slack*s.From {
			return true
		}
	}
	return false
}

// isFarFromAMinimum reports that an undamped step would still be long. Where the
// infimum is only approached, f decays like an exponential, and that step keeps a length near 1.
func (n *Newton) isFarFromAMinimum(ctx context.Context) bool {
	const share = 1e-3 // of ‖g‖, as the damping and as the goal
	size := n.gradient()
	linalg.Scale(n.shifts, share/damping)
	n.solve(ctx, share*size)
	return n.length() > 0.4
}
