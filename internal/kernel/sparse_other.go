//go:build purego || !amd64

package kernel

// Without assembly, the twins take the whole row.

func (Set) sparseDot([]float64, []int32, []float64) (sum float64, done int) { return 0, 0 }

func (Set) sparseAdd([]float64, []int32, []float64, float64) (done int) { return 0 }
