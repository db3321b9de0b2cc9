package fuzz_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/kronecker"
)

// The oracle for complex input is plain complex128 arithmetic.

func cbuild(m, n int, entry func(i, j int) complex128) dense.Complex {
	a := dense.NewComplex(m, n)
	for at := range a.Data {
		a.Data[at] = entry(at/n, at%n)
	}
	return a
}

func cmul(a dense.Complex, rest ...dense.Complex) dense.Complex {
	for _, b := range rest {
		left := a
		a = cbuild(a.Rows, b.Cols, func(i, j int) (sum complex128) {
			for p, v := range left.Row(i) {
				sum += v * b.At(p, j)
			}
			return sum
		})
	}
	return a
}

func adjoint(a dense.Complex) dense.Complex {
	return cbuild(a.Cols, a.Rows, func(i, j int) complex128 { return cmplx.Conj(a.At(j, i)) })
}

func cplus(a dense.Complex, beta float64, b dense.Complex) dense.Complex {
	return cbuild(a.Rows, a.Cols, func(i, j int) complex128 { return a.At(i, j) + complex(beta, 0)*b.At(i, j) })
}

func cnorm(a dense.Complex) (norm float64) {
	for _, v := range a.Data {
		norm = math.Hypot(norm, cmplx.Abs(v))
	}
	return norm
}

func asComplex(a dense.Matrix) dense.Complex {
	return cbuild(a.Rows, a.Cols, func(i, j int) complex128 { return complex(a.At(i, j), 0) })
}

func ceye(n int) dense.Complex { return asComplex(dense.Identity(n)) }

func cgaussian(rng *rand.Rand, k, m, n int) (matrices []dense.Complex) {
	for range k {
		a := cbuild(m, n, func(_, _ int) complex128 { return complex(rng.NormFloat64(), rng.NormFloat64()) })
		matrices = append(matrices, a)
	}
	return matrices
}

// unitary is a product of two real rotations and the phases between them.
func unitary(rng *rand.Rand, n int) dense.Complex {
	phases := ceye(n)
	for i := range n {
		phases.Set(i, i, cmplx.Rect(1, 7*rng.Float64()))
	}
	return cmul(asComplex(bench.Haar(rng, n)), phases, asComplex(bench.Haar(rng, n)))
}

func ctransform(l dense.Complex, matrices []dense.Complex, r dense.Complex) (out []dense.Complex) {
	for _, a := range matrices {
		out = append(out, cmul(l, a, adjoint(r)))
	}
	return out
}

func cgrams(matrices []dense.Complex) (left, right dense.Complex) {
	left = dense.NewComplex(matrices[0].Rows, matrices[0].Rows)
	right = dense.NewComplex(matrices[0].Cols, matrices[0].Cols)
	for _, a := range matrices {
		left = cplus(left, 1, cmul(a, adjoint(a)))
		right = cplus(right, 1, cmul(adjoint(a), a))
	}
	return left, right
}

func offTarget(left, right dense.Complex) float64 {
	offLeft := cplus(left, -1/float64(left.Rows), ceye(left.Rows))
	offRight := cplus(right, -1/float64(right.Rows), ceye(right.Rows))
	return math.Hypot(cnorm(offLeft), cnorm(offRight))
}

func drawComplexProblem(t *rapid.T) (matrices []dense.Complex, m, n int) {
	m = rapid.IntRange(1, 6).Draw(t, "m")
	n = rapid.IntRange(1, 6).Draw(t, "n")
	matrices = cgaussian(drawRand(t), enoughMatrices(m, n)+rapid.IntRange(1, 4).Draw(t, "spare matrices"), m, n)
	for _, a := range matrices { // of norm about 1 together
		for at := range a.Data {
			a.Data[at] /= complex(math.Sqrt(float64(2*len(matrices)*m*n)), 0)
		}
	}
	return matrices, m, n
}

func conditionOf(result scaling.ComplexResult) float64 {
	left, right := result.Condition()
	return left * right
}

func TestEveryMethodSolvesComplexInput(t *testing.T) {
	check(t, func(t *rapid.T) {
		matrices, m, n := drawComplexProblem(t)
		options := scaling.Options{
			Method: scaling.Method(rapid.IntRange(0, 6).Draw(t, "method")),
			Factor: rapid.SampledFrom(bothFactors).Draw(t, "factor"),
		}
		result, err := scaling.SolveComplex(t.Context(), matrices, options)
		require.NoError(t, err)
		want := ctransform(result.L, matrices, result.R)
		noise := rounding(m+n, conditionOf(result))
		require.InDelta(t, offTarget(cgrams(want)), result.Residual, noise)
		for i, a := range want {
			require.LessOrEqual(t, cnorm(cplus(a, -1, result.Scaled[i])), noise)
		}
	})
}

