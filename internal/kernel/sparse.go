package kernel

// The loops in this file run along one row of a sparse matrix. They panic at a column that is out of range:
// the assembly stops there, and the twin, which takes whatever is left, meets it at once.

// longSparseRow is the number of entries from which assembly repays its call.
const longSparseRow = 32

// SparseDot returns Σ values_e·y[cols_e] over the length of values. The sum's order depends on the set.
func (s Set) SparseDot(values []float64, cols []int32, y []float64) float64 {
	cols = cols[:len(values)]
	if len(values) < longSparseRow {
		return sparseDotGo(values, cols, y)
	}
	sum, done := s.sparseDot(values, cols, y)
	return sum + sparseDotGo(values[done:], cols[done:], y)
}

// SparseAdd adds weight·values_e to sums[cols_e] over the length of values. Columns may repeat.
func (s Set) SparseAdd(sums, values []float64, cols []int32, weight float64) {
	cols = cols[:len(values)]
	if len(values) < longSparseRow {
		sparseAddGo(values, cols, sums, weight)
		return
	}
	done := s.sparseAdd(values, cols, sums, weight)
	sparseAddGo(values[done:], cols[done:], sums, weight)
}

func sparseDotGo(values []float64, cols []int32, y []float64) (sum float64) {
	for e, v := range values {
		sum += v * y[cols[e]]
	}
	return sum
}

func sparseAddGo(values []float64, cols []int32, y []float64, weight float64) {
	for e, v := range values {
		y[cols[e]] += weight * v
	}
}
