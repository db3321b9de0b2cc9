// Package scaling solves the operator scaling problem: given m x n matrices
// A_1..A_k, find invertible L and R such that the matrices Ā_i = L·A_i·Rᵀ satisfy
//
//	Σ Ā_i Ā_iᵀ = I/m    and    Σ Ā_iᵀ Ā_i = I/n.
//
// [Solve] runs a method to the end; [NewIteration] runs it a sweep at a time.
// The six named methods are Algorithms 1 to 6 of Eisenmann, Soma, Tang and
// Uschmajew, "Numerically stable variants of overrelaxation for operator
// Sinkhorn iteration" (arXiv:2603.12955). Each
// has a file of its name in internal/paper.
//
// A field named Residual holds the true one, recomputed from the input and the
// factors. Inputs are never changed, bad input gives an error and
// never a panic, and positions in messages count from 1.
package scaling
