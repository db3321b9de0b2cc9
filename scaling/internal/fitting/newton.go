package fitting

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/cg"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// newton takes damped Newton steps on the potentials of all margins but the first, which it keeps exact.
// The gradient is each sum less its target. Conjugate gradients work on vectors that are multiplied by
// the roots of the targets, where the Hessian is symmetric and no range of targets overflows.
type newton struct {
	cells  cells.Cells
	state  *loop.State
	tol    float64
	memory *arena.Arena
	tree   *treeChoice // nil unless the cells are a matrix

	// These have the margins after the first, end to end.
	roots, errors, shifts, z, diagonal []float64
	solver                             cg.Solver

	before [][]float64 // every margin's scales, before the step
	// direction is the last step, margin by margin. That of the first is what kept it exact.
	direction [][]float64
	// boldness divides the damping. It grows while long steps succeed, as they do where the potential is flat.
	boldness  float64
	firstMove []float64  // of the first margin's potentials
	lengths   [2]float64 // of the last two steps
}

const (
	longestStep  = 12  // in any potential
	damping      = 0.5 // times the mean error: it bounds the step where H is singular, and vanishes at a solution
	mostProducts = 500 // in one solve
)

func (n *newton) others() []*cells.Margin { return n.cells.Margins()[1:] }

func (n *newton) longest() float64 { return min(longestStep*n.boldness, 100) }

// settled is a relative error that needs no step.
func (n *newton) settled() float64 { return max(n.tol/16, 8*precise.Epsilon) }

func (n *newton) allocate() {
	margins, size := n.cells.Margins(), 0
	for _, margin := range n.others() {
		size += len(margin.Targets)
	}
	n.boldness = 1
	n.errors = n.memory.Floats(size)
	n.shifts = n.memory.Floats(size)
	n.z = n.memory.Floats(size)
	n.diagonal = n.memory.Floats(size)
	n.firstMove = n.memory.Floats(len(margins[0].Scales))
	n.solver = cg.New(1, size, linalg.Dot, n.memory)
	n.solver.Preconditioner = n

	n.roots = n.memory.Floats(size)[:0]
	n.direction = arena.Slice[[]float64](n.memory, len(margins))[:1]
	n.direction[0] = n.firstMove
	for _, margin := range n.others() {
		n.direction = append(n.direction, n.z[len(n.roots):][:len(margin.Scales)])
		n.roots = append(n.roots, margin.Roots()...)
	}
	n.before = arena.Slice[[]float64](n.memory, len(margins))
	for which, margin := range margins {
		n.before[which] = n.memory.Floats(len(margin.Scales))
	}
}

// step reports false, and changes nothing, if only a sweep can help.
func (n *newton) step(ctx context.Context) bool {
	if n.roots == nil {
		n.allocate()
	}
	size := n.gradient()
	isUsable := size > 0 && size <= math.MaxFloat64
	if !isUsable {
		return false
	}
	// Loose solves far away and tight ones near, but never tighter than the tolerance needs.
	accuracy := min(0.5, max(min(0.2, math.Sqrt(size)), 0.3*n.tol/n.state.Running))
	n.solve(ctx, size, accuracy)
	n.search()
	return true
}

// gradient sets the relative errors, and returns their weighted root mean square. Those that are
// settled count as 0, or their rounding errors would hide the categories with tiny targets.
func (n *newton) gradient() (size float64) {
	settled := n.settled()
	errors := n.errors
	for _, margin := range n.others() {
		var mean float64 // is that of the totals, which no step changes
		for i, share := range margin.Shares() {
			mean += share * (margin.Ratios[i] - 1)
		}
		for i, ratio := range margin.Ratios {
			errors[i] = ratio - 1 - mean
			if math.Abs(errors[i]) <= settled {
				errors[i] = 0
			}
		}
		errors = errors[len(margin.Ratios):]
	}
	gradient, weights := n.solver.Residual, n.solver.Image
	for j, root := range n.roots {
		gradient.Data[j] = root * n.errors[j]
		weights.Data[j] = 0
		if n.errors[j] != 0 {
			weights.Data[j] = root
		}
	}
	return linalg.Norm(gradient) / linalg.Norm(weights)
}

// solve finds z with (H + shifts)·z = −g, to a relative accuracy.
//
// A category with a tiny target hardly counts in the mean error. Damped by
// that alone it would overshoot unseen, so each also has a shift of its own.
func (n *newton) solve(ctx context.Context, size, accuracy float64) {
	for j, e := range n.errors {
		n.shifts[j] = max(damping*size/n.boldness, math.Abs(e)/n.longest()) + precise.Epsilon
	}
	n.prepare()
	n.state.Passes++
	limit := n.state.Passes + mostProducts
	mayGoOn := func() bool { return n.state.Passes < limit && ctx.Err() == nil }
	clear(n.z)
	for hasMore := true; hasMore && mayGoOn(); {
		heaviest := n.heaviest()
		n.solveHeaviest(accuracy, mayGoOn)
		hasMore = n.keepHidden(heaviest, size)
	}
	for j, move := range n.z {
		if math.IsNaN(move) {
			move = 0
		}
		n.z[j] = max(-n.longest(), min(move, n.longest()))
	}
}

// solveHeaviest adds to z the solution for the solver's residual, and leaves the rest of that residual.
func (n *newton) solveHeaviest(accuracy float64, mayGoOn func() bool) {
	s := &n.solver
	norm := linalg.Norm(s.Residual)
	linalg.Scale(s.Residual, 1/norm)
	s.Solve(accuracy, func() bool {
		n.cells.Hessian(s.Image.Data, s.Direction.Data)
		for j, shift := range n.shifts {
			s.Image.Data[j] += shift * s.Direction.Data[j]
		}
		n.state.Passes++
		return mayGoOn()
	})
	linalg.Scale(s.Residual, norm)
	for j, root := range n.roots {
		n.z[j] -= s.Solution.Data[j] * (norm / root)
	}
}

// heaviest returns the greatest root of a target that has a residual.
func (n *newton) heaviest() (root float64) {
	for j, residual := range n.solver.Residual.Data {
		if residual != 0 {
			root = max(root, n.roots[j])
		}
	}
	return root
}

// keepHidden keeps the residual of the categories that were too light for
// the last solve to see, and that it did not serve. It reports whether there are any.
func (n *newton) keepHidden(heaviest, size float64) (hasAny bool) {
	residual := n.solver.Residual.Data
	for j, root := range n.roots {
		isUnserved := math.Abs(residual[j]/root) > max(math.Abs(n.errors[j]), size)/2
		if isUnserved && root < heaviest/100 {
			hasAny = true
		} else {
			residual[j] = 0
		}
	}
	return hasAny
}

// prepare forms the preconditioner for the coming solve.
func (n *newton) prepare() {
	if n.tree != nil && n.tree.isNext() {
		n.tree.factor(n.shifts)
		return
	}
	n.cells.Diagonal(n.diagonal)
	for j, entry := range n.diagonal {
		isUsable := entry >= 0 && entry <= math.MaxFloat64
		if !isUsable {
			entry = 1
		}
		n.diagonal[j] = 1 / (entry + n.shifts[j])
	}
}

// Precondition implements [cg.Preconditioner].
func (n *newton) Precondition(dst, residual dense.Matrix) {
	if n.tree != nil {
		n.tree.watch(residual)
	}
	if n.tree != nil && n.tree.isTree {
		n.tree.solve(dst, residual)
		return
	}
	for j, weight := range n.diagonal {
		dst.Data[j] = weight * residual.Data[j]
	}
}
