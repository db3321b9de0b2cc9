package balance

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// blocks describes a pattern whose rows and columns fall into blocks that each have a scaling. Any entry
// between blocks must vanish, and then a scaling exists only in the limit. So the blocks are solved
// alone, which is fast, and then shifted against each other until those entries are below the tolerance.
// A nil *blocks is a single block.
type blocks struct {
	of    [2][]int32 // the block of each row and column; a vanishing entry leads from its row's to a lower one
	count int32

	degree    [2][]int32 // the number of vanishing entries in each row and column
	vanishing int
	examples  [][2]int // the first two
}

// newBlocks uses that an entry can carry weight exactly when a maximum flow can be
// rerouted through it: when its row and column share a component.
func newBlocks(ctx context.Context, a *matrix, f *flow) *blocks {
	component, count := f.components()
	if count == 1 || ctx.Err() != nil {
		return nil
	}
	b := &blocks{of: [2][]int32{component[:a.Rows], component[a.Rows:]}, count: count}
	b.degree = [2][]int32{make([]int32, a.Rows), make([]int32, a.Cols)}
	a.eachEntry(func(i, j int, _ float64) {
		if b.vanishes(i, j) {
			if b.degree[0][i], b.degree[1][j], b.vanishing = b.degree[0][i]+1, b.degree[1][j]+1, b.vanishing+1; b.vanishing <= 2 {
				b.examples = append(b.examples, [2]int{i, j})
			}
		}
	})
	return b
}

func (b *blocks) vanishes(i, j int) bool { return b != nil && b.of[0][i] != b.of[1][j] }

func (b *blocks) hasVanishing() bool { return b != nil && b.vanishing > 0 }

// rowsByBlock orders the rows by a counting sort, which is too quick to need interrupting.
func (b *blocks) rowsByBlock() []int32 {
	next, rows := make([]int32, b.count+1), make([]int32, len(b.of[0]))
	for _, block := range b.of[0] {
		next[block+1]++
	}
	for block := range b.count {
		next[block+1] += next[block]
	}
	for i, block := range b.of[0] {
		rows[next[block]] = int32(i)
		next[block]++
	}
	return rows
}

// haveEqualTotals reports that each block's row sums and column sums agree.
func (b *blocks) haveEqualTotals(sums targets, tolerance float64) bool {
	totals := [2][]float64{make([]float64, b.count), make([]float64, b.count)}
	for side, of := range b.of {
		for i, block := range of {
			totals[side][block] += sums[side][i]
		}
	}
	slack := tolerance + float64(len(sums[0])+len(sums[1]))*precise.Epsilon
	for block, rows := range totals[0] {
		if math.Abs(rows-totals[1][block]) > slack*rows {
			return false
		}
	}
	return true
}

// shift multiplies each block's rows by a power of two and divides its columns by it, so that the vanishing
// entries take at most the given share of any sum. Each block is lowered as little as it must be: from
// where it is, or if fromTop, from as high as its factors fit in float64.
func (b *blocks) shift(a *matrix, x [2][]wide, sums targets, share float64, fromTop bool) {
	if b == nil {
		return
	}
	shifts := make([]float64, b.count)
	if fromTop {
		shifts = slices.Repeat([]float64{math.Inf(1)}, len(shifts))
		for side, sign := range signs {
			for i, block := range b.of[side] {
				shifts[block] = min(shifts[block], widest-sign*x[side][i].exponent)
			}
		}
	}
	for _, i := range b.rowsByBlock() {
		cols, values := a.row(int(i))
		for e := 0; e < len(cols) && b.degree[0][i] > 0; e++ {
			if j := cols[e]; values[e] != a.absent && b.vanishes(int(i), int(j)) {
				room := share * min(sums[0][i]/float64(b.degree[0][i]), sums[1][j]/float64(b.degree[1][j]))
				excess := x[0][i].exponent + x[1][j].exponent + (a.log(values[e])-logOf(room))/math.Ln2
				from, to := b.of[0][i], b.of[1][j]
				shifts[from] = min(shifts[from], shifts[to]-math.Ceil(excess))
			}
		}
	}
	for side, sign := range signs {
		for i, block := range b.of[side] {
			x[side][i].exponent += sign * shifts[block]
		}
	}
}

func (b *blocks) warning(kept subset, labels indices.Labels) string {
	var names []string
	for _, e := range b.examples {
		i, j := kept.original(problem.Left, e[0]), kept.original(problem.Right, e[1])
		names = append(names, fmt.Sprintf("(%s,%s)", indices.Name(i, labels[0]), indices.Name(j, labels[1])))
	}
	const start = "a scaling exists only in the limit, in which "
	if b.vanishing == 1 {
		return start + "entry " + names[0] + " vanishes"
	}
	return fmt.Sprintf("%s%d entries vanish, such as %s and %s", start, b.vanishing, names[0], names[1])
}
