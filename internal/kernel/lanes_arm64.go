//go:build !purego

package kernel

func init() {
	laneSets[NEON] = laneLoops{
		2,
		surveyNEON, scaleByNEON, addVarianceNEON, raisePeaksNEON,
		addProductsNEON, addSquaresNEON, rootsNEON, rootsOverNEON,
		lengthsNEON, weightedSquaresNEON, misfitNEON, scatterNEON,
		addExactlyNEON, addMagnitudesNEON, leastGapsNEON, addSignsNEON,
	}
}

func surveyNEON(x []float64) (least, greatest, sum float64)
func scaleByNEON(x, y, u []float64, alpha float64)
func addVarianceNEON(x, y, u []float64, alpha, beta float64)
func raisePeaksNEON(x, y []float64)
func addProductsNEON(x, y, u []float64)
func addSquaresNEON(x, y, u []float64)
func rootsNEON(x, y, u []float64)
func rootsOverNEON(x, y []float64, alpha float64) (least, sum float64)
func lengthsNEON(x, y []float64, alpha float64)
func weightedSquaresNEON(x, y []float64) (sum float64)
func misfitNEON(x, y []float64) (squares, worst float64)
func scatterNEON(x []float64, alpha float64) (squares, farthest float64)
func addExactlyNEON(x, y, u []float64, alpha float64)
func addMagnitudesNEON(x, y []float64, alpha float64)
func leastGapsNEON(x, y, u []float64)
func addSignsNEON(x, y, u []float64)

//go:noescape
func expNEON(x, y, u []float64, alpha, beta float64)

func (s Set) exp(x, y, u []float64, alpha, beta float64) {
	if s == NEON {
		expNEON(x, y, u, alpha, beta)
		return
	}
	expGo(x, y, u, alpha, beta)
}
