package cells_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/cells"
)

// denseShapes take one strip, several strips, long rows with each remainder and with no whole run, and several bands.
var denseShapes = [][2]int{{3, 5}, {70, 100}, {3, 700}, {8, 301}, {13, 301}, {14, 301}, {23, 301}, {530, 1001}}

// wholeNumbers returns entries from 1 to 9, whose sums are exact.
func wholeNumbers(rows, cols int) dense.Matrix {
	random := rand.New(rand.NewPCG(1, 2))
	a := dense.New(rows, cols)
	for at := range a.Data {
		a.Data[at] = float64(1 + random.IntN(9))
	}
	return a
}

func surveyed(t *testing.T, a dense.Matrix, reg float64) *cells.Input {
	input := cells.DenseInput(a, reg, linalg.NewWorkspace(2))
	require.Nil(t, input.Survey(t.Context()))
	return input
}

func withUnitTargets(a *cells.Input) *cells.Matrix {
	ones := func(n int) []float64 { return slices.Repeat([]float64{1}, n) }
	return cells.NewMatrix(a, [2][]float64{ones(a.Rows), ones(a.Cols)}, nil)
}

func TestAPassSumsEveryRowAndColumn(t *testing.T) {
	for _, shape := range denseShapes {
		a := wholeNumbers(shape[0], shape[1]+1).View(0, 1, shape[0], shape[1])
		matrix := withUnitTargets(surveyed(t, a, 0))
		x, y := matrix.Margins()[0], matrix.Margins()[1]
		rows, columns := make([]float64, a.Rows), make([]float64, a.Cols)
		for i := range rows {
			for j := range columns {
				x.Scales[i], y.Scales[j] = float64(i+1), float64(j+1)
				rows[i] += x.Scales[i] * a.At(i, j) * y.Scales[j]
				columns[j] += x.Scales[i] * a.At(i, j) * y.Scales[j]
			}
		}
		matrix.Sweep(0, 1)
		assert.Equal(t, rows, x.Ratios, shape)
		assert.Equal(t, columns, y.Ratios, shape)
	}
}

func TestASurveyJoinsItsBands(t *testing.T) {
	a := wholeNumbers(600, 1000)
	a.Set(20, 5, 0.5)
	a.Set(580, 7, 11)
	assert.Equal(t, cells.Extent{Least: 0.5, Greatest: 11, Entries: 600_000}, surveyed(t, a, 0).Extent)

	clear(a.Row(400))
	for i := range a.Rows {
		a.Set(i, 3, 0)
		a.Set(i, 4, 0)
	}
	a.Set(599, 4, 1)
	input := surveyed(t, a, 0)
	assert.Equal(t, 599*998+1, input.Entries)
	for side, empty := range [2]int{400, 3} {
		want := slices.Repeat([]bool{true}, len(input.IsUsed[side]))
		want[empty] = false
		assert.Equal(t, want, input.IsUsed[side])
	}

	for _, i := range []int{590, 310, 160} {
		a.Set(i, 9, -1)
		assert.Equal(t, &cells.BadEntry{Row: i, Col: 9, Value: -1}, input.Survey(t.Context()))
	}
}

func TestPeaksOfCostsLeaveOutTheirOwnFactor(t *testing.T) {
	const reg = 0.25
	for _, shape := range denseShapes {
		cost := wholeNumbers(shape[0], shape[1])
		cost.Set(1, 1, math.Inf(1))
		matrix := withUnitTargets(surveyed(t, cost, reg))
		matrix.Sweep(2, 1)
		for side, along := range [2]dense.Matrix{cost, cost.Transposed()} {
			want := slices.Repeat([]float64{math.Inf(-1)}, along.Rows)
			for j := range along.Cols {
				log := matrix.Margins()[1-side].Factor(j).Log()
				for i := range want {
					want[i] = max(want[i], log-along.At(i, j)/reg)
				}
			}
			got := make([]float64, along.Rows)
			matrix.Peaks(got, side)
			assert.Equal(t, want, got, shape)
		}
	}
}
