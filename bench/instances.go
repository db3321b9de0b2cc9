// Package bench builds the paper's instances, repeats its experiments, and
// writes the history of a run as CSV or as an SVG plot.
package bench

import (
	"math/rand/v2"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// NewRand returns the generator that a seed stands for.
func NewRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x6f707363616c65)) }

// Gaussian returns k matrices of shape m x n with independent standard normal entries.
func Gaussian(rng *rand.Rand, k, m, n int) []dense.Matrix {
	matrices, data := make([]dense.Matrix, k), make([]float64, k*m*n)
	for i := range data {
		data[i] = rng.NormFloat64()
	}
	for i := range matrices {
		matrices[i] = dense.FromSlice(m, n, data[i*m*n:][:m*n])
	}
	return matrices
}

// Haar returns a uniformly random orthogonal n x n matrix.
func Haar(rng *rand.Rand, n int) dense.Matrix { return haarRows(rng, n, n) }

// haarRows returns the first m rows of an n x n Haar matrix. Gram-Schmidt on Gaussian
// rows gives that law; a second pass restores orthogonality to rounding level.
func haarRows(rng *rand.Rand, m, n int) dense.Matrix {
	q := Gaussian(rng, 1, m, n)[0]
	for i := range m {
		row := q.View(i, 0, 1, n)
		for range 2 {
			for p := range i {
				done := q.View(p, 0, 1, n)
				linalg.AddScaled(row, -linalg.Dot(row, done), done)
			}
			linalg.Scale(row, 1/linalg.Norm(row))
		}
	}
	return q
}

// haarColumns returns n columns of a k x k Haar matrix, in time proportional to k·n².
// A Haar matrix's transpose is one too, so its first rows serve. Where the whole
// matrix costs no more than that, it is drawn as in the paper.
func haarColumns(rng *rand.Rand, k, n int) dense.Matrix {
	const small = 200
	if k <= max(2*n, small) {
		return Haar(rng, k).View(0, 0, k, n)
	}
	return haarRows(rng, n, k).Transposed()
}

// Hilbert returns A_i = Q_i·H for k Haar matrices Q_i and the n x n Hilbert
// matrix H. The paper takes n = 5 and k = 7.
func Hilbert(rng *rand.Rand, n, k int) []dense.Matrix {
	h := dense.New(n, n)
	for i := range n {
		for j := range n {
			h.Set(i, j, 1/float64(i+j+1))
		}
	}
	w, matrices := linalg.NewWorkspace(1), make([]dense.Matrix, k)
	for i := range matrices {
		matrices[i] = dense.New(n, n)
		w.Mul(matrices[i], linalg.General(Haar(rng, n)), linalg.General(h))
	}
	return matrices
}

// frameVectors returns k ≥ n unit vectors in n dimensions, a vector a row: the
// rows of Q'·D·Pᵀ, where Q' is n columns of a Haar matrix, P is a Haar matrix, and
// D is evenly spaced in [1/κ, 1]. The paper takes n = 50, k = 55 and κ = 1e7.
func frameVectors(rng *rand.Rand, n, k int, kappa float64) dense.Matrix {
	q := haarColumns(rng, k, n)
	scaled := Haar(rng, n).Transposed()
	for i := range n {
		linalg.Scale(scaled.View(i, 0, 1, n), 1/kappa+(1-1/kappa)*float64(i)/float64(max(1, n-1)))
	}
	x := dense.New(k, n)
	linalg.NewWorkspace(1).Mul(x, linalg.General(q), linalg.General(scaled))
	for i := range k {
		row := x.View(i, 0, 1, n)
		linalg.Scale(row, 1/linalg.Norm(row))
	}
	return x
}

// extremeVectors is frameVectors with the first vector replaced by e_1, which
// leaves the others within about 1/κ of a hyperplane. The paper takes n = 50 and k = 52.
func extremeVectors(rng *rand.Rand, n, k int, kappa float64) dense.Matrix {
	x := frameVectors(rng, n, k, kappa)
	x.View(0, 0, 1, n).SetIdentity()
	return x
}

// RankOne returns the operator form of a frame: A_i = x_i·e_iᵀ for the rows x_i.
func RankOne(vectors dense.Matrix) []dense.Matrix {
	matrices := make([]dense.Matrix, vectors.Rows)
	for i := range matrices {
		matrices[i] = dense.New(vectors.Cols, vectors.Rows)
		for a, v := range vectors.Row(i) {
			matrices[i].Set(a, i, v)
		}
	}
	return matrices
}
