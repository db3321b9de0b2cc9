package kronecker

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// centered is k samples, taken apart into a mean and the deviations from it. It holds no copy of them.
type centered struct {
	mean array.Table
	// deviations has the same Gram sums as the samples less their exact mean.
	deviations array.Input

	// The rest is nil if the mean is taken to be zero.
	differences array.Samples // X_i − X_1: they span what the deviations do, and are exact for ties
	shift       array.Samples // √k·δ, where δ is the exact mean less the rounded one
}

func aroundZero(samples array.Input, memory *arena.Arena) centered {
	return centered{mean: array.Table(memory.Matrix(1, samples.Width())), deviations: samples}
}

// aroundTheMean takes k − 1 orthonormal contrasts for the deviations. Subtracting the mean would leave a k-th
// sample of pure rounding error, which could hide that there are too few. With D_i = X_i − X_1 and their mean D,
// the reflection that takes (1, …, 1) to the first axis gives
//
//	Z_i = D_i − D·√k/(√k + 1),    for i = 2..k.
//
// Working from the first sample keeps a large common offset out of every sum.
func aroundTheMean(samples array.Input, memory *arena.Arena) (centered, error) {
	k := float64(samples.Len())
	width := samples.Width()
	origin := memory.Matrix(1, width)
	samples.Read(origin, 0)
	differences := arena.Put(memory, contrasts{samples: samples.Samples, origin: origin})
	offset, peaks := survey(differences, len(samples.Peaks.Data), 1/k, memory)
	isInRange := linalg.MaxAbs(peaks) <= math.MaxFloat64/2
	if !isInRange {
		return centered{}, ending.Invalid("the differences between samples are outside the range of float64")
	}

	mean, shift := memory.Matrix(1, width), memory.Matrix(1, width)
	for j, v := range origin.Data {
		mean.Data[j], shift.Data[j] = precise.TwoSum(offset.Data[j], v)
	}
	linalg.Scale(shift, math.Sqrt(k))
	linalg.Scale(offset, math.Sqrt(k)/(math.Sqrt(k)+1))

	deviations := samples
	deviations.Samples = arena.Put(memory, contrasts{samples: samples.Samples, origin: origin, offset: offset})
	deviations.Peaks.Data = peaks.Data // |Z_i| is at most twice these, and is zero where they are
	return centered{array.Table(mean), deviations, differences, arena.Put(memory, array.Table(shift))}, nil
}

// survey returns the weighted sum of the differences, and their largest magnitude at each of size positions.
func survey(differences *contrasts, size int, weight float64, memory *arena.Arena) (sum, peaks dense.Matrix) {
	width := differences.origin.Cols
	sum = memory.Matrix(1, width)
	peaks = memory.Matrix(1, size)
	room := memory.Matrix(max(1, min(differences.Len(), chunks.Entries/width)), width)
	for first := 0; first < differences.Len(); first += room.Rows {
		table := room.View(0, 0, min(room.Rows, differences.Len()-first), width)
		differences.Read(table, first)
		for i := range table.Rows {
			linalg.AddScaled(sum, weight, table.View(i, 0, 1, width))
		}
		for at := 0; at < len(table.Data); at += size {
			inspect.RaisePeaks(peaks.Data, table.Data[at:])
		}
	}
	return sum, peaks
}

// contrasts are (X_i − origin) − offset for i = 2..k. An empty offset is zero.
type contrasts struct {
	samples        array.Samples
	origin, offset dense.Matrix
}

func (c *contrasts) Len() int { return c.samples.Len() - 1 }

func (c *contrasts) Read(dst dense.Matrix, first int) {
	c.samples.Read(dst, first+1)
	for i := range dst.Rows {
		row := dst.View(i, 0, 1, dst.Cols)
		linalg.AddScaled(row, -1, c.origin)
		if c.offset.Rows > 0 {
			linalg.AddScaled(row, -1, c.offset)
		}
	}
}
