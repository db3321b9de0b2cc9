package flow

import (
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// Obstacle is a proof that no scaling exists: rows whose entries all lie in columns with a smaller total.
type Obstacle struct {
	Lines  [2][]int
	Totals [2]float64
}

// Analysis is what a maximum flow shows.
type Analysis struct {
	// Obstacle, unless nil, proves that there is no scaling.
	Obstacle *Obstacle
	// Blocks are those that the matrix falls into, if there are several and no obstacle.
	Blocks *Blocks
	// Unserved is the greatest share of a line's target that the flow leaves out. Without an obstacle,
	// that is rounding, unless the target is so small that the line's own obstacle is lost in the total.
	Unserved float64
}

// Analyse takes a matrix with an entry in each line, and positive targets. If ctx ends, its result means nothing.
func Analyse(ctx context.Context, a *cells.Input, targets [2][]float64) Analysis {
	amounts := flowAmounts(targets, a.Memory)
	unit := amounts[0][0] / targets[0][0]
	f := maximumFlow(ctx, a, a.Memory.Clone(amounts[0]), a.Memory.Clone(amounts[1]))
	if ctx.Err() != nil {
		return Analysis{}
	}
	obstacle := f.obstacle(targets)
	if obstacle != nil {
		return Analysis{Obstacle: obstacle}
	}
	// Sums such as 0.1 + 0.2 and 0.3 are meant to be equal; the flow between them is rounding.
	noise := 64 * precise.Epsilon * cells.Total(targets[0])
	for j, at := range f.first {
		for ; at != none; at = f.shipments[at].next {
			s := &f.shipments[at]
			if s.amount/unit < min(noise, 1e-10*targets[0][s.row], 1e-10*targets[1][j]) {
				s.amount = 0
			}
		}
	}
	return Analysis{Blocks: newBlocks(ctx, a, f), Unserved: f.unserved(amounts)}
}

func (f *flow) unserved(amounts [2][]float64) (share float64) {
	for side, rests := range [2][]float64{f.supply, f.demand} {
		for i, rest := range rests {
			if rest > 0 {
				share = max(share, rest/amounts[side][i])
			}
		}
	}
	return share
}

// flowAmounts makes the totals agree. Uniform targets become integers, which makes the flow exact.
func flowAmounts(targets [2][]float64, memory *arena.Arena) [2][]float64 {
	rows, columns := targets[0], targets[1]
	if slices.Min(rows) == slices.Max(rows) && slices.Min(columns) == slices.Max(columns) {
		m, n := len(rows), len(columns)
		return [2][]float64{memory.Repeat(float64(n), m), memory.Repeat(float64(m), n)}
	}
	demand := memory.Floats(len(columns))
	ratio := cells.Total(rows) / cells.Total(columns)
	for j, target := range columns {
		demand[j] = ratio * target
	}
	return [2][]float64{rows, demand}
}

// obstacle takes what the rows with supply left can reach, and checks it against the targets.
func (f *flow) obstacle(targets [2][]float64) *Obstacle {
	var o Obstacle
	memory := f.a.Memory
	for side, levels := range [2][]int32{f.level[:f.a.Rows], f.level[f.a.Rows:]} {
		reached := memory.Floats(len(levels))[:0]
		for i, level := range levels {
			if level != none {
				reached = append(reached, targets[side][i])
			}
		}
		o.Totals[side] = cells.Total(reached)
	}
	slack := 8*precise.Epsilon + math.Abs(cells.Total(targets[0])/cells.Total(targets[1])-1)
	if o.Totals[0] <= o.Totals[1]*(1+slack) {
		return nil
	}
	return f.withLines(o)
}

// withLines lists the rows and columns that were reached.
func (f *flow) withLines(o Obstacle) *Obstacle {
	for node, level := range f.level {
		switch {
		case level == none:
		case node < f.a.Rows:
			o.Lines[0] = append(o.Lines[0], node)
		default:
			o.Lines[1] = append(o.Lines[1], node-f.a.Rows)
		}
	}
	return &o
}
