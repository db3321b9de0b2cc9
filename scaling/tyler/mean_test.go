package tyler

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// The table spans several bands.
// Its columns are ordinary, full of cancellation, constant, and constant but for one step.
func TestTheMeanOfALongTableIsTheExactOneRounded(t *testing.T) {
	const k, n = 50_001, 4
	rng := rand.New(rand.NewPCG(1, 2))
	x := dense.New(k, n+1).View(0, 1, k, n)
	w := linalg.NewWorkspace(2)
	for i := range k {
		copy(x.Row(i), []float64{
			3 + rng.NormFloat64(), 1e8*float64(i-k/2) + rng.Float64(), 0.1, float64(min(i/(k/3), 1)),
		})
	}
	mean := meanOf(x, w)
	assert.Equal(t, mean, meanOf(x.Clone(), w), "the stride changes no bit")
	counts := countBelow(x, mean.Point, w)
	for j := range n {
		sum := new(big.Float).SetPrec(300)
		below := 0
		size := 0.0
		for i := range k {
			sum.Add(sum, big.NewFloat(x.At(i, j)))
			size += math.Abs(x.At(i, j)) / k
			if x.At(i, j) < mean.Point[j] {
				below++
			}
		}
		point, _ := sum.Quo(sum, big.NewFloat(k)).Float64()
		low, _ := sum.Sub(sum, big.NewFloat(point)).Float64()
		assert.Equal(t, point, mean.Point[j], j)
		assert.InDelta(t, low, mean.Low[j], k*0x1p-104*size, j)
		assert.Equal(t, below, counts[j], j)
		if j != 2 {
			assert.InEpsilon(t, 0x1p-51*size, mean.Slack[j], k*0x1p-52, j)
		}
	}
}

func TestASingleStepIsSeenInAnyRow(t *testing.T) {
	const k, step = 150, 0x1p-40
	for row := 1; row < k; row++ {
		x := dense.New(k, 2)
		for i := range k {
			x.Set(i, 1, 1+step*float64(min(i/row, 1)))
		}
		assert.Equal(t, []float64{0, 0x1p-26 * step}, meanOf(x, linalg.NewWorkspace(1)).Slack, row)
	}
}

func TestCountBelowCountsEveryEntry(t *testing.T) {
	for _, shape := range [][2]int{{1, 1}, {7, 3}, {50, 3}, {333, 10}, {30_001, 5}, {9, 300}} {
		k, n := shape[0], shape[1]
		wider := dense.New(k, n+1)
		for i := range wider.Data {
			wider.Data[i] = math.Round(3 * math.Sin(float64(i)))
		}
		strided := wider.View(0, 0, k, n)
		levels := strided.Row(k / 2)
		want := make([]int, n)
		for i := range k {
			for j, v := range strided.Row(i) {
				if v < levels[j] {
					want[j]++
				}
			}
		}
		assert.Equal(t, want, countBelow(strided, levels, linalg.NewWorkspace(1)), shape)
		assert.Equal(t, want, countBelow(strided.Clone(), levels, linalg.NewWorkspace(2)), shape)
	}
}
