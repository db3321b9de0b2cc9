package main

// Inputs that trouble other tools, each with its right answer.

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
)

// results holds the arrays that the tests look at.
type results struct {
	Row, Col, Weights []float64
	Shape             [][]float64
	RowCov            [][]float64 `json:"row_cov"`
	ColCov            [][]float64 `json:"col_cov"`
	FaultRows         []float64   `json:"fault_rows"`
	Scaled            json.RawMessage
}

func solveFor(t *testing.T, code int, stdin, args string) (jsonReport, results) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "r.json")
	got := report(t, code, stdin, append(strings.Fields(args), "-", "--out", out)...)
	var arrays results
	require.NoError(t, json.Unmarshal([]byte(readFile(t, out)), &arrays))
	return got, arrays
}

func asCSV(t *testing.T, a dense.Matrix) string {
	var text strings.Builder
	require.NoError(t, matio.WriteCSV(&text, nil, a))
	return text.String()
}

func asJSON(t *testing.T, matrices []dense.Matrix) string {
	var text strings.Builder
	require.NoError(t, matio.WriteJSON(&text, matio.Stack("a", matrices)))
	return text.String()
}

func goodTable() dense.Matrix { return bench.Gaussian(bench.NewRand(1), 1, 30, 3)[0] }

func TestImpossibleInputIsExplained(t *testing.T) {
	centred := goodTable()
	for i := range centred.Rows {
		row := centred.Row(i)
		row[2] = -row[0] - row[1]
	}
	for _, c := range []struct{ args, stdin, message string }{
		{"balance", "[[1,1],[0,0]]", "row 2 is zero"},
		{"balance", "[[1,1,1],[1,0,0],[1,0,0]]", "rows 2 and 3 reach only column 1"},
		{
			"balance --row-sums 1,2 --col-sums 2,1",
			"[[1,0],[0,1]]",
			"row 2 reaches only column 2, and must sum to 2 where there is room for 1",
		},
		{"tyler", asCSV(t, centred), "rank 2, not 3, with a linear dependence among columns 1, 2 and 3; --shrink"},
		{
			"tyler",
			"[[1,2,3,4],[2,1,0,7],[5,5,1,1]]",
			"rank 2, not 4, with a linear dependence among columns 1, 2, 3 and 4; --shrink",
		},
		{"tyler", "x,y\n1,0.1\n2,0.1\n4,0.1\n8,0.1", `no variation in column 2 ("y")`},
		{
			"tyler --center none",
			"[[1,2],[1,0],[-2,-4],[0,1],[3,6]]",
			"rows 1, 3 and 5 lie in a subspace of dimension 1",
		},
		{"frame", "[[1,0],[1,1],[2,0],[0,1],[3,0]]", "rows 1, 3 and 5 lie in a subspace of dimension 1"},
		{"frame", "[[1,0],[0,0],[0,1]]", "zeros in row 2"},
		{
			"kronecker",
			asJSON(t, bench.Gaussian(bench.NewRand(1), 3, 5, 7)),
			"too few samples for the shape 5x7: it has 3, and 4 are enough",
		},
		{"kronecker", "[[[1,2],[3,4]]]", "too few samples"},
	} {
		got, _ := solveFor(t, exitNotScalable, c.stdin, c.args)
		assert.Contains(t, got.Message, c.message)
	}
	_, arrays := solveFor(t, exitNotScalable, "[[1,1,1],[1,0,0],[1,0,0]]", "balance")
	assert.Equal(t, []float64{2, 3}, arrays.FaultRows)
}

// balanced checks the sums from the factors and the input, and returns the scaled matrix.
func balanced(
	t *testing.T, a [][]float64, flags string, rowSums, colSums []float64,
) (jsonReport, results, dense.Matrix) {
	t.Helper()
	scaled := dense.FromRows(a)
	got, arrays := solveFor(t, exitOK, asCSV(t, scaled), "balance "+flags)
	rows := make([]float64, scaled.Rows)
	cols := make([]float64, scaled.Cols)
	for i, x := range arrays.Row {
		for j, y := range arrays.Col {
			scaled.Set(i, j, x*a[i][j]*y)
			rows[i], cols[j] = rows[i]+scaled.At(i, j), cols[j]+scaled.At(i, j)
		}
	}
	for i, sum := range append(rows, cols...) {
		want := append(rowSums[:len(rowSums):len(rowSums)], colSums...)[i]
		assert.InDelta(t, want, sum, 1e-8*want)
	}
	return got, arrays, scaled
}

