package kernel

// The loops in this file run along one row of a sparse matrix. They panic at a column that is out of range.

// SparseDot returns Σ values_e·y[cols_e] over the length of values.
func (Set) SparseDot(values []float64, cols []int32, y []float64) float64 {
	cols = cols[:len(values)]
	sum := 0.0
	for e, v := range values {
		sum += v * y[cols[e]]
	}
	return sum
}

// SparseAdd adds weight·values_e to sums[cols_e] over the length of values. Columns may repeat.
func (Set) SparseAdd(sums, values []float64, cols []int32, weight float64) {
	cols = cols[:len(values)]
	for e, v := range values {
		sums[cols[e]] += weight * v
	}
}
