// Package cells holds nonnegative numbers that each belong to one category of every margin: the
// entries of a matrix, dense or sparse, or a list of records. A scaled cell is its number times the
// factors of its categories. Cells sum their margins, but never decide what to do next.
package cells

// Cells multiply by a working copy, in which each number has absorbed the exponents of its factors.
// The input itself is never changed.
type Cells interface {
	// Margins returns the same two or more margins at every call.
	Margins() []*Margin
	// Sweep calls Update on margins count − 1, …, 0, each at its current ratios, and leaves the Ratios of all
	// margins current. The last margin's must be current already, unless count is 0 or 1.
	Sweep(count int, omega float64)
	// Hessian applies the Hessian of the potential, with the first margin kept exact. Both vectors hold the other
	// margins end to end, each entry times the root of its target. In those units the eigenvalues lie in
	// about [0, margins − 1]: a cell moves by the sum of its categories' z/√t, less the mean move in its
	// category of the first margin, and dst gets the resulting change of each sum, over √t.
	Hessian(dst, z []float64)
	// Diagonal sets dst to about the Hessian's diagonal.
	Diagonal(dst []float64)
	// Peaks sets dst to the logarithm of the greatest scaled cell in each category of
	// a margin, without that margin's own factor. It reads the input, and so loses nothing.
	Peaks(dst []float64, margin int)
	// Rebuild calls Rebase on every margin, and forms the working copy afresh from the input.
	Rebuild()
}