func TestBalanceOnAwkwardMatrices(t *testing.T) {
	ones := []float64{1, 1}
	got, _, _ := balanced(t, [][]float64{{1, 1}, {0, 1}}, "", ones, ones)
	assert.Equal(t, []string{"a scaling exists only in the limit, in which entry (1,2) vanishes"}, got.Warnings)

	got, _, scaled := balanced(t, [][]float64{{1, 1}, {1e-8, 1}}, "", ones, ones)
	assert.InDelta(t, 1/(1+1e-4), scaled.At(0, 0), 2e-8)
	assert.Empty(t, got.Warnings)

	balanced(t, [][]float64{{1e-300, 1e-290}, {1, 2}}, "", ones, ones)
	balanced(t, [][]float64{{1e-300, 1e-300}, {1e300, 2e300}}, "", ones, ones)
	balanced(t, [][]float64{{1, 2, 3}, {4, 5, 6}}, "--row-sums 30,70",
		[]float64{30, 70}, []float64{100.0 / 3, 100.0 / 3, 100.0 / 3})

	_, arrays, _ := balanced(t, [][]float64{{1, 1}, {1, 1}},
		"--row-sums 1,0 --col-sums 0.5,0.5", []float64{1, 0}, []float64{0.5, 0.5})
	assert.Zero(t, arrays.Row[1])

	assertRefused(t, "total 100 but the column sums total 101", "[[1,1,1],[1,1,1]]",
		"balance", "-", "--row-sums", "30,70", "--col-sums", "20,30,51")
	assertRefused(t, "entry (2, 1) is -3", "1,2\n-3,4", "balance", "-")
	assertRefused(t, "3 row sums for 2 rows", "1,2\n3,4", "balance", "-", "--row-sums", "1,2,3")
	assertRefused(t, `"1,x", and it is neither a list such as 30,70 nor a column of this table; --row-sums`,
		"1,2\n3,4", "balance", "-", "--row-sums", "1,x")
	assertRefused(t, `there is no file "censsu.csv", and it is neither a list such as 30,70 nor a row`,
		"1,2\n3,4", "balance", "-", "--col-sums", "censsu.csv")
	assertRefused(t, "a 2 x 2 array; opscale frame, tyler and balance take a table", "1,2\n3,4", "solve", "-")
}

func TestSparseEntriesAreWrittenWhereAPartialProductLeavesTheRange(t *testing.T) {
	const rankOne = "%%MatrixMarket matrix coordinate real general\n" +
		"2 2 4\n1 1 1e-300\n1 2 1e300\n2 1 1e-300\n2 2 1e300\n"
	for _, target := range []float64{1e-100, 1e100} {
		out := filepath.Join(t.TempDir(), "entries.csv")
		report(t, exitOK, rankOne, "balance", "-", "--row-sums", fmt.Sprintf("%g,%[1]g", target), "--out", out)
		written, err := matio.Read(strings.NewReader(readFile(t, out)), matio.Options{Columns: "value"})
		require.NoError(t, err)
		require.Len(t, written.Values, 4)
		assert.InEpsilonSlice(t, slices.Repeat([]float64{target / 2}, 4),
			written.Values, 2*scaling.DefaultTol) // a row's error and a column's
	}
}

