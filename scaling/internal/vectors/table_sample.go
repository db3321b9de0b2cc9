package vectors

import (
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/units"
)

// sampleSize returns the most rows in a sample of a table with n columns.
func sampleSize(n int) int { return max(256, 2*n) }

func (t *Table) sampleRows() int { return min(len(t.Rows), sampleSize(t.Dim())) }

// sample returns the magnitudes in some evenly spaced rows.
func (t *Table) sample() dense.Matrix {
	sample := t.memory.Matrix(t.sampleRows(), t.Dim())
	for s := range sample.Rows {
		t.measure(sample.Row(s), t.sampled(s, sample.Rows))
	}
	return sample
}

// sampled returns number s among count evenly spaced rows of X.
func (t *Table) sampled(s, count int) []float64 {
	k := len(t.Rows)
	if count < k {
		s = int(int64(s) * int64(k) / int64(count))
	}
	return t.X.Data[t.Rows[s]*t.X.Stride:][:t.X.Cols]
}

// isEven reports a sample of ordinary size in which no row or column is more than half small, beside each row's
// largest. A block that forbids a scaling takes more than half of the rows or of the columns, so none is small here.
func (t *Table) isEven() bool {
	n, count := t.Dim(), t.sampleRows()
	inColumn := arena.Slice[int](t.memory, n)
	sizes := t.memory.Floats(n)
	for s := range count {
		row := t.sampled(s, count)
		least, greatest := t.extremes(row)
		peak := exponent(greatest)
		if !isOrdinary(peak) {
			return false
		}
		level := units.PowerOfTwo(peak + small)
		if least >= level {
			continue
		}
		t.measure(sizes, row)
		inRow := 0
		for j, size := range sizes {
			if size < level {
				inRow++
				inColumn[j]++
			}
		}
		if 2*inRow > n {
			return false
		}
	}
	return 2*slices.Max(inColumn) <= count
}

// extremes returns the least and the greatest magnitude in a row of X less the centre.
func (t *Table) extremes(row []float64) (least, greatest float64) {
	point, low := t.Point[:len(row)], t.Low[:len(row)]
	var lowest, highest uint64 = math.MaxUint64, 0 // without its sign, a float64 sorts like its bits
	for j, v := range row {
		bits := math.Float64bits(v-point[j]-low[j]) << 1
		lowest = min(lowest, bits)
		highest = max(highest, bits)
	}
	return math.Float64frombits(lowest >> 1), math.Float64frombits(highest >> 1)
}

// measure sets sizes to the magnitudes in a row of X less the centre. That of a complex entry is its larger part.
func (t *Table) measure(sizes, row []float64) {
	clear(sizes)
	for j, v := range row {
		size := math.Abs(v - t.Point[j] - t.Low[j])
		if size > sizes[t.column(j)] {
			sizes[t.column(j)] = min(size, math.MaxFloat64)
		}
	}
}
