package fuzz_test

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/spd"
)

// symmetricPivots eliminates in rationals, and returns the positive pivots of a
// semidefinite matrix: as many as its rank. They multiply to a definite one's determinant.
func symmetricPivots(x dense.Matrix) (pivots []float64, isSemidefinite bool) {
	n := x.Rows
	a := make([]*big.Rat, n*n)
	for i := range a {
		a[i] = new(big.Rat).SetFloat64(x.At(i/n, i%n))
	}
	for p := range n {
		pivot := a[p*n+p]
		if pivot.Sign() < 0 {
			return nil, false
		}
		for i := p + 1; i < n; i++ {
			if a[i*n+p].Sign() == 0 {
				continue
			}
			if pivot.Sign() == 0 {
				return nil, false
			}
			ratio := new(big.Rat).Quo(a[i*n+p], pivot)
			for j := p + 1; j < n; j++ {
				a[i*n+j].Sub(a[i*n+j], new(big.Rat).Mul(ratio, a[p*n+j]))
			}
		}
		value, _ := pivot.Float64()
		if pivot.Sign() > 0 {
			pivots = append(pivots, value)
		}
	}
	return pivots, true
}

// drawIntegerGram returns BBᵀ for a small integer B with n rows, of any rank.
func drawIntegerGram(t *rapid.T, n int) dense.Matrix {
	columns := rapid.IntRange(1, n+2).Draw(t, "columns")
	b, rng := dense.New(n, columns), drawRand(t)
	for i := range b.Data {
		b.Data[i] = float64(rng.IntN(5) - 2)
	}
	return mul(b, b.Transposed())
}

func drawIntegerDefinite(t *rapid.T, n int) dense.Matrix {
	return plus(drawIntegerGram(t, n), 1, dense.Identity(n))
}

// drawDiagonalUnits returns a diagonal matrix of powers of two, up to 2^±most.
func drawDiagonalUnits(t *rapid.T, n, most int) dense.Matrix {
	spread := rapid.SampledFrom([]int{most, 30, 0}).Draw(t, "spread")
	rng := drawRand(t)
	units := make([]float64, n)
	for i := range units {
		units[i] = math.Ldexp(1, rng.IntN(2*spread+1)-spread)
	}
	return diagonal(units)
}

func invertedDiagonal(d dense.Matrix) dense.Matrix {
	d = d.Clone()
	for i := range d.Rows {
		d.Set(i, i, 1/d.At(i, i))
	}
	return d
}

func TestSPDJudgesDefinitenessAsExactArithmeticDoesInAnyUnits(t *testing.T) {
	check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 10).Draw(t, "n")
		x := drawIntegerGram(t, n)
		if rapid.Bool().Draw(t, "dented") {
			i := rapid.IntRange(0, n-1).Draw(t, "i")
			j := rapid.IntRange(0, n-1).Draw(t, "j")
			x.Row(max(i, j))[min(i, j)]--
			linalg.Mirror(x)
		}
		pivots, isSemidefinite := symmetricPivots(x)
		x = congruent(drawDiagonalUnits(t, n, 200), x)

		w, dst := cone(), dense.New(n, n)
		judge := func(isTaken bool, errs map[string]error) {
			for name, err := range errs {
				if isTaken {
					require.NoError(t, err, name)
				} else {
					require.ErrorIs(t, err, spd.ErrNotPositive, name)
				}
			}
		}
		_, from := w.Distance(x, dense.Identity(n))
		_, to := w.Distance(dense.Identity(n), x)
		judge(len(pivots) == n, map[string]error{
			"Log":           w.Log(dst, x),
			"InvSqrt":       w.InvSqrt(dst, x),
			"Power(−1)":     w.Power(dst, x, -1),
			"Power(0)":      w.Power(dst, x, 0),
			"Geodesic from": w.Geodesic(dst, x, dense.Identity(n), 0.5),
			"Geodesic to":   w.Geodesic(dst, dense.Identity(n), x, 0.5),
			"Distance from": from,
			"Distance to":   to,
		})
		judge(isSemidefinite, map[string]error{"Sqrt": w.Sqrt(dst, x), "Power(1.5)": w.Power(dst, x, 1.5)})
	})
}

