// Package spd computes functions of symmetric positive definite matrices,
// f(X) = Vᵀ·f(Λ)·V where X = VᵀΛV, and the geometry of the cone they form.
//
// Each method reads only the lower triangle of its arguments and writes an
// exactly symmetric result. The destination comes first, and may be one of the
// arguments. A shape mistake panics. NaN or Inf never comes back as success: an
// argument that is not finite, or a result that overflows, gives
// [linalg.ErrNotFinite]. A result that underflows is rounded, perhaps to zero.
//
// # Definiteness
//
// An n x n matrix is judged by the least eigenvalue λ that it has once its rows
// and columns are scaled to a unit diagonal, so units do not matter. With
// τ = (n + 1)·2⁻⁵², it is
//
//   - definite if λ > τ, and every method takes it;
//   - singular if −4τ < λ ≤ τ, and only Sqrt and positive powers take it. They
//     count what is left of it at the level of τ as zero. A zero on the diagonal
//     is allowed where its whole row is zero, up to underflow;
//   - indefinite otherwise, as with any negative entry on the diagonal.
//
// A refusal is [ErrNotPositive]. Exp takes any symmetric matrix.
//
// # Range
//
// The eigenvalues of a definite matrix have a relative error near ε/λ, however
// small they are. Powers and Log give [linalg.ErrNotFinite] if its diagonal spans
// more than 2¹⁹⁰⁰, and so do Geodesic and Distance if the eigenvalues of X⁻¹Y span
// more than 2¹⁰⁰⁰. Those of a singular matrix may count as zero below 2⁻¹⁰⁰⁰ times
// the largest.
package spd
