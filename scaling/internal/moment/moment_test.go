package moment

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

const m, n = 2, 3

// fixture is the state of the matrices S⁻¹·B_i·T⁻ᴴ, where S and T are shears. All entries are small multiples
// of powers of two, so nothing in it is rounded, and the filters S and T give exactly the Gram sums of the B_i.
type fixture struct {
	*Problem
	filters []*problem.Factor // in the problem's units, and scaled to a trace near 1
	want    []dense.Matrix
}

func product(a, b dense.Matrix) dense.Matrix {
	c := dense.New(a.Rows, b.Cols)
	for at := range c.Data {
		for p, v := range a.Row(at / c.Cols) {
			c.Data[at] += v * b.At(p, at%c.Cols)
		}
	}
	return c
}

// shear returns the real form of the identity with one entry below its diagonal.
func shear(d int, entry complex128) dense.Matrix {
	a := embed.Extract(dense.Identity(2 * d))
	a.Set(1, 0, entry)
	return embed.Matrix(a)
}

// newFixture multiplies L by a number that is no power of two, so that the solver's arithmetic is rounded.
func newFixture(t *testing.T, slope complex128) fixture {
	const scale = 0.043
	rng := rand.New(rand.NewPCG(1, 2))
	f := fixture{want: []dense.Matrix{dense.New(2*m, 2*m), dense.New(2*n, 2*n)}}
	state := dense.NewComplex(m*n, m*n)
	for range 2 * m * n {
		b := dense.NewComplex(m, n)
		for at := range b.Data {
			b.Data[at] = complex(float64(rng.IntN(7)-3), float64(rng.IntN(7)-3))
		}
		form := embed.Matrix(b)
		linalg.AddScaled(f.want[problem.Left], scale*scale, product(form, form.Transposed()))
		linalg.AddScaled(f.want[problem.Right], scale*scale, product(form.Transposed(), form))
		a := embed.Extract(product(product(shear(m, -slope), form), shear(n, -slope).Transposed()))
		for at := range state.Data {
			state.Data[at] += a.Data[at/(m*n)] * cmplx.Conj(a.Data[at%(m*n)])
		}
	}
	checked, err := Check(t.Context(), Input{Field: embed.Complex, M: m, N: n, Complex: state}, linalg.NewWorkspace(1))
	require.NoError(t, err)
	f.Problem = checked.Pose(t.Context(), 1e-8)
	for side, d := range []int{m, n} {
		filter := shear(d, slope)
		for at := range filter.Data {
			filter.Data[at] = math.Ldexp(filter.Data[at], -f.units.Exponents[side][at%filter.Cols])
		}
		f.filters = append(f.filters, &problem.Factor{Matrix: filter, IsLower: true})
	}
	linalg.Scale(f.filters[problem.Left].Matrix, scale)
	return f
}

func (f fixture) grams() []dense.Matrix { return []dense.Matrix{f.spaces[0].New(), f.spaces[1].New()} }

func (f fixture) errorOf(gram dense.Matrix, side int) float64 {
	linalg.AddScaled(gram, -1, f.want[side])
	return linalg.Norm(gram) / math.Sqrt2
}

func TestTheGramSumsAreThoseOfTheKrausMatricesToWithinTheNoise(t *testing.T) {
	for slope, isPrecise := range map[complex128]bool{1i: false, 3 + 2i: false, 300 + 700i: true} {
		f := newFixture(t, slope)
		grams := f.grams()
		f.Evaluate(grams, f.filters, false)
		require.Equal(t, isPrecise, f.wasPrecise)
		for side, gram := range grams {
			assert.LessOrEqual(t, f.errorOf(gram, side), loop.NoiseMargin*f.Noise(f.filters), "slope %v", slope)
		}
	}
}

// The slope's parts are powers of two here, so the filters are exact. In float64, the errors would be near 1e-4.
const steep = 512 + 1024i

func TestAbsorbingIllConditionedFactorsLosesNothing(t *testing.T) {
	f := newFixture(t, steep)
	grams := f.grams()
	f.Absorb(problem.Left, f.filters[problem.Left], problem.Right, grams[problem.Right])
	f.Absorb(problem.Right, f.filters[problem.Right], problem.Left, grams[problem.Left])
	assert.LessOrEqual(t, f.errorOf(grams[problem.Left], 0), 4*m*n*precise.Epsilon)
}

func TestAMapOfTheInputSuffersOnlyFromTheConditionOfEachSide(t *testing.T) {
	f := newFixture(t, steep)
	grams, squares := f.grams(), f.grams()
	f.Evaluate(grams, f.filters, false)
	for side, filter := range f.filters {
		f.spaces[side].Square(squares[side], filter)
	}
	for side, gram := range grams {
		f.Map(gram, problem.Side(side), squares)
		f.spaces[side].Transform(gram, f.filters[side])
		squaredCondition := real(steep)*real(steep) + imag(steep)*imag(steep)
		assert.LessOrEqual(t, f.errorOf(gram, side), 4*precise.Epsilon*squaredCondition*space.Trace(f.want[side]))
	}
}