func TestSPDRootsOfASemidefiniteMatrixKeepItsRank(t *testing.T) {
	check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 10).Draw(t, "n")
		plain, units := drawIntegerGram(t, n), drawDiagonalUnits(t, n, 200)
		pivots, _ := symmetricPivots(plain)
		x := congruent(units, plain)
		root := power(t, x, 0.5)
		requireClose(t, x, mul(root, root), rounding(n, 1), "√X·√X")

		// As p → 0, Xᵖ tends to the projection on the range, whose trace is the rank.
		projection := power(t, x, 1e-30)
		require.InDelta(t, len(pivots), linalg.Dot(projection, dense.Identity(n)), rounding(n, float64(n)))
	})
}

func TestSPDTakesTheRootOfARoundedGramMatrix(t *testing.T) {
	check(t, func(t *rapid.T) {
		n, rng := rapid.IntRange(2, 20).Draw(t, "n"), drawRand(t)
		b := mul(drawDiagonalUnits(t, n, 200), gaussian(rng, n, rapid.IntRange(1, n-1).Draw(t, "rank")))
		x := mul(b, b.Transposed())
		root := power(t, x, 0.5)
		requireClose(t, x, mul(root, root), rounding(n, 1), "√X·√X")
		require.ErrorIs(t, cone().Log(root, x), spd.ErrNotPositive)
	})
}

func TestSPDKeepsTheDigitsOfAGradedMatrix(t *testing.T) {
	check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 10).Draw(t, "n")
		plain := drawIntegerDefinite(t, n)
		units := drawDiagonalUnits(t, n, 450)
		x, tol := congruent(units, plain), rounding(n, condition(t, plain))
		requireClose(t, plain, congruent(invertedDiagonal(units), power(t, x, 1)), tol, "X¹, in plain units")
		inverse := square(inverseLower(t, cholesky(t, plain)))
		requireClose(t, congruent(invertedDiagonal(units), inverse), power(t, x, -1), tol, "X⁻¹")

		pivots, _ := symmetricPivots(x)
		var logDet, size float64
		for _, pivot := range pivots {
			logDet, size = logDet+math.Log(pivot), size+math.Abs(math.Log(pivot))
		}
		require.NoError(t, cone().Log(x, x))
		require.InDelta(t, logDet, linalg.Dot(x, dense.Identity(n)), tol+rounding(n, size), "tr log X = log det X")
	})
}

func TestSPDKeepsTheDigitsOfAGradedMatrixBesideAZeroRow(t *testing.T) {
	check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 10).Draw(t, "n")
		plain := drawIntegerDefinite(t, n)
		units := drawDiagonalUnits(t, n, 200)
		x := dense.New(n+1, n+1)
		x.View(1, 1, n, n).CopyFrom(congruent(units, plain))
		got := congruent(invertedDiagonal(units), power(t, x, 1).View(1, 1, n, n))
		requireClose(t, plain, got, rounding(n, condition(t, plain)), "X¹, in plain units")
	})
}

func TestSPDGeodesicFollowsUnitsAcrossTheRange(t *testing.T) {
	check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 10).Draw(t, "n")
		x := drawIntegerDefinite(t, n)
		y := drawIntegerDefinite(t, n)
		units := drawDiagonalUnits(t, n, 100)
		omega := drawBetween(t, "omega", 0, 1)
		tol := rounding(n, condition(t, x, y))
		a := int(drawBetween(t, "size of X", -512, 512)) * 3 / 2
		b := int(drawBetween(t, "size of Y", -512, 512)) * 3 / 2
		farX := scaled(math.Ldexp(1, a), congruent(units, x))
		farY := scaled(math.Ldexp(1, b), congruent(units, y))

		// (2ᵃX) #ω (2ᵇY) = 2^(a + ω(b − a))·(X #ω Y), and this exponent is exact.
		got := scaled(math.Exp2(-float64(a)-omega*float64(b-a)), geodesic(t, farX, farY, omega))
		requireClose(t, geodesic(t, x, y, omega), congruent(invertedDiagonal(units), got), tol, "X #ω Y")
		require.InDelta(t, hilbertDistance(t, x, y), hilbertDistance(t, farX, farY), tol)
	})
}
