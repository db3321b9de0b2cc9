package units

import (
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/problem"
)

const (
	// levelBits is the grain of balancing: magnitudes within 2⁴ count as equal.
	levelBits = 4
	// mostExponent leaves a balanced problem's factors room in the range of float64.
	mostExponent = 900
	noEntry      = math.MaxInt32
)

// Balance chooses units in which no peak is much above 1, and the peaks near 1
// could carry uniform row and column sums. Then every block large enough to
// forbid a scaling holds an entry near 1, whatever units the input came in.
// Dividing by row and column maxima does not achieve that when there are zeros.
//
// These units are the dual solution of a transport problem: each row ships n,
// each column takes m, and a route costs minus the logarithm of its peak.
// If ctx ends, they are left unfinished.
func Balance(ctx context.Context, peaks dense.Matrix) *Units { return BalanceIn(ctx, nil, peaks) }

// BalanceIn is [Balance] in the memory of an arena.
func BalanceIn(ctx context.Context, memory *arena.Arena, peaks dense.Matrix) *Units {
	if isLevel(peaks) {
		units := uniform(memory, peaks.Rows, peaks.Cols, 0)
		units.IsBalanced = true
		return units
	}
	t := newTransport(peaks, memory)
	empty := blankLines(peaks, memory)
	for row := 0; row < t.m && empty == nil; row++ {
		for t.supply[row] > 0 && empty == nil && ctx.Err() == nil {
			empty = t.ship(row)
		}
	}
	units := t.units(memory)
	if units == nil {
		units = InRange(memory, peaks)
	}
	units.Empty = empty
	return units
}

// isLevel reports peaks that are all within two levels, and nowhere near the ends of the range.
func isLevel(peaks dense.Matrix) bool {
	greatest := linalg.MaxAbs(peaks)
	least := greatest / (1 << (2 * levelBits))
	for a := range peaks.Rows {
		for _, peak := range peaks.Row(a) {
			if peak < least {
				return false
			}
		}
	}
	return least > 0x1p-90 && greatest < 0x1p90
}

// BalanceOver is [Balance] for the peaks of a field's real form.
func BalanceOver(ctx context.Context, field embed.Field, peaks dense.Matrix) *Units {
	if field == embed.Real {
		return Balance(ctx, peaks)
	}
	moduli := dense.New(peaks.Rows/2, peaks.Cols/2)
	for i := range moduli.Rows {
		for j := range moduli.Cols {
			moduli.Set(i, j, linalg.MaxAbs(peaks.View(2*i, 2*j, 2, 2)))
		}
	}
	return Balance(ctx, moduli).Over(field)
}

// blankLines returns the block of all zero rows, or else of all zero columns, if there are any.
func blankLines(peaks dense.Matrix, memory *arena.Arena) *[2][]int {
	isUsed := [2][]bool{arena.Slice[bool](memory, peaks.Rows), arena.Slice[bool](memory, peaks.Cols)}
	for a := range peaks.Rows {
		for b, peak := range peaks.Row(a) {
			if peak > 0 {
				isUsed[problem.Left][a], isUsed[problem.Right][b] = true, true
			}
		}
	}
	rows := indices.Where(isUsed[problem.Left], false)
	if rows != nil {
		return &[2][]int{rows, indices.Range(peaks.Cols)}
	}
	cols := indices.Where(isUsed[problem.Right], false)
	if cols != nil {
		return &[2][]int{indices.Range(peaks.Rows), cols}
	}
	return nil
}

type transport struct {
	m, n           int
	cost, flow     []int32 // m x n
	supply, demand []int
	// A route's reduced cost, cost − potential[Left][row] − potential[Right][column], is
	// never negative, and is zero wherever there is flow.
	potential [2][]int

	distance [2][]int
	via      [2][]int // the column before a row on its shortest path; the row before a column
	isDone   [2][]bool
}

func repeat(memory *arena.Arena, v, n int) []int {
	list := arena.Slice[int](memory, n)
	for i := range list {
		list[i] = v
	}
	return list
}

func newTransport(peaks dense.Matrix, memory *arena.Arena) *transport {
	m, n := peaks.Rows, peaks.Cols
	t := arena.Put(memory, transport{m: m, n: n})
	t.cost = arena.Slice[int32](memory, m*n)
	t.flow = arena.Slice[int32](memory, m*n)
	t.supply = repeat(memory, n, m)
	t.demand = repeat(memory, m, n)
	for side, d := range [2]int{m, n} {
		t.potential[side] = arena.Slice[int](memory, d)
		t.distance[side] = arena.Slice[int](memory, d)
		t.via[side] = arena.Slice[int](memory, d)
		t.isDone[side] = arena.Slice[bool](memory, d)
	}
	cheapest := repeat(memory, noEntry, n)
	for a := range m {
		costs := t.cost[a*n:][:n]
		for b, peak := range peaks.Row(a) {
			costs[b] = noEntry
			if peak > 0 {
				_, exponent := math.Frexp(peak)
				costs[b] = int32(-(exponent+4096)/levelBits + 4096/levelBits)
			}
		}
		least := slices.Min(costs)
		if least != noEntry {
			t.potential[problem.Left][a] = int(least)
		}
		for b, cost := range costs {
			if cost != noEntry {
				cheapest[b] = min(cheapest[b], int(cost)-t.potential[problem.Left][a])
			}
		}
	}
	for b, cost := range cheapest {
		if cost != noEntry {
			t.potential[problem.Right][b] = cost
		}
	}
	return t
}