func TestRealInputGivenAsComplexHasTheRealAnswer(t *testing.T) {
	check(t, func(t *rapid.T) {
		p := drawProblem(t, 1, 100)
		method := rapid.SampledFrom([]scaling.Method{scaling.Auto, scaling.OSI}).Draw(t, "method")
		options := scaling.Options{Method: method, Tol: tight}
		var matrices []dense.Complex
		for _, a := range p.a {
			matrices = append(matrices, asComplex(a))
		}
		want, _ := scaling.Solve(t.Context(), p.a, options)
		got, err := scaling.SolveComplex(t.Context(), matrices, options)
		require.NoError(t, err)
		for i, a := range want.Scaled {
			require.LessOrEqual(t, cnorm(cplus(asComplex(a), -1, got.Scaled[i])), moved)
		}
		require.InDelta(t, want.LogCapacity(), got.LogCapacity(), moved)
	})
}

// sweepsOf returns a named method's iterates, and the error that their conditioning allows at the last.
func sweepsOf(
	t *rapid.T, matrices []dense.Complex, options scaling.Options, sweeps int,
) (run []scaling.ComplexResult, tol float64) {
	for options.Tol, options.MaxIter = scaling.NoTol, 1; options.MaxIter <= sweeps; options.MaxIter++ {
		result, _ := scaling.SolveComplex(t.Context(), matrices, options)
		require.Equal(t, options.MaxIter, result.Iterations)
		run = append(run, result)
		tol += rounding(2*(result.L.Rows+result.R.Rows), math.Pow(conditionOf(result), 2))
	}
	return run, tol
}

func requireCloseComplex(t *rapid.T, want, got dense.Complex, tol float64) {
	require.LessOrEqual(t, cnorm(cplus(want, -1, got)), tol*cnorm(want))
}

// The first half step of Algorithm 1 on one matrix is the inverse of the Cholesky factor of A·Aᴴ, over √n.
func TestLemma21OnComplexDraws(t *testing.T) {
	check(t, func(t *rapid.T) {
		n, rng := rapid.IntRange(1, 8).Draw(t, "n"), drawRand(t)
		a := cgaussian(rng, 3, n, n)
		lower := cbuild(n, n, func(i, j int) complex128 {
			onDiagonal := complex(1+rng.Float64(), 0)
			below := complex(rng.Float64()-0.5, rng.Float64()-0.5)
			return []complex128{0, onDiagonal, below}[1+max(-1, min(i-j, 1))]
		})
		before, tol := sweepsOf(t, a, scaling.Options{Method: scaling.FPI}, 1)
		after, more := sweepsOf(t, ctransform(lower, a, ceye(n)), scaling.Options{Method: scaling.FPI}, 1)
		requireCloseComplex(t, before[0].L, cmul(after[0].L, lower), tol+more)
	})
}

func TestProposition22OnComplexDraws(t *testing.T) {
	check(t, func(t *rapid.T) {
		matrices, _, _ := drawComplexProblem(t)
		omega, sweeps := drawOmega(t), rapid.IntRange(1, 6).Draw(t, "sweeps")
		osi, tol := sweepsOf(t, matrices, scaling.Options{Method: scaling.OSICholeskySOR, Omega: omega}, sweeps)
		for _, state := range osi {
			for _, f := range []dense.Complex{state.L, state.R} {
				for i := range f.Rows {
					if real(f.At(i, i)) <= 0 {
						t.Skip("the hypothesis fails")
					}
				}
			}
		}
		fpi, _ := sweepsOf(t, matrices, scaling.Options{Method: scaling.FPICholeskySOR, Omega: omega}, sweeps)
		requireCloseComplex(t, fpi[sweeps-1].L, osi[sweeps-1].L, tol)
		requireCloseComplex(t, fpi[sweeps-1].R, osi[sweeps-1].R, tol)
	})
}

func TestProposition24OnComplexDraws(t *testing.T) {
	check(t, func(t *rapid.T) {
		matrices, _, _ := drawComplexProblem(t)
		omega, sweeps := drawOmega(t), rapid.IntRange(1, 6).Draw(t, "sweeps")
		osi, tol := sweepsOf(t, matrices, scaling.Options{Method: scaling.OSIGeodesicSOR, Omega: omega}, sweeps)
		fpi, _ := sweepsOf(t, matrices, scaling.Options{Method: scaling.FPIGeodesicSOR, Omega: omega}, sweeps)
		a, b := fpi[sweeps-1], osi[sweeps-1]
		requireCloseComplex(t, cmul(adjoint(a.L), a.L), cmul(adjoint(b.L), b.L), tol)
		requireCloseComplex(t, cmul(adjoint(a.R), a.R), cmul(adjoint(b.R), b.R), tol)
	})
}

