//go:build !purego

package kernel

// The sparse loops are bound by memory, so AVX-512 shares them with AVX2.

func (s Set) sparseDot(values []float64, cols []int32, y []float64) (sum float64, done int) {
	if s == Go {
		return 0, 0
	}
	return sparseDotAVX2(values, cols, y)
}

func (s Set) sparseAdd(values []float64, cols []int32, y []float64, weight float64) (done int) {
	if s == Go {
		return 0
	}
	return sparseAddAVX2(values, cols, y, weight)
}

//go:noescape
func sparseDotAVX2(values []float64, cols []int32, y []float64) (sum float64, done int)

//go:noescape
func sparseAddAVX2(values []float64, cols []int32, y []float64, weight float64) (done int)
