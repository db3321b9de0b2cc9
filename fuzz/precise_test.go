package fuzz_test

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
	"github.com/opscale/opscale/scaling/frame"
	"github.com/opscale/opscale/scaling/kronecker"
	"github.com/opscale/opscale/scaling/tyler"
)

const fullAccuracy, preciseHint = 1e-14, "; Options.Precise reaches the tolerance"

// bigMatrix is a matrix whose arithmetic rounds at 600 bits. A nil entry is 0.
type bigMatrix [][]*big.Float

func bigNumber(v float64) *big.Float { return big.NewFloat(v).SetPrec(600) }

func newBigMatrix(rows, cols int) bigMatrix {
	a := make(bigMatrix, rows)
	for i := range a {
		a[i] = make([]*big.Float, cols)
	}
	return a
}

func (a bigMatrix) add(i, j int, v *big.Float) {
	if a[i][j] == nil {
		a[i][j] = bigNumber(0)
	}
	a[i][j].Add(a[i][j], v)
}

func (a bigMatrix) at(i, j int, less *big.Float) float64 {
	difference := bigNumber(0).Neg(less)
	if a[i][j] != nil {
		difference.Add(difference, a[i][j])
	}
	v, _ := difference.Float64()
	return v
}

func bigSum(parts ...dense.Matrix) bigMatrix {
	a := newBigMatrix(parts[0].Rows, parts[0].Cols)
	for _, part := range parts {
		for i := range a {
			for j, v := range part.Row(i) {
				if v != 0 {
					a.add(i, j, bigNumber(v))
				}
			}
		}
	}
	return a
}

func (a bigMatrix) transposed() bigMatrix {
	t := newBigMatrix(len(a[0]), len(a))
	for i, row := range a {
		for j, v := range row {
			t[j][i] = v
		}
	}
	return t
}

// plus adds x·y to a.
func (a bigMatrix) plus(x, y bigMatrix) bigMatrix {
	term := bigNumber(0)
	for i, row := range x {
		for p, v := range row {
			for j := 0; v != nil && j < len(y[p]); j++ {
				if y[p][j] != nil {
					a.add(i, j, term.Mul(v, y[p][j]))
				}
			}
		}
	}
	return a
}

func (a bigMatrix) times(b bigMatrix) bigMatrix { return newBigMatrix(len(a), len(b[0])).plus(a, b) }

// from returns ‖a − I/d‖.
func (a bigMatrix) from(d int) (norm float64) {
	for i := range a {
		for j := range a {
			target := bigNumber(0)
			if i == j {
				target.Quo(bigNumber(1), bigNumber(float64(d)))
			}
			norm = math.Hypot(norm, a.at(i, j, target))
		}
	}
	return norm
}

func (a bigMatrix) distance(b dense.Matrix) (norm float64) {
	for i := range a {
		for j, v := range b.Row(i) {
			norm = math.Hypot(norm, a.at(i, j, bigNumber(v)))
		}
	}
	return norm
}

// twoPartResidual returns the grad norm of the two-part factors, and the distance of Scaled from their product.
func twoPartResidual(matrices []dense.Matrix, result scaling.Result, parts int) (residual, miss float64) {
	m, n := matrices[0].Rows, matrices[0].Cols
	l := bigSum(result.L, result.LLow)
	r := bigSum(result.R, result.RLow).transposed()
	left, right := newBigMatrix(m, m), newBigMatrix(n, n)
	for i, a := range matrices {
		b := l.times(bigSum(a)).times(r)
		left.plus(b, b.transposed())
		right.plus(b.transposed(), b)
		miss = math.Hypot(miss, b.distance(result.Scaled[i]))
	}
	return math.Hypot(left.from(m/parts), right.from(n/parts)) / math.Sqrt(float64(parts)), miss
}

