package dense

import "fmt"

// Stack holds k matrices A_1..A_k of shape m x n in one m x k x n buffer.
// In that order both unfoldings are plain views, so Σ A_i A_iᵀ, Σ A_iᵀ A_i,
// every L A_i and every A_i Rᵀ each take a single matrix product.
type Stack struct {
	k, m, n int
	data    []float64
}

// NewStack returns k zero matrices of shape m x n.
func NewStack(k, m, n int) Stack {
	if k < 0 || m < 0 || n < 0 {
		panic(fmt.Sprintf("dense: negative shape %dx%dx%d", k, m, n))
	}
	return Stack{k, m, n, make([]float64, k*m*n)}
}

// StackFromSlice wraps data, in m x k x n order, without a copy.
func StackFromSlice(k, m, n int, data []float64) Stack {
	isNegative := k < 0 || m < 0 || n < 0
	if isNegative || len(data) != k*m*n {
		panic(fmt.Sprintf("dense: %d numbers do not fill a %dx%dx%d stack", len(data), k, m, n))
	}
	return Stack{k, m, n, data}
}

// Len returns k, the number of matrices.
func (s Stack) Len() int { return s.k }

// Matrix returns a view of matrix i, counted from 0.
func (s Stack) Matrix(i int) Matrix { return s.Wide().View(0, i*s.n, s.m, s.n) }

// Wide returns the m x kn view [A_1 … A_k].
func (s Stack) Wide() Matrix { return Matrix{s.m, s.k * s.n, s.k * s.n, s.data} }

// Tall returns an mk x n view that holds every row of every matrix: first
// their first rows, then their second rows, and so on.
func (s Stack) Tall() Matrix { return Matrix{s.m * s.k, s.n, s.n, s.data} }
