package arena

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestPiecesAreZeroedAndApart(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var a Arena
		for _, sizes := range rapid.SliceOfN(rapid.SliceOfN(rapid.IntRange(0, 700), 0, 8), 1, 5).Draw(t, "solves") {
			a.Reset()
			var floats [][]float64
			var ints [][]int
			for mark, n := range sizes {
				floats = append(floats, a.Floats(n))
				ints = append(ints, Slice[int](&a, n))
				require.Equal(t, make([]float64, n), floats[mark])
				require.Equal(t, make([]int, n), ints[mark])
				require.Equal(t, n, cap(floats[mark]))
				for i := range n {
					floats[mark][i], ints[mark][i] = float64(mark+1), mark+1
				}
			}
			for mark, n := range sizes {
				for i := range n {
					require.True(t, floats[mark][i] == float64(mark+1) && ints[mark][i] == mark+1)
				}
			}
		}
	})
}

func TestRepeatedRequestsAllocateNothing(t *testing.T) {
	var a Arena
	for _, sizes := range [][]int{{3, 600, 5}, {900, 2, 2000}, {1}} {
		assert.Zero(t, testing.AllocsPerRun(1, func() {
			a.Reset()
			for _, n := range sizes {
				a.Floats(n)
				Slice[bool](&a, n)
				Put(&a, n)
			}
		}))
	}
}

func TestGrowingRequestsPileNothingUp(t *testing.T) {
	var a Arena
	for n := 1000; n < 5000; n += 100 {
		a.Reset()
		a.Floats(n)
	}
	assert.LessOrEqual(t, len(a.floats.blocks), 2)
}

func TestHoldsKnowsItsOwnNumbers(t *testing.T) {
	var a Arena
	for _, n := range []int{5, 5000, 7} {
		own := a.Floats(n)
		assert.False(t, a.Holds(make([]float64, n)))
		assert.True(t, a.Holds(own))
		assert.True(t, a.Holds(own[n-1:]))
	}
	assert.False(t, a.Holds(nil))
}
