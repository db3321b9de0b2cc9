package bench

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

// For n columns q of a k x k Haar matrix, qᵀq = I, and k·q_ij² has the mean 1 and a variance below 2.
func TestFewColumnsOfALargeHaarMatrixHaveItsLaw(t *testing.T) {
	const k, n, draws, epsilon = 300, 2, 400, 0x1p-52
	rng := NewRand(1)
	var mean, meanSquare float64
	for range draws {
		q := haarColumns(rng, k, n)
		var cross, square float64
		for i := range k {
			cross += q.At(i, 0) * q.At(i, 1)
			square += q.At(i, 1) * q.At(i, 1)
		}
		assert.InDelta(t, 0, cross, k*epsilon)
		assert.InDelta(t, 1, square, k*epsilon)
		entry := math.Sqrt(k) * q.At(k-1, 1)
		mean += entry / draws
		meanSquare += entry * entry / draws
	}
	assert.InDelta(t, 0, mean, 4/math.Sqrt(draws))
	assert.InDelta(t, 1, meanSquare, 4*math.Sqrt(2.0/draws))
}

func TestALongFrameDrawsOnlyTheNumbersThatItHas(t *testing.T) {
	const k, n = 1000, 2
	used, counted := NewRand(1), NewRand(1)
	frameVectors(used, n, k, paperKappa)
	Gaussian(counted, 1, k+n, n)
	assert.Equal(t, counted.Uint64(), used.Uint64())
}
