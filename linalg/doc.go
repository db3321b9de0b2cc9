// Package linalg is the dense linear algebra under opscale: products, the
// Cholesky and QR factorisations, triangular solves and Jacobi's method for eigenvalues
// and singular values.
//
// Every routine that needs scratch space or threads is a method of a
// [Workspace]. All of them follow the same rules:
//
//   - The destination comes first and already has the result's shape.
//   - A destination must not overlap any other argument, unless the method says so.
//   - A shape mistake panics, naming the shapes.
//   - A numerical failure is a typed error. A factorisation or solve never returns
//     NaN or Inf as success; products follow IEEE arithmetic, as x*y does.
//   - The number of threads changes the time taken, never a bit of the result.
package linalg
