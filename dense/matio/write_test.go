package matio_test

import (
	"io"
	"math"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
)

func TestNumbersRoundTripToTheBit(t *testing.T) {
	rng := bench.NewRand(1)
	values := []float64{math.Copysign(0, -1), 5e-324, math.MaxFloat64, 0.1, 1.0 / 3, 1e21}
	for len(values) < 600 {
		v := math.Float64frombits(rng.Uint64())
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			values = append(values, v)
		}
	}
	whole := dense.FromSlice(20, 30, values)
	strided := []dense.Matrix{whole.View(0, 0, 20, 15), whole.View(0, 15, 20, 15)}
	for name, write := range map[string]func(io.Writer, ...matio.Array) error{
		"npy":  func(w io.Writer, a ...matio.Array) error { return matio.WriteNPY(w, a[0]) },
		"npz":  matio.WriteNPZ,
		"json": matio.WriteJSON,
	} {
		roundTrip := func(a matio.Array) matio.Data {
			var file strings.Builder
			require.NoError(t, write(&file, a))
			return read(t, file.String())
		}
		vector := roundTrip(matio.Vector("x", values))
		assert.Equal(t, values, vector.Values, name)
		assert.True(t, math.Signbit(vector.Values[0]), name)
		assert.Equal(t, []int{20, 30}, roundTrip(matio.Matrix("x", whole)).Shape, name)
		matrices, err := roundTrip(matio.Stack("x", strided)).Matrices()
		require.NoError(t, err)
		assert.Equal(t, []dense.Matrix{strided[0].Clone(), strided[1].Clone()}, matrices, name)
	}
}

func TestJSONCannotHoldNaN(t *testing.T) {
	require.ErrorContains(t, matio.WriteJSON(io.Discard, matio.Vector("x", []float64{math.NaN()})),
		`array "x": cannot write NaN`)
}

func TestTextArrays(t *testing.T) {
	var file strings.Builder
	require.NoError(t, matio.WriteNPY(&file, matio.Text("x", []string{"é😀", "a"})))
	assert.Contains(t, file.String(), "{'descr': '<U2', 'fortran_order': False, 'shape': (2,), }")
	assert.Equal(t, "\xe9\x00\x00\x00\x00\xf6\x01\x00a\x00\x00\x00\x00\x00\x00\x00", file.String()[128:])

	file.Reset()
	require.NoError(t, matio.WriteJSON(&file, matio.Text("x", []string{"1", "\"\n"}), matio.Text("none", nil)))
	assert.JSONEq(t, `{"x": ["1", "\"\n"], "none": []}`, file.String())
}

func TestLabelledCSVKeepsLabelsAsText(t *testing.T) {
	a, labels := dense.FromSlice(2, 1, []float64{0.5, -2}), [][]string{{"-1", "-1+A1"}, {"é\"\x1b", "\t=A1"}}
	var file strings.Builder
	require.NoError(t, matio.WriteLabelledCSV(&file, []string{"", "@to", "-2.5"}, labels, a))
	assert.Equal(t, "\ufeff"+`"","'@to","-2.5"
"-1","é""",0.5
"'-1+A1","'=A1",-2
`, file.String())

	file.Reset()
	require.NoError(t, matio.WriteCSV(&file, []string{"-1"}, a))
	assert.Equal(t, "\"'-1\"\n0.5\n-2\n", file.String())

	require.ErrorContains(t, matio.WriteLabelledCSV(io.Discard, []string{"x"}, labels, a), "1 names for 3 columns")
	require.ErrorContains(t, matio.WriteLabelledCSV(io.Discard, nil, [][]string{{"x"}}, a), "1 labels for 2 rows")
}

func TestCSVKeepsJoinersButNotControls(t *testing.T) {
	for label, want := range map[string]string{
		"👩\u200d🔬":        "👩\u200d🔬",
		"می\u200cروم":     "می\u200cروم",
		"a\u202eb\u2028c": "a b c",
		"\u200d=A1":       "'\u200d=A1",
	} {
		var file strings.Builder
		require.NoError(t, matio.WriteLabelledCSV(&file, nil, [][]string{{label}}, dense.Identity(1)))
		assert.Equal(t, "\ufeff\""+want+"\",1\n", file.String())
	}
}

func TestASmallArrayInAnArchiveCostsLittleMemory(t *testing.T) {
	arrays := make([]matio.Array, 1000)
	for i := range arrays {
		arrays[i] = matio.Matrix("a"+strconv.Itoa(i), dense.Identity(2))
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	require.NoError(t, matio.WriteNPZ(io.Discard, arrays...))
	runtime.ReadMemStats(&after)
	assert.Less(t, int(after.TotalAlloc-before.TotalAlloc)/len(arrays), 4096)
}
