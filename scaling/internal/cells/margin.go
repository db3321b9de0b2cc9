package cells

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Margin is one way to put the cells into categories. Each category has a positive target and a factor
//
//	Scales[i]·2^Exponents[i],
//
// whose logarithm is its potential. That is the factor's only form, so no range of it is special.
type Margin struct {
	Targets []float64
	Total   float64 // of the targets
	// Scales multiply the working copy, which has absorbed the Exponents.
	Scales, Exponents []float64
	// Ratios has each category's sum over its target.
	Ratios []float64

	anchors []float64 // the size of each scale for which the working copy was formed
	view    problem.Factor

	// An easy solve needs none of these, so each is made on demand.
	shares, roots, logs, peaks []float64
	memory                     *arena.Arena
}

// reach is how far a scale may move, at once or in all, before the working copy may have lost what matters.
const (
	reachExponent         = 200
	reach         float64 = 1 << reachExponent
)

// NewMargin starts with factors of 1.
func NewMargin(targets []float64, memory *arena.Arena) *Margin {
	n := len(targets)
	m := arena.New[Margin](memory)
	m.Targets = targets
	m.Total = Total(targets)
	m.Scales = memory.Repeat(1, n)
	m.Exponents = memory.Floats(n)
	m.Ratios = memory.Floats(n)
	m.anchors = memory.Repeat(1, n)
	m.memory = memory
	m.view.Matrix = dense.Matrix{Rows: 1, Cols: n, Stride: n, Data: m.Scales}
	m.view.Exponents = m.Exponents
	return m
}

// Total adds with compensation, so that its error does not grow with the length.
func Total(numbers []float64) float64 {
	var sum, lost float64
	for _, v := range numbers {
		var rest float64
		sum, rest = precise.TwoSum(sum, v)
		lost += rest
	}
	return sum + lost
}

// Shares returns each target over the total.
func (m *Margin) Shares() []float64 {
	if m.shares == nil {
		m.shares = m.memory.Floats(len(m.Targets))
		for i, target := range m.Targets {
			m.shares[i] = target / m.Total
		}
	}
	return m.shares
}

// Roots returns the square roots of the targets.
func (m *Margin) Roots() []float64 {
	if m.roots == nil {
		m.roots = m.memory.Floats(len(m.Targets))
		for i, target := range m.Targets {
			m.roots[i] = math.Sqrt(target)
		}
	}
	return m.roots
}

// potentials returns the logarithm of each factor, in a list that the next call overwrites.
func (m *Margin) potentials() []float64 {
	if m.logs == nil {
		m.logs = m.memory.Floats(len(m.Targets))
	}
	for i := range m.logs {
		m.logs[i] = m.Factor(i).Log()
	}
	return m.logs
}

// View returns the factors as the loop keeps them. It shares their memory.
func (m *Margin) View() *problem.Factor { return &m.view }

// Factor returns that of category i.
func (m *Margin) Factor(i int) Wide { return Widen(m.Scales[i], m.Exponents[i]) }

// SetFactor keeps the exponent if it can. Otherwise the margin has strayed.
func (m *Margin) SetFactor(i int, w Wide) {
	m.Scales[i] = ldexp(w.Fraction, w.Exponent-m.Exponents[i])
	if !isWithinReach(m.Scales[i] / m.anchors[i]) {
		m.Scales[i], m.Exponents[i] = w.Fraction, w.Exponent
		m.anchors[i] = 0
	}
}

// Update takes a step on every category.
func (m *Margin) Update(omega float64) {
	ratios := m.Ratios
	scales := m.Scales[:len(ratios)]
	for i, ratio := range ratios {
		scales[i], ratios[i] = stepped(scales[i], ratio, omega)
	}
}

// stepped brings a ratio r to 1 − (ω − 1)(r − 1). That is nearer to 1, so for ω ≤ 1.5 it lowers the potential's
// term r − log r. Far from 1, overshooting gains nothing. A lost category is left alone.
func stepped(scale, ratio, omega float64) (newScale, newRatio float64) {
	var goal float64
	switch {
	case ratio > 1/reach && ratio < 2:
		goal = omega - (omega-1)*ratio
	case ratio >= 2 && ratio < reach:
		goal = 2 - omega
	default:
		return scale, ratio
	}
	return scale * (goal / ratio), goal
}

// IsLost reports a sum so far from its target that underflow or overflow may have spoilt it.
func (m *Margin) IsLost(i int) bool { return !isWithinReach(m.Ratios[i]) }

// HasStrayed reports that the working copy should be rebuilt.
func (m *Margin) HasStrayed() bool {
	// The bits of a positive number rise by 2⁵² each time that it doubles.
	// Those of 0 and of NaN are far from any anchor's.
	const reachInBits = reachExponent << 52
	var farthest uint64
	anchors := m.anchors[:len(m.Scales)]
	for i, scale := range m.Scales {
		farthest = max(farthest, math.Float64bits(scale)-math.Float64bits(anchors[i])+reachInBits)
	}
	return farthest >= 2*reachInBits
}

func isWithinReach(ratio float64) bool { return ratio > 1/reach && ratio < reach }

// Rebase moves powers of two between the scales and the exponents, so that each scale is about 2^anchor(target).
func (m *Margin) Rebase(anchor func(target float64) float64) {
	for i, target := range m.Targets {
		factor, exponent := m.Factor(i), anchor(target)
		m.Scales[i] = ldexp(factor.Fraction, exponent)
		m.Exponents[i] = factor.Exponent - exponent
		m.anchors[i] = ldexp(1, exponent)
	}
}

// Residual returns the largest relative error of a sum, given each sum over its target. It is never NaN.
func Residual(ratios []float64) float64 {
	var bits uint64 // a magnitude sorts like its bits, with NaN on top, and integers need no branch
	for _, ratio := range ratios {
		bits = max(bits, math.Float64bits(ratio-1)&^(1<<63))
	}
	worst := math.Float64frombits(bits)
	if math.IsNaN(worst) {
		return math.Inf(1)
	}
	return worst
}