func requireFullAccuracy(t *testing.T, matrices []dense.Matrix, options scaling.Options) scaling.Result {
	t.Helper()
	options.Precise, options.Tol = true, fullAccuracy
	result, err := scaling.Solve(t.Context(), matrices, options)
	require.NoError(t, err)
	residual, miss := twoPartResidual(matrices, result, 1)
	require.LessOrEqual(t, residual, fullAccuracy)
	require.LessOrEqual(t, miss, 0x1p-52, "the scaled matrices have a total norm of 1")
	return result
}

func TestPreciseScalesThePapersInstances(t *testing.T) {
	for n := 2; n <= 11; n++ {
		for seed := range uint64(4) {
			t.Run(fmt.Sprint("hilbert", n), func(t *testing.T) {
				requireFullAccuracy(t, bench.Hilbert(bench.NewRand(seed), n, 7), scaling.Options{})
			})
		}
	}
	for _, e := range bench.Experiments()[1:] {
		t.Run(e.Name, func(t *testing.T) { requireFullAccuracy(t, e.Matrices(0), scaling.Options{}) })
	}
}

func TestPreciseWorksWithEveryMethod(t *testing.T) {
	for method := scaling.Auto; method <= scaling.OSIGeodesicSOR; method++ {
		t.Run(method.String(), func(t *testing.T) {
			requireFullAccuracy(t, bench.Hilbert(bench.NewRand(1), 6, 7), scaling.Options{Method: method})
			requireAPreciseFrame(t, bench.Hilbert(bench.NewRand(1), 9, 1)[0].View(0, 0, 9, 5), method)
		})
	}
}

func requireAPreciseFrame(t *testing.T, x dense.Matrix, method scaling.Method) {
	t.Helper()
	result, err := frame.Solve(t.Context(), x, scaling.Options{Method: method, Precise: true, Tol: fullAccuracy})
	require.NoError(t, err)
	k, n := float64(x.Rows), float64(x.Cols)
	alpha := dense.New(x.Rows, x.Rows)
	for i, v := range result.Alpha {
		alpha.Set(i, i, v)
	}
	y := bigSum(alpha).times(bigSum(x)).times(bigSum(result.P, result.PLow).transposed())
	require.LessOrEqual(t, y.transposed().times(y).from(1)/math.Sqrt(n), fullAccuracy)
	for i := range y {
		require.InDelta(t, 0, y[i:i+1].times(y[i:i+1].transposed()).at(0, 0, bigNumber(n/k))*k/n, fullAccuracy)
	}
	require.LessOrEqual(t, y.distance(result.Vectors), 2*0x1p-52*math.Sqrt(n), "four roundings")
}

func TestPreciseScalesThePapersFrames(t *testing.T) {
	for _, e := range bench.Experiments()[1:] {
		requireAPreciseFrame(t, e.Vectors(0), scaling.Auto)
		_, err := frame.Solve(t.Context(), e.Vectors(0), scaling.Options{Tol: fullAccuracy})
		require.ErrorIs(t, err, scaling.ErrPrecisionLimit)
		assert.ErrorContains(t, err, preciseHint)
	}
}

func asRealForm(a dense.Complex) dense.Matrix {
	form := dense.New(2*a.Rows, 2*a.Cols)
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			form.View(2*i, 2*j, 2, 2).CopyFrom(dense.FromRows([][]float64{{real(v), -imag(v)}, {imag(v), real(v)}}))
		}
	}
	return form
}

