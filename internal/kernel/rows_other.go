//go:build purego || !(amd64 || arm64)

package kernel

func (Set) dotsAndAdd(x, y, u, v []float64, gap int, weights PerRow) PerRow {
	return dotsAndAddGo(x, y, u, v, gap, weights)
}

func (Set) scaleAndSum(x, y, u, v []float64, alpha float64) float64 {
	return scaleAndSumGo(x, y, u, v, alpha)
}
