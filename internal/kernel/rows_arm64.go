//go:build !purego

package kernel

func (s Set) dotsAndAdd(x, y, u, v []float64, gap int, weights PerRow) PerRow {
	if s == NEON {
		return dotsAndAddNEON(x, y, u, v, gap, weights)
	}
	return dotsAndAddGo(x, y, u, v, gap, weights)
}

//go:noescape
func dotsAndAddNEON(x, y, u, v []float64, gap int, weights PerRow) (dots PerRow)

func (s Set) scaleAndSum(x, y, u, v []float64, alpha float64) float64 {
	if s == NEON {
		return scaleAndSumNEON(x, y, u, v, alpha)
	}
	return scaleAndSumGo(x, y, u, v, alpha)
}

//go:noescape
func scaleAndSumNEON(x, y, u, v []float64, alpha float64) (sum float64)
