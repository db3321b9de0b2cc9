package vectors_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// The k rows fill more than one chunk.
const k, n, epsilon = 9000, 2, 0x1p-52
const tol = k * epsilon

var (
	table = bench.Gaussian(bench.NewRand(1), 1, k, n)[0]
	l     = &problem.Factor{Matrix: dense.FromRows([][]float64{{2, 0.3}, {-1, 0.5}})}
	r     = &problem.Factor{Matrix: bench.Gaussian(bench.NewRand(2), 1, 1, k)[0]}
	z     = []dense.Matrix{
		dense.FromRows([][]float64{{1, 2}, {2, -1}}),
		bench.Gaussian(bench.NewRand(3), 1, 1, k)[0],
	}
	identities = []dense.Matrix{dense.Identity(n), dense.FromSlice(1, k, slices.Repeat([]float64{1}, k))}
)

func pose() *vectors.Problem {
	return vectors.NewProblem(wholeTable(table), linalg.NewWorkspace(2))
}

func pair() []dense.Matrix { return []dense.Matrix{dense.New(n, n), dense.New(1, k)} }

// maps returns Σ y_i·v_i·v_iᵀ and each v_iᵀ·X·v_i, where v_i = r_i·l·x_i and z holds X and y.
func maps(l, r dense.Matrix, z []dense.Matrix) []dense.Matrix {
	sums := pair()
	for i, weight := range r.Data {
		entry := func(a int) float64 { return weight * (l.At(a, 0)*table.At(i, 0) + l.At(a, 1)*table.At(i, 1)) }
		for at, x := range z[0].Data {
			outer := entry(at/n) * entry(at%n)
			sums[0].Data[at] += z[1].Data[i] * outer
			sums[1].Data[i] += x * outer
		}
	}
	return sums
}

func assertNear(t *testing.T, want, got dense.Matrix) {
	t.Helper()
	assert.InDeltaSlice(t, want.Data, got.Data, tol*linalg.Norm(want))
}

func TestGramAndMapFollowWhatWasAbsorbed(t *testing.T) {
	p, got := pose(), pair()
	p.Absorb(problem.Left, l, problem.Right, got[1])
	assertNear(t, maps(l.Matrix, identities[1], identities)[1], got[1])
	p.Absorb(problem.Right, r, problem.Left, got[0])
	assertNear(t, maps(l.Matrix, r.Matrix, identities)[0], got[0])
	for side, dst := range got {
		p.Gram(dst, problem.Side(side))
		assertNear(t, maps(l.Matrix, r.Matrix, identities)[side], dst)
		p.Map(dst, problem.Side(side), z)
		assertNear(t, maps(l.Matrix, r.Matrix, z)[side], dst)
	}
}

func TestEvaluateAndReloadStartFromTheInput(t *testing.T) {
	factors, want := []*problem.Factor{l, r}, maps(l.Matrix, r.Matrix, identities)
	for _, isPrecise := range []bool{false, true} {
		p, got := pose(), pair()
		p.Absorb(problem.Left, l, problem.Right, got[1])
		p.Evaluate(got, factors, isPrecise)
		p.Reload(factors)
		for side, dst := range got {
			assertNear(t, want[side], dst)
			p.Gram(dst, problem.Side(side))
			assertNear(t, want[side], dst)
		}
	}
}

// Where the left Gram sum is I/n, ⟨z, Hessian(z)⟩ is the second derivative of (1/n)·log det Φ(exp tz).
func TestHessianIsTheCurvatureOfThePotential(t *testing.T) {
	p := pose()
	grams := pair()
	image := pair()
	white := p.Spaces()[0].Identity()
	p.Gram(grams[0], problem.Left)
	require.NoError(t, p.WhitenSafely(white, problem.Left, grams[0]))
	p.Absorb(problem.Left, white, problem.Right, grams[1])
	p.Gram(grams[0], problem.Left)
	p.Hessian(image, z, grams, pair())

	potential := func(step float64) float64 {
		y := dense.New(1, k)
		for i, v := range z[1].Data {
			y.Data[i] = math.Exp(step * v)
		}
		phi := maps(white.Matrix, identities[1], []dense.Matrix{identities[0], y})[0].Data
		return math.Log(phi[0]*phi[3]-phi[1]*phi[2]) / n
	}
	h := math.Pow(tol, 0.25) // makes truncation, h², equal to rounding, tol/h²
	assert.InDelta(t, (potential(h)-2*potential(0)+potential(-h))/(h*h), linalg.Dot(z[1], image[1]), 8*h*h)
}