func TestPreciseScalesComplexInput(t *testing.T) {
	const n, k = 9, 4
	parts := bench.Hilbert(bench.NewRand(2), n, 2*k)
	matrices, forms := make([]dense.Complex, k), make([]dense.Matrix, k)
	for i := range matrices {
		matrices[i] = dense.NewComplex(n, n)
		for at := range matrices[i].Data {
			matrices[i].Data[at] = complex(parts[i].Data[at], parts[k+i].Data[at]) * complex(1, float64(at%n))
		}
		forms[i] = asRealForm(matrices[i])
	}
	got, err := scaling.SolveComplex(t.Context(), matrices, scaling.Options{Precise: true, Tol: fullAccuracy})
	require.NoError(t, err)
	form := scaling.Result{
		L:    asRealForm(got.L),
		LLow: asRealForm(got.LLow),
		R:    asRealForm(got.R),
		RLow: asRealForm(got.RLow),
	}
	for _, a := range got.Scaled {
		form.Scaled = append(form.Scaled, asRealForm(a))
	}
	residual, miss := twoPartResidual(forms, form, 2)
	assert.LessOrEqual(t, residual, fullAccuracy)
	assert.LessOrEqual(t, miss, math.Sqrt2*0x1p-52)

	const cols = 6
	x := dense.Complex{Rows: n, Cols: cols, Stride: n, Data: matrices[0].Data[:(n-1)*n+cols]}
	scaled, err := frame.SolveComplex(t.Context(), x, scaling.Options{Precise: true, Tol: fullAccuracy})
	require.NoError(t, err)
	p := bigSum(asRealForm(scaled.P), asRealForm(scaled.PLow))
	gram := newBigMatrix(2*cols, 2*cols)
	for i, alpha := range scaled.Alpha {
		column := asRealForm(dense.Complex{Rows: cols, Cols: 1, Stride: 1, Data: x.Row(i)})
		y := p.times(bigSum(column)).times(bigSum(dense.FromRows([][]float64{{alpha, 0}, {0, alpha}})))
		gram.plus(y, y.transposed())
	}
	assert.LessOrEqual(t, gram.from(1)/math.Sqrt(2*cols), fullAccuracy)
}

// The stacks are sparse, graded or nearly singular, up to where twice the precision runs out.
func TestAPreciseResidualNeverFlattersAndTheHintIsTrue(t *testing.T) {
	check(t, func(t *rapid.T) {
		rng := bench.NewRand(rapid.Uint64().Draw(t, "seed"))
		k := 1 + rng.IntN(3)
		n := 2 + rng.IntN(4)
		spread := []int{1, 30, 120}[rng.IntN(3)]
		matrices := bench.Gaussian(rng, k, n, 2+rng.IntN(4))
		if rng.IntN(3) == 0 {
			matrices = bench.Hilbert(rng, n+9, k)
		}
		for _, a := range matrices {
			size, isSparse := rng.IntN(spread), a.Rows == n && rng.IntN(2) == 0
			for at, v := range a.Data {
				a.Data[at] = math.Ldexp(v, size)
				if isSparse {
					a.Data[at] = math.Ldexp(v, rng.IntN(spread)) * float64(rng.IntN(2))
				}
			}
		}
		options := scaling.Options{Tol: []float64{1e-8, fullAccuracy, 1e-19}[rng.IntN(3)], MaxIter: 500}
		plain, plainErr := scaling.Solve(context.Background(), matrices, options)
		require.Zero(t, plain.LLow.Rows)
		options.Precise = true
		result, err := scaling.Solve(context.Background(), matrices, options)
		require.Equal(t, plain.Witness, result.Witness)
		require.NotContains(t, fmt.Sprint(err), preciseHint)
		if plain.Status == scaling.PrecisionLimit && plain.Residual > 4*0x1p-52 {
			require.Equal(t, err == nil, strings.Contains(plainErr.Error(), preciseHint))
		}
		residual, _ := twoPartResidual(matrices, result, 1)
		if result.Witness == nil {
			terms := k * max(matrices[0].Rows, matrices[0].Cols) // of an entry of a Gram sum
			require.LessOrEqual(t, residual, result.Residual+2*float64(terms+2)*0x1p-52*(1+residual))
			require.Equal(t, err == nil, result.Residual <= options.Tol)
		}
	})
}