// Gaussian integers as factors of the matrices, and as weights in adding rows and columns, change no verdict.
func TestComplexVerdictsAgreeWithTheExactOracleInAnyUnits(t *testing.T) {
	t.Parallel()
	var hidden uint64
	for seed := range *stackCount {
		rng := bench.NewRand(seed)
		integers := sparseStack(rng, 1)
		m, n, most := len(integers[0]), len(integers[0][0]), []int{0, 0, 30, 200}[seed%4]
		shear := func(d int) dense.Complex {
			a := ceye(d)
			i, j := rng.IntN(d), rng.IntN(d)
			if i != j {
				a.Set(i, j, []complex128{1i, 1 - 1i, -1}[rng.IntN(3)])
			}
			return a
		}
		units := func(d int) dense.Complex {
			a := ceye(d)
			for i := range d {
				a.Set(i, i, complex(math.Ldexp(1, rng.IntN(2*most+1)-most), 0))
			}
			return a
		}
		var matrices []dense.Complex
		l := cmul(units(m), shear(m), shear(m))
		r := cmul(units(n), shear(n), shear(n))
		for _, a := range inUnits(rng, integers, [3]int{most / 4}) {
			phase := []complex128{1, 1i, 1 + 2i}[rng.IntN(3)]
			turned := cbuild(m, n, func(i, j int) complex128 { return phase * complex(a.At(i, j), 0) })
			matrices = append(matrices, cmul(l, turned, adjoint(r)))
		}
		result, err := scaling.SolveComplex(t.Context(), matrices, scaling.Options{Threads: 1})
		exists := hasScaling(rng, integers)
		w := result.Witness
		switch result.Status {
		case scaling.Converged:
			require.True(t, exists, "seed %d", seed)
		case scaling.NotScalable:
			require.False(t, exists, "seed %d: %v", seed, err)
			require.NoError(t, w.Check(matrices), "seed %d", seed)
			require.Greater(t, w.U.Cols*m+w.V.Cols*n, m*n)
			for _, a := range matrices {
				require.LessOrEqual(t, cnorm(cmul(adjoint(w.V), a, w.U)), rounding(m+n, cnorm(a)), "seed %d", seed)
			}
		default:
			require.ErrorIs(t, err, scaling.ErrPrecisionLimit, "seed %d", seed)
			if !exists {
				hidden++
			}
		}
	}
	require.LessOrEqual(t, hidden, *stackCount/500, "witnesses were missed")
}

func TestIllConditionedComplexInputEndsPromptly(t *testing.T) {
	check(t, func(t *rapid.T) {
		matrices, m, n := drawComplexProblem(t)
		rng, kappa := drawRand(t), drawCondition(t, "condition", 1e20)
		left := cmul(unitary(rng, m), asComplex(falling(m, kappa)), unitary(rng, m))
		matrices = ctransform(left, matrices, unitary(rng, n))
		result, err := scaling.SolveComplex(t.Context(), matrices, scaling.Options{})
		require.Less(t, result.Iterations, 300, "%v", err)
		if kappa < 1e13 {
			require.LessOrEqual(t, result.Residual, max(scaling.DefaultTol, rounding(m+n, kappa)), "%v", err)
		}
	})
}

func TestTheComplexKroneckerEstimateSolvesItsEquations(t *testing.T) {
	check(t, func(t *rapid.T) {
		samples, m, n := drawComplexProblem(t)
		options := kronecker.Options{Options: scaling.Options{Tol: tight}}
		fit, err := kronecker.EstimateComplex(t.Context(), samples, options)
		require.NoError(t, err)
		// One plain half step on a single matrix U gives L with L·U²·Lᴴ = I/m, and Algorithm 6 makes that L = U⁻¹/√m.
		inverse := func(u dense.Complex) (dense.Complex, float64) {
			run, _ := sweepsOf(t, []dense.Complex{u}, scaling.Options{Method: scaling.OSI, Factor: scaling.Sqrt}, 1)
			return cplus(dense.NewComplex(u.Rows, u.Rows), math.Sqrt(float64(u.Rows)), run[0].L), conditionOf(run[0])
		}
		rows, kappa := inverse(fit.RowCov)
		cols, more := inverse(fit.ColCov)
		k := float64(len(samples))
		u := dense.NewComplex(m, m)
		v := dense.NewComplex(n, n)
		mean := dense.NewComplex(m, n)
		for _, x := range samples {
			z := cplus(x, -1, fit.Mean)
			u = cplus(u, 1/(k*float64(n)), cmul(z, cols, adjoint(z)))
			v = cplus(v, 1/(k*float64(m)), cmul(adjoint(z), rows, z))
			mean = cplus(mean, 1/k, x)
		}
		tol := moved + rounding(m+n, kappa*kappa+more*more)
		requireCloseComplex(t, fit.RowCov, u, tol)
		requireCloseComplex(t, fit.ColCov, v, tol)
		requireCloseComplex(t, fit.Mean, mean, tol)
		require.Equal(t, adjoint(fit.RowCov), fit.RowCov)
		if m == 1 && n == 1 {
			require.InDelta(t, -k*(math.Log(math.Pi*real(fit.RowCov.At(0, 0)))+1), fit.LogLikelihood, k*tol)
		}
	})
}
