package units

import (
	"context"
	"iter"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// Fibres yields where each run along a tensor's last axis starts, and the sum of its other
// indices' exponents. The first axis has no exponents.
func Fibres(shape []int, exponents [][]int) iter.Seq2[int, int] {
	return func(yield func(at, exponent int) bool) {
		last, size := len(exponents)-1, shape[0]
		for _, axis := range exponents {
			size *= len(axis)
		}
		index := make([]int, last)
		for at := 0; at < size; at += len(exponents[last]) {
			sum := 0
			for axis, i := range index {
				sum += exponents[axis][i]
			}
			if !yield(at, sum) {
				return
			}
			advance(index, shape[1:])
		}
	}
}

// advance counts on, with the last index fastest.
func advance(index, shape []int) {
	for axis := len(index) - 1; axis >= 0; axis-- {
		if index[axis]++; index[axis] < shape[axis] {
			return
		}
		index[axis] = 0
	}
}

// OfTensor chooses exponents for each axis but the first, under which each slice has its largest
// entry near 1. That alone leaves much to the input's units when there are zeros, so unless
// those are plain, it first fits the exponents by least squares.
func OfTensor(ctx context.Context, t dense.Tensor) [][]int {
	shape, size := t.Shape[1:], len(t.Data)/t.Shape[0]
	peaks := t.Data // only magnitudes count, so a single tensor is its own
	if t.Shape[0] > 1 {
		peaks = make([]float64, size)
		for sample := range slices.Chunk(t.Data, size) {
			for at, v := range sample {
				peaks[at] = max(peaks[at], math.Abs(v))
			}
		}
	}
	exponents := make([][]float64, len(shape))
	for axis, n := range shape {
		exponents[axis] = make([]float64, n)
	}
	// adjust moves one axis's exponents to make a statistic of each slice zero, and returns the longest move.
	adjust := func(axis int, isMean bool) (longest float64) {
		sums, counts, highest := make([]float64, shape[axis]), make([]float64, shape[axis]), slices.Repeat([]float64{math.Inf(-1)}, shape[axis])
		index := make([]int, len(shape))
		for _, peak := range peaks {
			if peak != 0 {
				log, i := float64(math.Ilogb(peak)), index[axis]
				for a, j := range index {
					log += exponents[a][j]
				}
				sums[i], counts[i], highest[i] = sums[i]+log, counts[i]+1, max(highest[i], log)
			}
			advance(index, shape)
		}
		for i, move := range highest {
			if isMean {
				move = sums[i] / counts[i]
			}
			if counts[i] > 0 {
				exponents[axis][i], longest = exponents[axis][i]-move, max(longest, math.Abs(move))
			}
		}
		return longest
	}
	if !isPlain(peaks) {
		for round, longest := 0, 1.0; round < 200 && longest > 0.05 && ctx.Err() == nil; round++ {
			longest = 0
			for axis := range shape {
				longest = max(longest, adjust(axis, true))
			}
		}
		for axis := range shape {
			adjust(axis, false)
		}
	}
	return centered(exponents)
}

// isPlain reports nonzeros that are all but a few within a modest ratio, and nowhere near the ends of the range.
func isPlain(peaks []float64) bool {
	greatest, small := linalg.MaxAbs(dense.FromSlice(1, len(peaks), peaks)), 0
	for _, peak := range peaks {
		if peak != 0 && math.Abs(peak) < 0x1p-20*greatest {
			small++
		}
	}
	return greatest > 0x1p-100 && greatest < 0x1p100 && small <= len(peaks)>>16
}

// centered rounds the exponents. A scalar may move between the axes, so it gives their ranges one middle.
func centered(exponents [][]float64) [][]int {
	var mean float64
	for _, axis := range exponents {
		mean += (slices.Min(axis) + slices.Max(axis)) / 2 / float64(len(exponents))
	}
	rounded := make([][]int, len(exponents))
	for a, axis := range exponents {
		middle := (slices.Min(axis) + slices.Max(axis)) / 2
		for _, e := range axis {
			rounded[a] = append(rounded[a], int(math.Round(e-middle+mean)))
		}
	}
	return rounded
}
