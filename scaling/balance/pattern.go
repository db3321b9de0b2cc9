package balance

import (
	"context"
	"fmt"

	"github.com/opscale/opscale/internal/advice"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/flow"
	"github.com/opscale/opscale/scaling/internal/forest"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// pattern is what the zeros of a matrix say of its scaling. A flow finds that out, but only on demand.
type pattern struct {
	input     *cells.Input
	targets   targets
	tolerance float64
	// hasPlainTargets says that they are all moderate.
	hasPlainTargets bool

	isAnalysed bool
	verdict    problem.Verdict
	obstacle   *flow.Obstacle // one of its lists is empty for lines of zeros
	blocks     *flow.Blocks   // nil for a single block
}

// newPattern settles what the survey shows already.
func newPattern(a *cells.Input, sums targets, tolerance float64) *pattern {
	p := arena.Put(a.Memory, pattern{input: a, targets: sums, tolerance: tolerance})
	p.hasPlainTargets = cells.AreModerate(sums[0]) && cells.AreModerate(sums[1])
	if a.IsFull() {
		p.isAnalysed = true
		p.verdict.Answer = problem.Possible
		return p
	}
	for side, isUsed := range a.IsUsed {
		empty := indices.Where(isUsed, false)
		if empty != nil && p.obstacle == nil {
			p.obstacle = &flow.Obstacle{}
			p.obstacle.Lines[side] = empty
		}
	}
	return p
}

// analyse runs the flow, unless it has been run.
func (p *pattern) analyse(ctx context.Context) {
	if p.isAnalysed {
		return
	}
	found := flow.Analyse(ctx, p.input, p.targets)
	p.isAnalysed = ctx.Err() == nil
	if !p.isAnalysed {
		return
	}
	if found.Obstacle != nil {
		p.obstacle = found.Obstacle
		p.verdict.Answer = problem.Impossible
		return
	}

	// A target below ε times the total can go unserved in the flow, or end up in a block
	// of its own. Then the solver must judge for itself, and in the second case takes the matrix whole.
	areBlocksSound := found.Blocks == nil || found.Blocks.HaveEqualTotals(p.targets, p.tolerance/2)
	if areBlocksSound {
		p.blocks = found.Blocks
	}
	if areBlocksSound && found.Unserved <= p.tolerance/2 {
		p.verdict.Answer = problem.Possible
	} else {
		p.verdict = problem.Against(false, "some targets are so small beside the total "+
			"that float64 cannot tell whether the zeros leave room for them")
	}
}

func (p *pattern) hasVanishing() bool { return p.blocks != nil && p.blocks.Vanishing > 0 }

// isExtreme reports numbers whose factors may fit in float64 only if each block chooses its own free scalar.
func (p *pattern) isExtreme() bool {
	ends := []float64{p.input.Least, p.input.Greatest}
	isModerate := cells.AreModerate(ends) && p.hasPlainTargets
	return p.input.Reg == 0 && !isModerate
}

// isProvedBy reports that an answer shows an exact scaling to exist. Its errors can be moved away along a spanning
// tree of entries that each exceed their total, so every entry can stay positive. A few rows often give that tree.
func (p *pattern) isProvedBy(r *Result, totalError float64) bool {
	a := p.input
	groups, apart := forest.NewGroups(a.Rows+a.Cols, a.Memory), a.Rows+a.Cols-1
	join := func(i int, isThorough bool) {
		cols, values := a.Row(i)
		for e, j := range cols {
			row, column := int32(i), int32(a.Rows)+j
			if groups.AreSiblings(row, column) || r.Entry(i, int(j), values[e]) <= totalError {
				continue
			}
			if groups.Join(row, column) {
				apart--
			}
			if !isThorough {
				return
			}
		}
	}
	for i := range a.Rows {
		join(i, false)
	}
	for _, stride := range []int{64, 8, 1} {
		for i := 0; i < a.Rows && apart > 0; i += stride {
			join(i, true)
		}
	}
	return apart == 0
}

// refusal ends a solve on the obstacle.
func (p *pattern) refusal(r *Result, kept subset, options *Options) error {
	r.Fault = kept.fault(p.obstacle.Lines)
	labels := indices.Labels(options.Labels)
	rows, columns := labels.Rows(r.Fault.Rows...), labels.Columns(r.Fault.Columns...)
	var reason string
	switch {
	case r.Fault.Columns == nil:
		reason = rows + agreeing(r.Fault.Rows, " is zero", " are zero")
	case r.Fault.Rows == nil:
		reason = columns + agreeing(r.Fault.Columns, " is zero", " are zero")
	default:
		reason = fmt.Sprintf("%s %s only %s, and must sum to %.15g where there is room for %.15g",
			rows, agreeing(r.Fault.Rows, "reaches", "reach"), columns, p.obstacle.Totals[0], p.obstacle.Totals[1])
	}
	if !kept.isWhole() {
		reason += ", leaving out the rows and columns whose target is 0"
	}
	err := ending.Impossible(&r.Report, options.Method, reason)
	return ending.Advised(scaling.NotScalable, err, p.remedies(kept)...)
}

func agreeing(lines []int, one, many string) string {
	if len(lines) == 1 {
		return one
	}
	return many
}

// remedies names the options that may help.
func (p *pattern) remedies(kept subset) (remedies []advice.Remedy) {
	a := p.input
	isEmpty := p.obstacle.Lines[0] == nil || p.obstacle.Lines[1] == nil
	if isEmpty && kept.isWhole() && a.Entries > 0 {
		remedies = append(remedies, advice.Remedy{Option: "SkipEmpty", Effect: "leaves out empty rows and columns"})
	}
	mayHaveUnderflowed := a.Reg == 0 && (a.Least < 1e-100 || isEmpty)
	if mayHaveUnderflowed {
		const effect = "takes C itself, if the zeros are exp(-C/reg) underflowing"
		remedies = append(remedies, advice.Remedy{Option: "Regularization", Effect: effect})
	}
	return remedies
}

// limitWarning names entries that vanish.
func (p *pattern) limitWarning(kept subset, labels indices.Labels) string {
	var names []string
	for _, e := range p.blocks.Examples {
		i, j := kept.original(0, e[0]), kept.original(1, e[1])
		names = append(names, fmt.Sprintf("(%s,%s)", indices.Name(i, labels[0]), indices.Name(j, labels[1])))
	}
	const start = "a scaling exists only in the limit, in which "
	if p.blocks.Vanishing == 1 {
		return start + "entry " + names[0] + " vanishes"
	}
	return fmt.Sprintf("%s%d entries vanish, such as %s and %s", start, p.blocks.Vanishing, names[0], names[1])
}
