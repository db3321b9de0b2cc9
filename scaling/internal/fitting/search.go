package fitting

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/auto"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// search halves the step until the potential falls, and leaves it taken. A long step must show a fall
// that is clear of rounding. A short one is sure to descend, however little the potential can show it.
func (n *newton) search() {
	margins := n.cells.Margins()
	for which, margin := range margins {
		copy(n.before[which], margin.Scales)
	}
	for isWhole := true; ; isWhole = false {
		length := n.take()
		n.lengths = [2]float64{n.lengths[1], length}
		if length <= auto.SafeStep {
			n.boldness = max(1, n.boldness/2)
			return
		}
		if n.hasFallen() {
			if isWhole {
				n.boldness = min(2*n.boldness, 64)
			}
			return
		}
		n.boldness = max(1, n.boldness/2)
		linalg.Scale(dense.FromSlice(1, len(n.z), n.z), 0.5)
	}
}

// take moves the potentials by z from where they were before, and returns a bound on the move of any cell.
func (n *newton) take() (length float64) {
	margins, z := n.cells.Margins(), n.z
	copy(margins[0].Scales, n.before[0])
	for which := 1; which < len(margins); which++ {
		var longest float64
		for i, scale := range n.before[which] {
			margins[which].Scales[i] = scale * math.Exp(z[i])
			longest = max(longest, math.Abs(z[i]))
		}
		length += longest
		z = z[len(n.before[which]):]
	}
	n.cells.Sweep(1, 1)
	n.state.Passes++
	for i, scale := range margins[0].Scales {
		n.firstMove[i] = math.Log(scale / n.before[0][i])
	}
	return length
}

// hasFallen reports a tenth of the fall that the slope promised. With the
// first margin exact, the cells' total is fixed, and only −tᵀu changes.
func (n *newton) hasFallen() bool {
	var change precise.Double
	for i, share := range n.cells.Margins()[0].Shares() {
		change.AddProduct(-share, n.firstMove[i])
	}
	var slope float64
	at := 0
	for _, margin := range n.others() {
		for _, share := range margin.Shares() {
			change.AddProduct(-share, n.z[at])
			slope += share * n.errors[at] * n.z[at]
			at++
		}
	}
	const rounding = 64 * precise.Epsilon
	isUnseen := -slope < 16*rounding && change.Value() <= rounding
	if isUnseen {
		return n.isStillFalling()
	}
	return change.Value()+rounding <= slope/10
}

// isStillFalling judges a step among targets so tiny that the potential cannot. If it has taken no category past its
// target, the slope is still negative whatever the targets are. Being convex, the potential has fallen all the way.
func (n *newton) isStillFalling() bool {
	z := n.z
	for _, margin := range n.others() {
		for i, ratio := range margin.Ratios {
			isShort := z[i]*(ratio-1) <= 0 || math.Abs(ratio-1) <= n.settled()
			if !isShort {
				return false
			}
		}
		z = z[len(margin.Ratios):]
	}
	return true
}

// isStillFar reports that the last steps were long. Near a true solution they shrink with the residual,
// but where the infimum is only approached, the potential decays like an exponential, and they keep their length.
func (n *newton) isStillFar() bool { return min(n.lengths[0], n.lengths[1]) > 0.3 }
