package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// wholeGrid holds small whole numbers, in the gaps between its rows too. Their sums are exact in any order.
func wholeGrid(rng *rand.Rand, rows, cols int) *Grid {
	g := &Grid{Rows: rows, Cols: cols, Stride: cols + 3}
	g.Data = make([]float64, rows*g.Stride)
	for i := range g.Data {
		g.Data[i] = float64(1 + rng.IntN(9))
	}
	return g
}

func (g *Grid) clone() *Grid { return &Grid{g.Rows, g.Cols, g.Stride, slices.Clone(g.Data)} }

// eachBlockShape crosses every edge of the strips, the panels and the vectors.
func eachBlockShape(visit func(s Set, dim, count int)) {
	for _, s := range Available() {
		for dim := 1; dim <= 18; dim++ {
			for _, count := range []int{1, 3, 4, 7, 8, 11, 12, 17, 23, 24, 25, 50, 71} {
				visit(s, dim, count)
			}
		}
	}
}

func TestLoadBlockFollowsItsFormulaToTheBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	eachBlockShape(func(s Set, dim, count int) {
		xRow := dim + 2
		v, x := wholeGrid(rng, dim, count), positiveSamples(rng, count*xRow-2)
		c := Centering{positiveSamples(rng, dim), positiveSamples(rng, dim), positiveSamples(rng, dim)}
		scales := positiveSamples(rng, count)
		want := v.clone()
		for i := range count {
			for j := range dim {
				want.Data[j*v.Stride+i] = (x[i*xRow+j] - c.High[j] - c.Low[j]) * c.Unit[j] * scales[i]
			}
		}
		s.LoadBlock(v, x, xRow, &c, scales)
		require.Equal(t, want, v, "%v, %d x %d", s, dim, count)
		require.Panics(t, func() { s.LoadBlock(v, x[1:], xRow, &c, scales) })
		require.Panics(t, func() { s.LoadBlock(v, x, xRow, &c, scales[1:]) })
		require.Panics(t, func() { s.LoadBlock(v, x, xRow, &Centering{c.High, c.Low[1:], c.Unit}, scales) })
	})
}

func TestWhitenBlockFollowsItsFormula(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	eachBlockShape(func(s Set, dim, count int) {
		v, l := wholeGrid(rng, dim, count), wholeGrid(rng, dim, dim)
		squares := wholeGrid(rng, 1, count).Data
		want, wantSquares := v.clone(), slices.Clone(squares)
		clear(wantSquares[:count])
		for i := range dim {
			for sample := range count {
				var sum float64
				for j := range i + 1 {
					sum += l.Data[i*l.Stride+j] * v.Data[j*v.Stride+sample]
				}
				want.Data[i*v.Stride+sample] = sum
				wantSquares[sample] += sum * sum
			}
		}
		s.WhitenBlock(v, l, squares)
		require.Equal(t, want, v, "%v, %d x %d", s, dim, count)
		require.Equal(t, wantSquares, squares, "%v, %d x %d", s, dim, count)
	})
}

func TestWhitenBlockTreatsEqualSamplesAlike(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	eachBlockShape(func(s Set, dim, count int) {
		v := &Grid{Rows: dim, Cols: count, Stride: count}
		for range dim {
			v.Data = append(v.Data, slices.Repeat([]float64{rng.NormFloat64()}, count)...)
		}
		squares := make([]float64, count)
		s.WhitenBlock(v, &Grid{dim, dim, dim, positiveSamples(rng, dim*dim)}, squares)
		require.Len(t, slices.Compact(squares), 1, "%v, %d x %d", s, dim, count)
	})
}

func TestAddBlockGramFollowsItsFormula(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	eachBlockShape(func(s Set, dim, count int) {
		for _, scales := range [][]float64{nil, wholeGrid(rng, 1, count).Data} {
			v, sum := wholeGrid(rng, dim, count), wholeGrid(rng, dim, dim)
			v.Data[count] = math.Inf(1) // in the gap, where no sum may reach
			wantV, wantSum := v.clone(), sum.clone()
			for i := range dim {
				for sample := range count {
					if scales != nil {
						wantV.Data[i*v.Stride+sample] *= scales[sample]
					}
					for j := range i + 1 {
						wantSum.Data[i*sum.Stride+j] += wantV.Data[i*v.Stride+sample] * wantV.Data[j*v.Stride+sample]
					}
				}
			}
			s.AddBlockGram(sum, v, scales, wantV.Data)
			require.Equal(t, wantV, v, "%v, %d x %d", s, dim, count)
			require.Equal(t, wantSum, sum, "%v, %d x %d", s, dim, count)
		}
	})
}

func TestBlockLoopsCheckTheirBounds(t *testing.T) {
	grid := func(length int) *Grid { return &Grid{Rows: 5, Cols: 5, Stride: 5, Data: make([]float64, length)} }
	for _, s := range Available() {
		require.Panics(t, func() { s.WhitenBlock(grid(24), grid(25), make([]float64, 5)) })
		require.Panics(t, func() { s.WhitenBlock(grid(25), grid(24), make([]float64, 5)) })
		require.Panics(t, func() { s.WhitenBlock(grid(25), grid(25), make([]float64, 4)) })
		require.Panics(t, func() { s.AddBlockGram(grid(24), grid(25), nil, nil) })
		require.Panics(t, func() { s.AddBlockGram(grid(25), grid(24), nil, nil) })
		require.Panics(t, func() { s.AddBlockGram(grid(25), grid(25), make([]float64, 4), nil) })
	}
}