func TestUnitsBeyondFloat64AreAPrecisionLimit(t *testing.T) {
	const chain = `[[[1e-300,1e300,0],[0,1e-300,1e300],[0,0,1e-300]],
		[[2e-300,1e300,0],[0,-1e-300,3e300],[0,0,5e-300]],
		[[1e-300,-1e300,0],[0,3e-300,1e300],[0,0,-1e-300]]]`
	for _, args := range []string{"solve -", "kronecker - --center none"} {
		got := report(t, exitNotSolved, chain, strings.Fields(args)...)
		assert.Equal(t, "precision_limit", got.Status, args)
		assert.Contains(t, got.Message, "factors outside the range of float64", args)
	}
}

func TestTylerIgnoresUnitsAndZeroRows(t *testing.T) {
	const tol = 30 * 1e-12 // the tolerance asked for, over the gap of a well-spread sample
	shapeOf := func(x dense.Matrix) (jsonReport, dense.Matrix) {
		got, arrays := solveFor(t, exitOK, asCSV(t, x), "tyler --center none --normalize det --tol 1e-12")
		return got, dense.FromRows(arrays.Shape)
	}
	_, want := shapeOf(goodTable())

	tiny := goodTable()
	linalg.Scale(tiny, 1e-9)
	_, shape := shapeOf(tiny)
	assert.InDeltaSlice(t, want.Data, shape.Data, tol)

	odd := goodTable()
	linalg.Scale(odd.View(0, 1, 30, 1), 1e30)
	_, shape = shapeOf(odd)
	linalg.Scale(shape.View(0, 1, 3, 1), 1e-30)
	linalg.Scale(shape.View(1, 0, 1, 3), 1e-30)
	linalg.Scale(shape, 1e20) // det^(1/3)
	assert.InDeltaSlice(t, want.Data, shape.Data, tol)

	padded := dense.New(31, 3)
	padded.View(0, 0, 30, 3).CopyFrom(goodTable())
	got, shape := shapeOf(padded)
	assert.InDeltaSlice(t, want.Data, shape.Data, tol)
	assert.Contains(t, got.Warnings[0], "left out row 31")

	solveFor(t, exitOK, "1,0,0\n0,1,0\n0,0,1\n1,1,0\n1,0,1\n0,1,1\n1,2,0", "tyler --center none")
	solveFor(t, exitOK, "[[1,2,3,4],[2,1,0,7],[5,5,1,1]]", "tyler --shrink 0.1")
}

func TestKroneckerRecoversTheRowCovariance(t *testing.T) {
	const k = 4000
	samples := bench.Gaussian(bench.NewRand(1), k, 2, 3)
	for _, x := range samples { // rows times the Cholesky factor of [[1, 0.9], [0.9, 4]]
		linalg.Scale(x.View(1, 0, 1, 3), math.Sqrt(4-0.81))
		linalg.AddScaled(x.View(1, 0, 1, 3), 0.9, x.View(0, 0, 1, 3))
	}
	_, arrays := solveFor(t, exitOK, asJSON(t, samples), "kronecker")
	fourSigmas := 4 * math.Sqrt(2.0/(3*k))
	assert.InDeltaSlice(t, []float64{1, 0.9, 0.9, 4}, dense.FromRows(arrays.RowCov).Data, 4*fourSigmas)
	assert.InDeltaSlice(t, dense.Identity(3).Data, dense.FromRows(arrays.ColCov).Data, fourSigmas)
}

func TestSolveIgnoresACommonScalar(t *testing.T) {
	var grams []float64 // of the scaled matrices' inner products, which rotations keep
	for _, scale := range []float64{1, 1e200, 1e-200} {
		matrices := bench.Gaussian(bench.NewRand(1), 4, 3, 3)
		for _, a := range matrices {
			linalg.Scale(a, scale)
		}
		_, arrays := solveFor(t, exitOK, asJSON(t, matrices), "solve --tol 1e-12")
		var scaled [][][]float64
		require.NoError(t, json.Unmarshal(arrays.Scaled, &scaled))
		var products []float64
		for i := range 16 {
			products = append(products, linalg.Dot(dense.FromRows(scaled[i/4]), dense.FromRows(scaled[i%4])))
		}
		if grams == nil {
			grams = products
		}
		assert.InDeltaSlice(t, grams, products, 30*1e-12, fmt.Sprint(scale))
	}
}
