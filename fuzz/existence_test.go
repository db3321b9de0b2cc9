package fuzz_test

import "math/rand/v2"

// This file decides, exactly and with none of the library's code, whether integer
// matrices have a scaling, at least in the limit. It computes modulo a large prime.

const prime = 1<<31 - 1

// residues is a matrix modulo the prime, a row a slice.
type residues [][]uint64

func newResidues(rows, cols int, entry func(i, j int) uint64) residues {
	a := make(residues, rows)
	for i := range a {
		a[i] = make([]uint64, cols)
		for j := range a[i] {
			a[i][j] = entry(i, j) % prime
		}
	}
	return a
}

func reciprocal(x uint64) uint64 {
	result := uint64(1)
	for e := prime - 2; e > 0; e, x = e/2, x*x%prime {
		if e%2 == 1 {
			result = result * x % prime
		}
	}
	return result
}

// annihilator returns a basis of the vectors of length d that are orthogonal to every row.
func annihilator(rows residues, d int) residues {
	basis := newResidues(d, d, func(i, j int) uint64 { return map[bool]uint64{true: 1}[i == j] })
	for _, row := range rows {
		var pivot []uint64
		var inverse uint64
		kept := basis[:0]
		for _, x := range basis {
			dot := dotResidues(x, row)
			if dot != 0 && pivot == nil {
				pivot, inverse = x, reciprocal(dot)
				continue
			}
			for j, weight := 0, prime-dot*inverse%prime; dot != 0 && j < d; j++ {
				x[j] = (x[j] + weight*pivot[j]) % prime
			}
			kept = append(kept, x)
		}
		basis = kept
	}
	return basis
}

func dotResidues(x, y []uint64) (sum uint64) {
	for j, v := range x {
		sum += v * y[j] % prime
	}
	return sum % prime
}

// hasScaling ends only with a certificate. For random X_i of shape q x p with mq = np, an
// invertible Σ A_i ⊗ X_i shows that a scaling exists. Where that sum is singular, its second
// Wong sequence leads to a witness, if the X_i are large enough (Ivanyos, Qiao and Subrahmanyam, 2017).
func hasScaling(rng *rand.Rand, matrices [][][]int) bool {
	m, n := len(matrices[0]), len(matrices[0][0])
	a := make([]residues, len(matrices))
	for i := range a {
		a[i] = newResidues(m, n, func(r, c int) uint64 { return uint64(int64(matrices[i][r][c]) + prime) })
	}
	for p := 1; ; p++ {
		if n*p%m != 0 {
			continue
		}
		q, x := n*p/m, make([]residues, len(a))
		for i := range x {
			x[i] = newResidues(q, p, func(_, _ int) uint64 { return rng.Uint64() })
		}
		for v := annihilator(nil, m); ; {
			kernel := annihilator(blowUp(v, a, x), n*p)
			if len(kernel) == 0 {
				return true
			}
			slices := newResidues(len(kernel)*p, n, func(s, c int) uint64 { return kernel[s/p][c*p+s%p] })
			u := annihilator(annihilator(slices, n), n)
			images := newResidues(len(a)*len(u), m, func(s, r int) uint64 {
				return dotResidues(a[s/len(u)][r], u[s%len(u)])
			})
			next := annihilator(images, m)
			if len(u)*m+len(next)*n > m*n {
				return false
			}
			if len(next) == len(v) {
				break
			}
			v = next
		}
	}
}

// blowUp returns Σ (V·A_i) ⊗ X_i.
func blowUp(v residues, a, x []residues) residues {
	n, q, p := len(a[0][0]), len(x[0]), len(x[0][0])
	return newResidues(len(v)*q, n*p, func(row, col int) (sum uint64) {
		for i := range a {
			for r, weight := range v[row/q] {
				sum += weight * a[i][r][col/p] % prime * x[i][row%q][col%p] % prime
			}
		}
		return sum
	})
}