func TestASweepAllocatesNothing(t *testing.T) {
	p := vectors.NewProblem(wholeTable(table), linalg.NewWorkspace(1))
	grams, factors := pair(), []*problem.Factor{l, r}
	assert.Zero(t, testing.AllocsPerRun(2, func() {
		for side, f := range factors {
			p.Absorb(problem.Side(side), f, problem.Side(1-side), grams[1-side])
		}
		p.Residual(grams)
		p.Noise(factors)
	}))
}

// Noise is ε·‖L‖·√(Σ ‖r_i·x_i‖²/n) while that is negligible, and then ε·√(Σ (r_i·L_aj·x_ij)²).
func TestNoiseFollowsItsFormulas(t *testing.T) {
	var rough, sharp float64
	for at, v := range table.Data {
		square, column := (r.Data[at/n]*v)*(r.Data[at/n]*v), l.View(0, at%n, n, 1)
		rough += square * linalg.Dot(l.Matrix, l.Matrix) / n
		sharp += square * linalg.Dot(column, column)
	}
	p := pose()
	for _, c := range []struct{ scale, squares float64 }{{0x1p-20, rough}, {0x1p20, sharp}, {0x1p30, sharp}} {
		scaled := &problem.Factor{Matrix: l.Clone()}
		linalg.Scale(scaled.Matrix, c.scale)
		assert.InEpsilon(t, epsilon*c.scale*math.Sqrt(c.squares), p.Noise([]*problem.Factor{scaled, r}), tol)
	}
}

// The rows come in runs of every length, and some are too large or small for a product of two scales.
func TestEveryRowIsLoadedWithItsLargestEntryNearOne(t *testing.T) {
	const rows, cols, skip = 30_000, 5, 3
	rng := bench.NewRand(4)
	x := bench.Gaussian(rng, 1, rows, cols+2)[0].View(0, 1, rows, cols)
	var chosen []int
	for i := range rows {
		if i%7 == 0 {
			linalg.Scale(x.View(i, 0, 1, cols), math.Ldexp(1, rng.IntN(1200)-600))
		}
		x.Row(i)[2] *= 0x1p200
		if rng.IntN(10) > 0 {
			chosen = append(chosen, i)
		}
	}
	center := vectors.Center{Point: []float64{0, 0.5, 0, 0, 0}, Low: []float64{0, 0x1p-54, 0, 0, 0}}
	balanced := vectors.NewTable(embed.Real, x, chosen, center, nil)
	got := dense.New(cols, len(chosen)-skip)
	balanced.Balance(t.Context(), linalg.NewWorkspace(2))
	balanced.Load(got, skip)
	want := dense.New(got.Rows, got.Cols)
	for i, row := range chosen[skip:] {
		for j, v := range x.Row(row) {
			exponent := balanced.RowExponents[skip+i] + balanced.ColExponents[j]
			want.Set(j, i, math.Ldexp(v-center.Point[j]-center.Low[j], exponent))
		}
		require.InDelta(t, 0.75, linalg.MaxAbs(want.View(0, i, cols, 1)), 0.25)
	}
	assert.True(t, slices.Equal(want.Data, got.Data))
	assert.InDelta(t, -200, balanced.ColExponents[2]-balanced.ColExponents[0], 8)
}

func TestUnitsChosenWhileLoadingAreThoseChosenBefore(t *testing.T) {
	const rows, cols = 9000, 5
	x := bench.Gaussian(bench.NewRand(5), 1, rows, cols)[0]
	for at, exponent := range []int{-1070, -600, -42, -40, -7, 30, 40, 42, 600, 1020} {
		linalg.Scale(x.View(700*at+5, 0, 1, cols), math.Ldexp(1, exponent)) // a row that the sample misses
	}
	w := linalg.NewWorkspace(2)
	before := wholeTable(x)
	before.BalanceRows(w)
	want := dense.New(cols, rows)
	before.Load(want, 0)

	table := wholeTable(x)
	got := dense.New(cols, rows)
	vectors.NewBalancedProblem(t.Context(), table, w).OverWork(func(v dense.Matrix, first int) {
		got.View(0, first, cols, v.Cols).CopyFrom(v)
	})
	assert.True(t, slices.Equal(before.RowExponents, table.RowExponents))
	assert.True(t, slices.Equal(want.Data, got.Data))
}

