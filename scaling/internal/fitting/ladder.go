package fitting

import (
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/loop"
)

// ladder solves a matrix roughly for the entries a^θ, from a θ at which they are all alike, and multiplies θ by 4
// at a time. The potentials grow in proportion, so each rung starts near its end. For a cost, that is a falling
// regularization.
type ladder struct {
	matrix *cells.Matrix
	looks  int
	depth  float64   // how far the potentials may have to go
	below  []float64 // the columns' potentials on the rung before
	moves  []float64 // and from there to the next
}

const (
	shallowDepth = 150 // Newton's steps cover this by themselves
	firstDepth   = 10  // that of the lowest rung
	rungGrowth   = 4
)

// isColdCost reports the start of a cost. That needs its exponentials taken anyway, so a ladder adds little.
func (m *method) isColdCost() bool {
	return m.ladder != nil && m.state.Iterations == 0 && m.ladder.matrix.Input.Reg != 0 && !m.IsWarm()
}

// isDue looks at the depth of the entries, if there is reason to. A very deep one most likely stands for "never",
// and a θ that made it count would cost the logarithms their digits. But each look goes deeper than the last.
func (l *ladder) isDue(hasReason bool) bool {
	if l == nil || !hasReason || l.matrix.Input.Range() <= shallowDepth {
		return false
	}
	limit := 1e6 * math.Pow(100, float64(min(l.looks, 4)))
	l.looks++
	l.depth = min(l.matrix.Depth(limit), l.matrix.Input.Range())
	return l.depth > shallowDepth
}

// climb counts as one iteration. If it is interrupted, the answer is the best iterate before it.
func (m *method) climb(ctx context.Context) *loop.Stop {
	const mostSteps = 100
	l := m.ladder
	stop := m.ask(ctx)
	if stop != nil {
		return stop
	}
	goal := min(0.05, m.state.Running/8)
	rungs := int(math.Ceil(math.Log(l.depth/firstDepth) / math.Log(rungGrowth)))
	for rung := rungs; rung >= 0 && ctx.Err() == nil; rung-- {
		l.mount(rung, rungs-rung)
		m.state.Passes++
		m.isExact = true
		m.keepUp()
		for step := 0; rung > 0 && step < mostSteps && m.state.Running > goal && ctx.Err() == nil; step++ {
			stop = m.advance(ctx)
			if stop != nil {
				return stop
			}
		}
	}
	err := ctx.Err()
	if err != nil {
		return &loop.Stop{Status: loop.Canceled, Cause: err}
	}
	m.level = math.Inf(1)
	m.mirror.forget()
	return nil
}

// mount poses a rung, counted from the top. At θ = 0 the columns' factors are their targets.
// From there, each rung continues the line through the potentials of the two below it.
func (l *ladder) mount(rung, climbed int) {
	rows, columns := l.matrix.Margins()[0], l.matrix.Margins()[1]
	if l.below == nil {
		l.below = l.matrix.Input.Memory.Floats(len(columns.Targets))
		l.moves = l.matrix.Input.Memory.Floats(len(columns.Targets))
	}
	if climbed == 0 {
		for j, target := range columns.Targets {
			columns.SetFactor(j, cells.Widen(target, 0))
			l.below[j] = cells.Log(target)
		}
	}
	stretch := float64(rungGrowth) // the coming rise of θ, over the last
	if climbed == 1 {
		stretch--
	}
	moves := l.moves
	for j := range moves {
		log := columns.Factor(j).Log()
		moves[j] = stretch * (log - l.below[j])
		l.below[j] = log
	}
	middle := (slices.Min(moves) + slices.Max(moves)) / 2 // the free scalar must not grow with them
	for j, move := range moves {
		columns.SetFactor(j, cells.Exp(l.below[j]+move-middle))
	}
	l.matrix.Power = math.Pow(rungGrowth, -float64(rung))
	clear(rows.Ratios) // all are lost
	cells.Rescue(l.matrix, 0)
	l.matrix.Sweep(1, 1)
}