func TestPreciseAllowsForWhatTwiceThePrecisionHides(t *testing.T) {
	// L maps the last column to (0, …, 0, Σ terms). That sum is 1, but 0 in double-double.
	terms := []float64{0x1p160, 0x1p80, 1, -0x1p80, -0x1p160}
	const m, tiny = 6, 0x1p-40
	l, columns := dense.Identity(m), make([]dense.Matrix, m+1)
	for j := range columns {
		columns[j] = dense.New(m, 1)
	}
	columns[m-1].Set(m-1, 0, 1/math.Sqrt(m))
	for j, term := range terms {
		l.Set(m-1, j, term/tiny)
		columns[j].Set(j, 0, 1/math.Sqrt(m))
		columns[j].Set(m-1, 0, -term/tiny/math.Sqrt(m))
		columns[m].Set(j, 0, tiny)
	}
	result, err := scaling.Solve(t.Context(), columns, scaling.Options{Method: scaling.OSI, L0: l, Precise: true})
	require.Error(t, err)
	residual, _ := twoPartResidual(columns, result, 1)
	assert.GreaterOrEqual(t, result.Residual, residual)
}

func TestTheRoundsOfAPreciseSolveAreOneRun(t *testing.T) {
	matrices := bench.Hilbert(bench.NewRand(0), 6, 7)
	options := scaling.Options{Method: scaling.OSI, Tol: fullAccuracy}
	first, _ := scaling.Solve(t.Context(), matrices, options)

	var seen []scaling.Sample
	options.History, options.Progress = true, func(s scaling.Sample) { seen = append(seen, s) }
	whole := requireFullAccuracy(t, matrices, options)
	require.Greater(t, whole.Iterations, first.Iterations+2)
	require.Equal(t, seen, whole.History)
	require.Len(t, seen, whole.Iterations+1)
	for i, s := range seen {
		assert.Equal(t, [2]int{i, i}, [2]int{s.Iteration, s.Passes})
	}

	options.Precise, options.MaxIter = true, first.Iterations+2
	cut, err := scaling.Solve(t.Context(), matrices, options)
	require.ErrorIs(t, err, scaling.ErrIterationLimit)
	assert.Equal(t, options.MaxIter, cut.Iterations)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options.MaxIter, options.Progress = 0, func(s scaling.Sample) {
		if s.Iteration > first.Iterations {
			cancel()
		}
	}
	for _, iterations := range []int{first.Iterations + 1, 0} {
		cut, err = scaling.Solve(ctx, matrices, options)
		require.ErrorIs(t, err, context.Canceled)
		assert.Equal(t, iterations, cut.Iterations)
		residual, _ := twoPartResidual(matrices, cut, 1)
		assert.InEpsilon(t, residual, cut.Residual, 1e-3)
	}
}

func TestThreadsChangeNoBitOfAPreciseSolve(t *testing.T) {
	var results [2]scaling.Result
	for i := range results {
		options := scaling.Options{Precise: true, Tol: 1e-13, Threads: 1 + 3*i}
		results[i], _ = scaling.Solve(t.Context(), bench.Hilbert(bench.NewRand(0), 8, 9000), options)
		results[i].Elapsed = 0
	}
	require.Equal(t, scaling.Converged, results[0].Status)
	assert.True(t, assert.ObjectsAreEqual(results[0], results[1]))
}

func TestOnlySolveAndFrameTakePrecise(t *testing.T) {
	options, table := scaling.Options{Precise: true}, bench.Gaussian(bench.NewRand(0), 8, 6, 3)
	_, ofTyler := tyler.Estimate(t.Context(), table[0], tyler.Options{Options: options})
	_, ofKronecker := kronecker.Estimate(t.Context(), table, kronecker.Options{Options: options})
	a := dense.FromRows([][]float64{{1, 2}, {3, 4}})
	_, ofBalance := balance.Dense(t.Context(), a, balance.Options{Options: options})
	for _, err := range []error{ofTyler, ofKronecker, ofBalance} {
		require.ErrorIs(t, err, scaling.ErrInvalid)
		assert.ErrorContains(t, err, "; Options.Precise applies only to")
	}
}