// ship sends supply from a row along a shortest path (Dijkstra) to a column that
// still has demand. If there is none, the rows reached have too few columns
// between them, and it returns them with the columns that they do not reach.
func (t *transport) ship(source int) *[2][]int {
	for side := range t.distance {
		clear(t.isDone[side])
		for i := range t.distance[side] {
			t.distance[side][i] = noEntry
		}
	}
	t.reach(source, 0)
	for {
		column := t.nearestColumn()
		if column < 0 {
			return &[2][]int{indices.Where(t.isDone[problem.Left], true), indices.Where(t.isDone[problem.Right], false)}
		}
		t.isDone[problem.Right][column] = true
		if t.demand[column] > 0 {
			t.augment(source, column)
			return nil
		}
		for row := range t.m {
			if !t.isDone[problem.Left][row] && t.flow[row*t.n+column] > 0 {
				t.via[problem.Left][row] = column
				t.reach(row, t.distance[problem.Right][column])
			}
		}
	}
}

func (t *transport) reach(row, distance int) {
	t.isDone[problem.Left][row] = true
	t.distance[problem.Left][row] = distance
	for column, cost := range t.cost[row*t.n:][:t.n] {
		if cost == noEntry {
			continue
		}
		through := distance + int(cost) - t.potential[problem.Left][row] - t.potential[problem.Right][column]
		if through < t.distance[problem.Right][column] {
			t.distance[problem.Right][column] = through
			t.via[problem.Right][column] = row
		}
	}
}

// nearestColumn prefers, among equals, one with demand: that ends the search.
func (t *transport) nearestColumn() int {
	nearest, least := -1, noEntry
	for column, distance := range t.distance[problem.Right] {
		isNearer := distance < least || (distance == least && nearest >= 0 && t.demand[nearest] == 0)
		if isNearer && !t.isDone[problem.Right][column] {
			nearest, least = column, distance
		}
	}
	return nearest
}

func (t *transport) augment(source, sink int) {
	for side, sign := range [2]int{1, -1} {
		for i, isDone := range t.isDone[side] {
			if isDone {
				t.potential[side][i] += sign * (t.distance[problem.Right][sink] - t.distance[side][i])
			}
		}
	}
	amount := min(t.supply[source], t.demand[sink])
	for row := t.via[problem.Right][sink]; row != source; row = t.via[problem.Right][t.via[problem.Left][row]] {
		amount = min(amount, int(t.flow[row*t.n+t.via[problem.Left][row]]))
	}
	t.supply[source] -= amount
	t.demand[sink] -= amount
	for column := sink; ; {
		row := t.via[problem.Right][column]
		t.flow[row*t.n+column] += int32(amount)
		if row == source {
			return
		}
		column = t.via[problem.Left][row]
		t.flow[row*t.n+column] -= int32(amount)
	}
}

// units turns the potentials into exponents, or returns nil if they are out of range.
func (t *transport) units(memory *arena.Arena) *Units {
	units := uniform(memory, t.m, t.n, 0)
	units.IsBalanced = true
	lowest := [2]int{slices.Min(t.potential[problem.Left]), slices.Min(t.potential[problem.Right])}
	highest := [2]int{slices.Max(t.potential[problem.Left]), slices.Max(t.potential[problem.Right])}
	const safeLevel = 100 / levelBits
	level := lowest[problem.Left] + lowest[problem.Right]
	isFlat := highest[problem.Left]+highest[problem.Right] <= level+2
	isSafe := -safeLevel < level && level < safeLevel
	if isFlat && isSafe {
		return units // near enough to balanced as it is
	}
	// Moving a scalar from one side to the other changes nothing, so centre the two alike.
	shift := (lowest[problem.Left] + highest[problem.Left] - lowest[problem.Right] - highest[problem.Right]) / 4
	for side, sign := range [2]int{-1, 1} {
		for i, potential := range t.potential[side] {
			exponent := levelBits * (potential + sign*shift)
			if exponent < -mostExponent || exponent > mostExponent {
				return nil
			}
			units.Exponents[side][i] = exponent
		}
	}
	return units
}
