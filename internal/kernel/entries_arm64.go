//go:build !purego

package kernel

func init() {
	entrySets[NEON] = entryLoops{2, surveyNEON, scaleByNEON, addVarianceNEON}
}

func surveyNEON(x []float64) (least, greatest, sum float64)
func scaleByNEON(x, y, u []float64, alpha float64)
func addVarianceNEON(x, y, u []float64, alpha, beta float64)
