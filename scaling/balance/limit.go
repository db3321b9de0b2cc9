package balance

import (
	"context"
	"fmt"
	"math"

	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// blocks describes a pattern that has a scaling only in the limit. Its rows and
// columns fall into blocks that each have one, and every entry between blocks must
// vanish. So the blocks are solved alone, which is fast, and then shifted against
// each other until those entries are below the tolerance.
type blocks struct {
	of    [2][]int32 // the block of each row and column
	count int32
	// vanishing lists the entries between blocks, by their row's block. Each leads to a lower block.
	vanishing []entry
	degree    [2][]int32 // the number of those in each row and column
}

type entry struct {
	row, col int32
	value    float64
}

// newBlocks returns nil if no entry must vanish. An entry can carry weight exactly
// when a maximum flow can be rerouted through it: when its row and column share a component.
func newBlocks(ctx context.Context, a *matrix, f *flow) *blocks {
	component, count := f.components()
	if count == 1 || ctx.Err() != nil {
		return nil
	}
	b := &blocks{of: [2][]int32{component[:a.Rows], component[a.Rows:]}, count: count}
	b.degree = [2][]int32{make([]int32, a.Rows), make([]int32, a.Cols)}
	entries := 0
	a.eachPositive(func(i, j int, _ float64) {
		if b.vanishes(i, j) {
			b.degree[0][i], b.degree[1][j], entries = b.degree[0][i]+1, b.degree[1][j]+1, entries+1
		}
	})
	if entries == 0 {
		return nil
	}
	b.vanishing = make([]entry, 0, entries)
	for _, i := range b.rowsByBlock() {
		cols, values := a.row(int(i))
		for e, j := range cols {
			if values[e] > 0 && b.vanishes(int(i), int(j)) {
				b.vanishing = append(b.vanishing, entry{i, j, values[e]})
			}
		}
	}
	return b
}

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

func (b *blocks) vanishes(i, j int) bool { return b.of[0][i] != b.of[1][j] }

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

// shifts returns, for each block, the power of two by which to multiply its rows
// and divide its columns, so that the vanishing entries take at most the given share of
// any sum. logs bounds log₂ of each factor from above.
func (b *blocks) shifts(logs [2][]float64, sums targets, share float64) []float64 {
	shifts := make([]float64, b.count)
	for _, e := range b.vanishing {
		room := share * min(sums[0][e.row]/float64(b.degree[0][e.row]), sums[1][e.col]/float64(b.degree[1][e.col]))
		excess := logs[0][e.row] + math.Log2(e.value) + logs[1][e.col] - math.Log2(room)
		from, to := b.of[0][e.row], b.of[1][e.col]
		shifts[from] = min(shifts[from], shifts[to]-math.Ceil(excess))
	}
	return shifts
}

func (b *blocks) warning(kept subset, labels indices.Labels) string {
	names := func(at int) string {
		e := b.vanishing[at]
		i, j := kept.original(problem.Left, int(e.row)), kept.original(problem.Right, int(e.col))
		return fmt.Sprintf("(%s,%s)", indices.Name(i, labels[0]), indices.Name(j, labels[1]))
	}
	const start = "a scaling exists only in the limit, in which "
	if len(b.vanishing) == 1 {
		return start + "entry " + names(0) + " vanishes"
	}
	return fmt.Sprintf("%s%d entries vanish, such as %s and %s", start, len(b.vanishing), names(0), names(1))
}
