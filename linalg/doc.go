// Package linalg is the dense linear algebra under opscale: products, the
// Cholesky and QR factorisations, triangular solves and Jacobi's method for eigenvalues
// and singular values.
//
// Every routine that needs scratch space or threads is a method of a
// [Workspace]. All of them follow the same rules:
//
//   - The destination comes first and already has the result's shape.
//   - A destination that shares an entry with another argument panics, unless the
//     routine says that it may. Views of one matrix with no entry in common are fine.
//   - A shape mistake panics, naming the shapes. So does a matrix whose Stride is
//     missing or too small for its rows, or whose Data is too short.
//   - A numerical failure is a typed error. A factorisation or solve never returns
//     NaN or Inf as success; products follow IEEE arithmetic, as x*y does.
//   - The number of threads changes the time taken, never a bit of the result.
package linalg
