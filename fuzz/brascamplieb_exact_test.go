package fuzz_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/brascamplieb"
)

// integerDatum has maps of small integers, and the exponents numerators[j]/denominator.
type integerDatum struct {
	maps        []dense.Matrix
	numerators  []int
	denominator int
}

func randomIntegerDatum(rng *rand.Rand) integerDatum {
	n := 2 + rng.IntN(4)
	d := integerDatum{denominator: 1 + rng.IntN(5)}
	largest, density := 1+rng.IntN(n-1), 0.3+0.7*rng.Float64()
	for left := n * d.denominator; left > 0; {
		b := dense.New(1+rng.IntN(min(largest, left)), n)
		for i := range b.Rows {
			b.Set(i, rng.IntN(n), 1)
			for j := range n {
				if rng.Float64() < density {
					b.Row(i)[j] += float64(rng.IntN(5) - 2)
				}
			}
		}
		numerator := 1 + rng.IntN(min(d.denominator, left/b.Rows))
		d.maps = append(d.maps, b)
		d.numerators = append(d.numerators, numerator)
		left -= numerator * b.Rows
	}
	return d
}

// mix changes every basis by a few shears, which hides the zeros and keeps the integers.
func (d integerDatum) mix(rng *rand.Rand) {
	shears := func(n int) dense.Matrix {
		product := dense.Identity(n)
		for range n {
			i, j := rng.IntN(n), rng.IntN(n)
			if i != j {
				shear := dense.Identity(n)
				shear.Set(i, j, float64(1-2*rng.IntN(2)))
				product = mul(shear, product)
			}
		}
		return product
	}
	basis := shears(d.maps[0].Cols)
	for j, b := range d.maps {
		d.maps[j] = mul(shears(b.Rows), b, basis)
	}
}

func (d integerDatum) exponents() (exponents []float64) {
	for _, numerator := range d.numerators {
		exponents = append(exponents, float64(numerator)/float64(d.denominator))
	}
	return exponents
}

// isFinite stacks t·numerator copies of each wᵀ ⊗ B_j, each with its own random w of t·denominator entries. That
// matrix is square. It is singular if a subspace breaks the inequality, and otherwise not, for a large enough t.
func (d integerDatum) isFinite(rng *rand.Rand) bool {
	for t := 1; t <= 2; t++ {
		var rows [][]*big.Int
		for j, b := range d.maps {
			for range t * d.numerators[j] {
				copied := make([][]*big.Int, b.Rows)
				for range t * d.denominator {
					w := rng.Int64N(1 << 12)
					for at, v := range b.Data {
						copied[at/b.Cols] = append(copied[at/b.Cols], big.NewInt(w*int64(v)))
					}
				}
				rows = append(rows, copied...)
			}
		}
		if hasFullRank(rows) {
			return true
		}
	}
	return false
}

// hasFullRank overwrites a square matrix in Bareiss's elimination, whose divisions are exact.
func hasFullRank(rows [][]*big.Int) bool {
	previous, term := big.NewInt(1), new(big.Int)
	for p := range rows {
		for i := p + 1; i < len(rows) && rows[p][p].Sign() == 0; i++ {
			rows[p], rows[i] = rows[i], rows[p]
		}
		pivot := rows[p][p]
		if pivot.Sign() == 0 {
			return false
		}
		for _, row := range rows[p+1:] {
			for j := p + 1; j < len(row); j++ {
				row[j].Mul(row[j], pivot)
				row[j].Sub(row[j], term.Mul(row[p], rows[p][j]))
				row[j].Quo(row[j], previous)
			}
		}
		previous = pivot
	}
	return true
}

func TestAConstantIsInfiniteJustWhenExactRanksSaySo(t *testing.T) {
	check(t, func(t *rapid.T) {
		rng := drawRand(t)
		d := randomIntegerDatum(rng)
		if rapid.Bool().Draw(t, "mixed") {
			d.mix(rng)
		}
		result, err := brascamplieb.Constant(t.Context(), d.maps, d.exponents(), scaling.Options{})
		if d.isFinite(rng) {
			// Nested limits may need more digits than float64 has.
			allowed := []scaling.Status{scaling.Converged, scaling.PrecisionLimit}
			require.Contains(t, allowed, result.Status, "%v: %v", d, err)
			return
		}
		require.ErrorIs(t, err, scaling.ErrNotScalable, "%v", d)
		requireBreach(t, d.maps, d.exponents(), result)
	})
}

// Powers of two change no rank, so the verdict stays.
func TestUnitsDoNotDecideWhetherAConstantIsInfinite(t *testing.T) {
	check(t, func(t *rapid.T) {
		rng := drawRand(t)
		d := randomIntegerDatum(rng)
		powers := func(n int) dense.Matrix {
			values := make([]float64, n)
			for i := range values {
				values[i] = math.Ldexp(1, rng.IntN(161)-80)
			}
			return diagonal(values)
		}
		columns := powers(d.maps[0].Cols)
		var maps []dense.Matrix
		for _, b := range d.maps {
			maps = append(maps, mul(powers(b.Rows), b, columns))
		}
		result, err := brascamplieb.Constant(t.Context(), maps, d.exponents(), scaling.Options{})
		require.Equal(t, d.isFinite(rng), result.Status != scaling.NotScalable, "%v: %v", d, err)
	})
}
