//go:build !purego

package kernel

func (s Set) dotsAndAdd(x, y, u, v []float64, gap int, weights PerRow) PerRow {
	switch s {
	case AVX512:
		return dotsAndAddAVX512(x, y, u, v, gap, weights)
	case AVX2:
		return dotsAndAddAVX2(x, y, u, v, gap, weights)
	}
	return dotsAndAddGo(x, y, u, v, gap, weights)
}

//go:noescape
func dotsAndAddAVX2(x, y, u, v []float64, gap int, weights PerRow) (dots PerRow)

//go:noescape
func dotsAndAddAVX512(x, y, u, v []float64, gap int, weights PerRow) (dots PerRow)

func (s Set) scaleAndSum(x, y, u, v []float64, alpha float64) float64 {
	switch s {
	case AVX512:
		return scaleAndSumAVX512(x, y, u, v, alpha)
	case AVX2:
		return scaleAndSumAVX2(x, y, u, v, alpha)
	}
	return scaleAndSumGo(x, y, u, v, alpha)
}

//go:noescape
func scaleAndSumAVX2(x, y, u, v []float64, alpha float64) (sum float64)

//go:noescape
func scaleAndSumAVX512(x, y, u, v []float64, alpha float64) (sum float64)
