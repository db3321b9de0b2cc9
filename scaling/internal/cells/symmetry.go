package cells

import (
	"math"
	"math/bits"
	"sync/atomic"

	"github.com/opscale/opscale/internal/arena"
)

// IsSymmetric compares a hash of the two triangles, which needs no transposed copy. A
// collision could only keep a solve from converging, since the answer is checked against the input.
func (a *Input) IsSymmetric() bool {
	if a.Rows != a.Cols {
		return false
	}
	if d, isDense := a.rows.(*denseRows); isDense {
		for j := range d.Cols { // most dense matrices show at once that they are not
			if d.Data[j] != d.Data[j*d.Stride] {
				return false
			}
		}
	}
	h := arena.New[hashing](a.Memory)
	h.input = a
	a.Bands.Each(nil, h)
	return h.difference.Load() == 0
}

type hashing struct {
	input      *Input
	difference atomic.Uint64
}

func (h *hashing) Visit(first, end int, _ []float64) {
	var sum uint64
	for i := first; i < end; i++ {
		sum += h.input.hashRow(i)
	}
	h.difference.Add(sum)
}

// hashRow adds up a hash of each entry and its place, whose sign changes with the triangle.
func (a *Input) hashRow(i int) (sum uint64) {
	const valueKey, placeKey = 0xa0761d6478bd642f, 0xe7037ed1a0b428db
	cols, values := a.Row(i)
	values = values[:len(cols)]
	absent := a.Absent
	for e, j := range cols {
		v := values[e]
		if v != absent {
			high, low := bits.Mul64(math.Float64bits(v+0)^valueKey, uint64(i+int(j))^placeKey)
			sum += (high ^ low) * uint64(i-int(j))
		}
	}
	return sum
}
