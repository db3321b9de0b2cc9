package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Small integers keep every product and sum exact, so assembly and twin must
// agree to the bit, whether or not either fuses its multiply-adds.
func integers(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(rng.IntN(17) - 8)
	}
	return x
}

func underEachSet(t *testing.T, test func(*testing.T, Set, *rand.Rand)) {
	for _, s := range Available() {
		t.Run(s.String(), func(t *testing.T) { test(t, s, rand.New(rand.NewPCG(1, 2))) })
	}
}

func TestMulMatchesItsDefinitionAndItsTwinForEveryTileShape(t *testing.T) {
	underEachSet(t, func(t *testing.T, s Set, rng *rand.Rand) {
		rows, width := s.Tile()
		for m := 1; m <= 2*rows+1; m++ {
			for n := 1; n <= 2*width+1; n++ {
				for _, k := range []int{0, 1, 5} {
					b := Block{M: m, N: n, K: k, ARow: k + 1, ACol: 1, BRow: n + 2, BPanel: width, CRow: n + 3}
					b.Alpha, b.Beta = -2, float64(rng.IntN(3))
					if rng.IntN(2) == 0 {
						b.ARow, b.ACol = 1, m+1
					}
					if rng.IntN(2) == 0 {
						b.BRow, b.BPanel = width, (k+1)*width
					}
					b.A = integers(rng, (m+1)*(k+1))
					b.B = integers(rng, (k+1)*(n+2*width))
					b.C = integers(rng, (m+1)*b.CRow)
					want, twin := slices.Clone(b.C), b
					twin.C = slices.Clone(b.C)
					for i := range m {
						for j := range n {
							want[i*b.CRow+j] *= b.Beta
							for p := range k {
								inB := j/width*b.BPanel + p*b.BRow + j%width
								want[i*b.CRow+j] += b.Alpha * b.A[i*b.ARow+p*b.ACol] * b.B[inB]
							}
						}
					}
					s.Mul(&b)
					mulGo(&twin, width)
					require.Equal(t, want, b.C, "%dx%dx%d", m, n, k)
					require.Equal(t, want, twin.C, "twin, %dx%dx%d", m, n, k)
				}
			}
		}
	})
}

func TestInnerMatchesItsDefinitionAndItsTwin(t *testing.T) {
	underEachSet(t, func(t *testing.T, s Set, rng *rand.Rand) {
		for m := 1; m <= s.InnerRows(); m++ {
			for n := 1; n < 10; n++ {
				for k := 1; k < 19; k++ {
					b := Block{M: m, N: n, K: k, ARow: k + 1, BRow: k + 2, CRow: n + 3}
					b.Alpha, b.Beta = -2, float64(rng.IntN(3))
					b.A = integers(rng, m*b.ARow)
					b.B = integers(rng, n*b.BRow)
					b.C = integers(rng, (m+1)*b.CRow)
					want, twin := slices.Clone(b.C), b
					twin.C = slices.Clone(b.C)
					for at := range m * n {
						i, j := at/n, at%n
						want[i*b.CRow+j] *= b.Beta
						for p := range k {
							want[i*b.CRow+j] += b.Alpha * b.A[i*b.ARow+p] * b.B[j*b.BRow+p]
						}
					}
					s.Inner(&b)
					innerGo(&twin, Go)
					require.Equal(t, want, b.C, "%dx%dx%d", m, n, k)
					require.Equal(t, want, twin.C, "twin, %dx%dx%d", m, n, k)
				}
			}
		}
	})
}

func TestMulDoesNotReadCWhenBetaIsZero(t *testing.T) {
	underEachSet(t, func(t *testing.T, s Set, _ *rand.Rand) {
		b := Block{M: 1, N: 1, K: 1, A: []float64{2}, B: []float64{3}, C: []float64{math.NaN()}}
		b.Alpha, b.Beta = 1, math.Copysign(0, -1)
		s.Mul(&b)
		assert.Equal(t, []float64{6}, b.C)
	})
}

func TestShortSlicesPanicBeforeAssemblyRuns(t *testing.T) {
	underEachSet(t, func(t *testing.T, s Set, _ *rand.Rand) {
		whole, short := make([]float64, 16), make([]float64, 15)
		for _, operands := range [][3][]float64{{short, whole, whole}, {whole, short, whole}, {whole, whole, short}} {
			assert.Panics(t, func() {
				s.Mul(&Block{
					M: 4, N: 4, K: 4,
					A: operands[0], B: operands[1], C: operands[2],
					ARow: 4, ACol: 1, BRow: 4, CRow: 4,
				})
			})
		}
		assert.Panics(t, func() { s.Copy(short, 4, whole, 4, 4, 4) })
		assert.Panics(t, func() { s.Transpose(whole, 4, short, 4, 4, 4) })
		assert.Panics(t, func() { s.Dot(whole, short) })
	})
}

func TestMovesTouchExactlyTheirBlock(t *testing.T) {
	underEachSet(t, func(t *testing.T, s Set, rng *rand.Rand) {
		const step = 16
		for rows := 1; rows < 14; rows++ {
			for cols := 1; cols < 14; cols++ {
				src, copied := integers(rng, step*step), integers(rng, step*step)
				turned := slices.Clone(copied)
				wantCopied := slices.Clone(copied)
				wantTurned := slices.Clone(copied)
				for i := range rows {
					for j := range cols {
						wantCopied[i*step+j], wantTurned[j*step+i] = src[i*(step-1)+j], src[i*(step-1)+j]
					}
				}
				s.Copy(copied, step, src, step-1, rows, cols)
				s.Transpose(turned, step, src, step-1, rows, cols)
				require.Equal(t, wantCopied, copied, "%dx%d", rows, cols)
				require.Equal(t, wantTurned, turned, "%dx%d", rows, cols)
			}
		}
	})
}

func TestVectorLoopsAtEveryLength(t *testing.T) {
	underEachSet(t, func(t *testing.T, s Set, rng *rand.Rand) {
		for n := range 80 {
			x, y := integers(rng, n+8), integers(rng, n+8)
			wantX := slices.Clone(x)
			wantY := slices.Clone(y)
			wantDot := 0.0
			for i := range n {
				wantDot += x[i] * y[i]
				wantX[i], wantY[i] = 3*x[i]-2*y[i], 2*x[i]+3*y[i]
			}
			require.Equal(t, wantDot, s.Dot(x[:n], y), "length %d", n)
			if n > 0 {
				both := slices.Concat(x, y)
				pairs := []Pair{{Y: len(x), Cos: 3, Sin: 2}, {Cos: 1}}
				s.Dots(both, n, pairs)
				dots := []float64{pairs[0].Dot, pairs[1].Dot}
				require.Equal(t, []float64{wantDot, s.Dot(x[:n], x)}, dots, "length %d", n)
				s.Rotate(both, n, pairs)
				x, y = both[:len(x)], both[len(x):]
			}
			require.Equal(t, wantX, x, "length %d", n)
			require.Equal(t, wantY, y, "length %d", n)
			for i := range n {
				wantY[i] = 4*wantX[i] - 3*wantX[i]
			}
			s.Scale(y[:n], x, 4)
			s.AddScaled(y[:n], x, -3)
			require.Equal(t, wantY, y, "length %d", n)
		}
	})
}

func TestChooseFallsBackToTheFastestSet(t *testing.T) {
	available := []Set{Go, AVX2}
	assert.Equal(t, Go, choose(available, "go"))
	assert.Equal(t, AVX2, choose(available, "avx512"))
	assert.Equal(t, AVX2, choose(available, ""))
}
