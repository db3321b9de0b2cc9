package scaling

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/operator"
)

// newton takes damped Newton steps in the absorbed frame, where the current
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
type newton struct {
	left, right *side
	passes      *int
	isMoving    bool

	cg             operator.Conjugate // its solution is −Z
	shifts         dense.Matrix       // the damping of each entry of Z
	mapped, across dense.Matrix       // on the right; on the left
	trust          float64            // the share of its step that a moving problem takes
	trail          []stride
}

// stride is a Newton step's length, and the running residual it started from.
type stride struct{ length, from float64 }

// Lengths bound the eigenvalues of Z.
const (
	damping      = 0.5 // times ‖g‖: it bounds the step where H is singular, and vanishes at a solution
	longestStep  = 12  // so that exp(Z) stays well within what Cholesky can factor
	safeStep     = 0.5 // the curvature changes too little along it to undo the model's descent
	mostProducts = 500 // in one solve
)

func newNewton(left, right *side, passes *int, isMoving bool) *newton {
	return &newton{
		left: left, right: right, passes: passes, isMoving: isMoving, trust: 1,
		shifts: right.New(), mapped: right.New(), across: left.New(),
		cg: operator.Conjugate{Solution: right.New(), Residual: right.New(), Direction: right.New(), Image: right.New(), Inner: right.Inner},
	}
}

// newtonStep absorbs a factor of exp(Z) on the right, then restores the left condition.
func (d *driver) newtonStep(ctx context.Context, n *newton) error {
	if n.isMoving { // its last move has upset the left condition
		if err := osi(n.left, 1); err != nil {
			return d.breakdown(n.left, err)
		}
	}
	size := n.gradient()
	if size < 4*operator.Epsilon { // only entries with tiny targets are left, and the inner product hardly sees those
		return d.sweep(osi, 1)
	}
	// Loose solves far away and tight ones near, but never tighter than the tolerance needs.
	accuracy := min(0.5, max(min(0.2, math.Sqrt(size)), 0.3*d.options.Tol/d.running))
	if n.isMoving { // the target will have moved again before more accuracy pays
		accuracy = max(accuracy, 0.1)
		n.adjustTrust(d.running)
	}
	length, err := n.search(n.solve(ctx, accuracy*size))
	if err != nil {
		return d.breakdown(n.right, err)
	}
	n.trail = append(n.trail, stride{length, d.running})
	return d.sweep(func(s *side, _ float64) error {
		if s == n.left {
			return osi(s, 1)
		}
		s.absorb()
		return nil
	}, 1)
}

// adjustTrust shortens a moving problem's steps after one that did not help. With
// no trust left, only the sweeps remain, and those converge.
func (n *newton) adjustTrust(running float64) {
	if last := len(n.trail) - 1; last >= 0 && running >= n.trail[last].from {
		n.trust = max(n.trust/2, 1e-3)
	} else {
		n.trust = min(1, 1.25*n.trust)
	}
}

// gradient makes g the right-hand side, sets the damping that goes with it, and returns its norm.
//
// An entry with a tiny target hardly counts in ‖g‖ or in f. Damped by ‖g‖ alone it would
// overshoot unseen, back and forth, and its length would shorten every other entry's step.
func (n *newton) gradient() float64 {
	g := n.cg.Residual
	g.CopyFrom(n.right.gram)
	n.right.Relative(g)
	linalg.AddScaled(g, -1, n.right.identity.Matrix)
	n.removeScalar(g)
	size := math.Sqrt(n.right.Inner(g, g))
	for i, v := range g.Data {
		n.shifts.Data[i] = max(damping*size, math.Abs(v)/longestStep)
	}
	return size
}

// removeScalar keeps a moving problem's steps orthogonal to I. For any other, that
// direction is the free scalar, and neither g nor H has a part in it.
func (n *newton) removeScalar(z dense.Matrix) {
	if identity := n.right.identity.Matrix; n.isMoving {
		linalg.AddScaled(z, -n.right.Inner(z, identity), identity)
	}
}

// solve finds H(Z) + shifts∘Z = −g to within goal, and returns the slope ⟨g, Z⟩ < 0.
func (n *newton) solve(ctx context.Context, goal float64) (slope float64) {
	if curved, ok := n.right.problem.(operator.Curved); ok {
		n.cg.Weights = n.right.step.Matrix // free until the search
		curved.Curvatures(n.cg.Weights)
		*n.passes++
		for i, curvature := range n.cg.Weights.Data {
			n.cg.Weights.Data[i] = 1 / (curvature + n.shifts.Data[i] + operator.Epsilon)
		}
	}
	limit := *n.passes + mostProducts
	return -n.cg.Solve(max(goal, operator.Epsilon), func() bool {
		z, image := n.cg.Direction, n.cg.Image
		n.left.problem.Map(n.across, operator.Left, z)
		n.left.Relative(n.across)
		n.right.problem.Map(n.mapped, operator.Right, n.across)
		n.right.Jordan(image, n.right.gram, z)
		linalg.AddScaled(image, -1, n.mapped)
		n.right.Relative(image)
		for i, shift := range n.shifts.Data {
			image.Data[i] += (shift + operator.Epsilon) * z.Data[i]
		}
		n.removeScalar(image)
		*n.passes++
		return *n.passes < limit && ctx.Err() == nil
	})
}

// search halves t until f(t·Z) is below f(0), leaves a factor of exp(t·Z) in the
// right step, and returns the step's length. A long step must show a fall that is
// clear of rounding. A short one is sure to descend, however little f can show it.
func (n *newton) search(slope float64) (length float64, err error) {
	y, bound := n.mapped, n.right.Bound(n.cg.Solution)
	t := min(1, longestStep/bound)
	if n.isMoving { // it has no f to test, so its steps stay just short of needing one
		t = n.trust * min(1, 0.999*safeStep/bound)
	}
	for ; ; t /= 2 {
		n.right.Exp(y, n.cg.Solution, -t)
		if err := n.right.Unsquare(n.right.step, y, operator.Cholesky); err != nil {
			return 0, err
		}
		if isLong := t*bound > safeStep; !isLong {
			return t * bound, nil
		}
		n.left.problem.Map(n.across, operator.Left, y)
		*n.passes++
		if n.left.Whiten(n.left.step, n.across, operator.Cholesky) != nil {
			continue
		}
		change := -2 * (n.left.LogDet(n.left.step) + n.right.LogDet(n.right.step))
		if rounding := 64 * operator.Epsilon * math.Exp(t*bound); change+rounding <= t*slope/10 {
			return t * bound, nil
		}
	}
}

// hasStrayed reports that the last thousandfold fall of the residual took long
// steps. Near a true solution the steps shrink with the residual.
func (n *newton) hasStrayed(final float64) bool {
	var distance float64
	for _, s := range n.trail {
		if s.from <= 1000*final {
			distance += s.length
		}
	}
	return distance > 1
}

// isFarFromAMinimum reports that an undamped step would still be long. Where the
// infimum is only approached, f decays like an exponential, and that step keeps a length near 1.
func (n *newton) isFarFromAMinimum(ctx context.Context) bool {
	const share = 1e-3 // of ‖g‖, as the damping and as the goal
	size := n.gradient()
	linalg.Scale(n.shifts, share/damping)
	n.solve(ctx, share*size)
	return n.right.Bound(n.cg.Solution) > 0.4
}
