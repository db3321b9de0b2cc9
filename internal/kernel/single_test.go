package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func singleIntegers(rng *rand.Rand, n int) []float32 {
	x := make([]float32, n)
	for i, v := range integers(rng, n) {
		x[i] = float32(v)
	}
	return x
}

// underEachSingleShape gives the test one to three strips, of each width.
func underEachSingleShape(t *testing.T, test func(t *testing.T, s Set, rng *rand.Rand, rows, width int)) {
	underEachSet(t, func(t *testing.T, s Set, rng *rand.Rand) {
		height, lanes := s.SingleTile()
		for strips := 1; strips <= 3; strips++ {
			for vectors := 1; vectors <= SingleVectors; vectors++ {
				test(t, s, rng, strips*height, vectors*lanes)
			}
		}
	})
}

func TestLowerTimesMatchesItsDefinition(t *testing.T) {
	underEachSingleShape(t, func(t *testing.T, s Set, rng *rand.Rand, rows, width int) {
		height, _ := s.SingleTile()
		f := singleIntegers(rng, rows*rows) // what lies above the diagonal must not count
		var packed []float32
		for end := rows; end > 0; end -= height {
			for p := range end {
				for i := end - height; i < end; i++ {
					packed = append(packed, f[i*rows+p])
				}
			}
		}
		require.Len(t, packed, s.PackedLower(rows))
		x := singleIntegers(rng, rows*width+5)
		want := slices.Clone(x)
		for at := range rows * width {
			i, j := at/width, at%width
			want[at] = 0
			for p := range i + 1 {
				want[at] += f[i*rows+p] * x[p*width+j]
			}
		}
		s.LowerTimes(x, rows, width, packed)
		require.Equal(t, want, x)
	})
}

func TestAddCrossMatchesItsTwinAndAddsInFloat64(t *testing.T) {
	underEachSingleShape(t, func(t *testing.T, s Set, rng *rand.Rand, rows, width int) {
		for _, terms := range []int{0, 1, 7} {
			c := Cross{Rows: rows, Width: width, Terms: terms, ARow: rows + 1, BRow: width + 2, SumRow: width + 3}
			c.A = singleIntegers(rng, terms*c.ARow)
			c.B = singleIntegers(rng, terms*c.BRow)
			c.Sum = integers(rng, rows*c.SumRow)
			for i := range c.Sum {
				c.Sum[i] += 0x1p-40 // float32 would lose it
			}
			twin := c
			twin.Sum = slices.Clone(c.Sum)
			addCrossGo(&twin)
			s.AddCross(&c)
			require.Equal(t, twin.Sum, c.Sum)
		}
	})
}

func TestTransposeSingleMatchesItsDefinition(t *testing.T) {
	underEachSet(t, func(t *testing.T, s Set, rng *rand.Rand) {
		const rows, cols, srcRow, dstRow = 24, 16, 19, 27
		src := singleIntegers(rng, rows*srcRow)
		dst := singleIntegers(rng, cols*dstRow)
		want := slices.Clone(dst)
		for at := range rows * cols {
			want[at%cols*dstRow+at/cols] = src[at/cols*srcRow+at%cols]
		}
		s.TransposeSingle(dst, dstRow, src, srcRow, rows, cols)
		require.Equal(t, want, dst)
	})
}

func TestTheSingleLoopsGiveTheCallerItsSubnormalNumbersBack(t *testing.T) {
	underEachSingleShape(t, func(t *testing.T, s Set, rng *rand.Rand, rows, width int) {
		least := []float64{math.SmallestNonzeroFloat64}
		x := singleIntegers(rng, rows*width)
		s.LowerTimes(x, rows, width, make([]float32, s.PackedLower(rows)))
		require.EqualValues(t, 3, math.Float64bits(3*least[0]))
		s.AddCross(&Cross{Rows: rows, Width: width, Terms: 1, A: x, B: x, Sum: make([]float64, width)})
		require.EqualValues(t, 5, math.Float64bits(5*least[0]))
	})
}

func TestTheSingleLoopsRefusePartsOfTilesAndShortSlices(t *testing.T) {
	underEachSet(t, func(t *testing.T, s Set, _ *rand.Rand) {
		rows, lanes := s.SingleTile()
		room := make([]float32, 1000)
		assert.Panics(t, func() { s.LowerTimes(room, rows+1, lanes, room) })
		assert.Panics(t, func() { s.LowerTimes(room, rows, (SingleVectors+1)*lanes, room) })
		assert.Panics(t, func() { s.LowerTimes(room[:rows*lanes-1], rows, lanes, room) })
		assert.Panics(t, func() { s.LowerTimes(room, rows, lanes, room[:s.PackedLower(rows)-1]) })
		assert.Panics(t, func() { s.AddCross(&Cross{Rows: rows, Width: lanes, Terms: 1, A: room, B: room}) })
		assert.Panics(t, func() { s.TransposeSingle(room, 8, room, 8, 8, 4) })
	})
}