func TestAFactorIsRestoredWhereItsUnitIsOutOfRange(t *testing.T) {
	table := wholeTable(dense.FromRows([][]float64{{0x1p-1070, 1}}))
	table.ColExponents[0] = 1070
	restored := table.Restore(dense.FromRows([][]float64{{0x1p-100, 0}}))
	assert.Equal(t, []float64{0x1p970, 0}, restored.Data)
}

func TestARowMayBeOutOfRangeInTheColumnsUnits(t *testing.T) {
	rows := slices.Repeat([][]float64{{0x1p-400, 0x1p400}}, 1000)
	rows = append(rows, []float64{0x1p1000, 1}, []float64{0, 0x1p-1000})
	balanced, got := wholeTable(dense.FromRows(rows)), dense.New(2, 2)
	balanced.Balance(t.Context(), linalg.NewWorkspace(1))
	balanced.Load(got, 1000)
	assert.Equal(t, []float64{0.5, 0, 0, 0.5}, got.Data)
}

// Every row and column has an entry near 1, but the block of small ones would forbid a scaling if it were zero.
func TestNoLargeBlockIsLeftSmall(t *testing.T) {
	for _, shape := range [][2]int{{7, 2}, {3, 6}} {
		x := dense.FromSlice(8, 8, slices.Repeat([]float64{1}, 64))
		linalg.Scale(x.View(0, 0, shape[0], shape[1]), 0x1p-100)
		balanced, got := wholeTable(x), dense.New(8, 8)
		vectors.NewBalancedProblem(t.Context(), balanced, linalg.NewWorkspace(1)).Load(got, 0)
		assert.Greater(t, linalg.MaxAbs(got.View(0, 0, shape[1], shape[0])), 0x1p-9, shape)
	}
}

func TestATableLoadsItsRowsLessTheCentreInItsUnits(t *testing.T) {
	x, center := dense.FromRows([][]float64{{4, 0x1p90}, {1, 0}, {2, -0x1p80}}), vectors.Center{Point: []float64{1, 0}}
	others, atCenter := vectors.SplitRows(x, center, nil)
	require.Equal(t, [][]int{{0, 2}, {1}}, [][]int{others, atCenter})
	balanced := vectors.NewTable(embed.Real, x, others, center, nil)
	got := dense.New(2, n)
	balanced.Balance(t.Context(), linalg.NewWorkspace(1))
	balanced.Load(got, 0)
	for at, v := range []float64{3, 0x1p90, 1, -0x1p80} {
		assert.Equal(t, math.Ldexp(v, balanced.RowExponents[at/n]+balanced.ColExponents[at%n]), got.At(at%n, at/n))
	}
	assert.InDelta(t, 0.75, linalg.MaxAbs(got), 0.25)
}

// R takes the difference of two rows that agree to 40 bits, which rounding their products with L would lose.
func TestAPreciseEvaluationLetsAGroupCancel(t *testing.T) {
	b := dense.FromRows([][]float64{{0.5, 0.5}, {0.5, 0.5 + 0x1p-40}})
	p := vectors.NewMaps(t.Context(), []dense.Matrix{b}, []float64{1}, linalg.NewWorkspace(1))
	left := &problem.Factor{Matrix: dense.FromRows([][]float64{{0.3, 0.7}, {0.1, 0.9}})}
	right := &problem.Factor{Matrix: dense.FromSlice(1, 4, []float64{1, 0, -0x1p40, 0x1p40})}
	p.Evaluate([]dense.Matrix{dense.New(2, 2), dense.New(1, 4)}, []*problem.Factor{left, right}, true)
	var got []float64
	p.EachScaled(right, func(_ int, s *vectors.Scaled) { got = s.Map.Data })
	assert.InEpsilonSlice(t, []float64{0.5, 0.5, 0.7, 0.9}, got, 2*epsilon)
	assert.Greater(t, p.Noise([]*problem.Factor{left, right}), 0x1p38*epsilon)
}

// wholeTable takes every row, around the origin.
func wholeTable(x dense.Matrix) *vectors.Table {
	return vectors.NewTable(embed.Real, x, indices.Range(x.Rows), vectors.Center{}, nil)
}
