package units

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
)

// Choose returns units for samples of any shape, given their largest magnitude at each position.
//
// [Balance] is exact for two axes that can be balanced. Otherwise it leaves something to the units
// that the input came in, so a least-squares fit first forgets those. Then each axis is balanced against the longest.
func Choose(ctx context.Context, field embed.Field, peaks dense.Tensor, w *linalg.Workspace) *Units {
	memory := arena.Of(w)
	var u *Units
	if len(peaks.Shape) == 2 {
		u = BalanceIn(ctx, memory, dense.FromSlice(peaks.Shape[0], peaks.Shape[1], peaks.Data))
	} else {
		u = NoneIn(memory, embed.Real, peaks.Shape)
	}
	isSettled := len(peaks.Shape) == 2 && u.Empty == nil
	if isSettled || isPlain(peaks.Data) || ctx.Err() != nil {
		return u.Over(field)
	}
	f := newFit(peaks.Shape, memory)
	for index, peak := range nonzeros(peaks, memory) {
		f.add(index, peak)
	}
	u.Exponents = f.solve(ctx, w)
	longest := slices.Index(peaks.Shape, slices.Max(peaks.Shape))
	for axis := range peaks.Shape {
		if axis != longest {
			u.balancePair(ctx, memory, peaks, axis, longest)
		}
	}
	u.center()
	return u.Over(field)
}

// isPlain reports nonzeros that are all but a few within a modest ratio, and nowhere near the ends of the range.
func isPlain(peaks []float64) bool {
	greatest := linalg.MaxAbs(dense.FromSlice(1, len(peaks), peaks))
	small := 0
	for _, peak := range peaks {
		if peak != 0 && peak < 0x1p-20*greatest {
			small++
		}
	}
	isInRange := greatest == 0 || (greatest > 0x1p-100 && greatest < 0x1p100)
	return isInRange && small <= len(peaks)>>16
}

// balancePair balances two axes against each other, by the largest peak over all the other indices.
func (u *Units) balancePair(ctx context.Context, memory *arena.Arena, peaks dense.Tensor, first, second int) {
	rows, cols := peaks.Shape[first], peaks.Shape[second]
	logs := repeat(memory, math.MinInt, rows*cols)
	for index, peak := range nonzeros(peaks, memory) {
		at := index[first]*cols + index[second]
		logs[at] = max(logs[at], math.Ilogb(peak)+exponentAt(u.Exponents, index))
	}
	highest := slices.Max(logs)
	pair := memory.Matrix(rows, cols)
	for at, log := range logs {
		if log != math.MinInt {
			pair.Data[at] = PowerOfTwo(max(log-highest, -1000))
		}
	}
	balanced := BalanceIn(ctx, memory, pair).Exponents
	for i, exponent := range balanced[0] {
		u.Exponents[first][i] += exponent - highest
	}
	for j, exponent := range balanced[1] {
		u.Exponents[second][j] += exponent
	}
}

// center gives the ranges of all axes one middle. Moving a scalar from one axis to another changes nothing.
func (u *Units) center() {
	middle := func(exponents []int) int { return (slices.Min(exponents) + slices.Max(exponents)) / 2 }
	rest := 0
	for _, exponents := range u.Exponents {
		rest += middle(exponents)
	}
	for axis, exponents := range u.Exponents {
		share := rest / (len(u.Exponents) - axis)
		rest -= share
		shift := share - middle(exponents)
		for i := range exponents {
			exponents[i] += shift
		}
	}
}

func exponentAt(exponents [][]int, index []int) (sum int) {
	for axis, i := range index {
		sum += exponents[axis][i]
	}
	return sum
}

// nonzeros yields each nonzero of t with its index, which is good until the next.
func nonzeros(t dense.Tensor, memory *arena.Arena) iter.Seq2[[]int, float64] {
	return func(yield func([]int, float64) bool) {
		index := arena.Slice[int](memory, len(t.Shape))
		for _, v := range t.Data {
			if v != 0 && !yield(index, v) {
				return
			}
			advance(index, t.Shape)
		}
	}
}

// advance counts on, with the last index fastest.
func advance(index, shape []int) {
	for axis := len(index) - 1; axis >= 0; axis-- {
		index[axis]++
		if index[axis] < shape[axis] {
			return
		}
		index[axis] = 0
	}
}
