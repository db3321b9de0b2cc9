//go:build !purego

package kernel

func init() {
	laneSets[AVX2] = laneLoops{
		4,
		surveyAVX2, scaleByAVX2, addVarianceAVX2, raisePeaksAVX2,
		addProductsAVX2, addSquaresAVX2, rootsAVX2, rootsOverAVX2,
		lengthsAVX2, weightedSquaresAVX2, misfitAVX2, scatterAVX2,
		addExactlyAVX2, addMagnitudesAVX2, leastGapsAVX2, addSignsAVX2,
	}
	laneSets[AVX512] = laneLoops{
		8,
		surveyAVX512, scaleByAVX512, addVarianceAVX512, raisePeaksAVX512,
		addProductsAVX512, addSquaresAVX512, rootsAVX512, rootsOverAVX512,
		lengthsAVX512, weightedSquaresAVX512, misfitAVX512, scatterAVX512,
		addExactlyAVX512, addMagnitudesAVX512, leastGapsAVX512, addSignsAVX512,
	}
}

func surveyAVX2(x []float64) (least, greatest, sum float64)
func scaleByAVX2(x, y, u []float64, alpha float64)
func addVarianceAVX2(x, y, u []float64, alpha, beta float64)
func raisePeaksAVX2(x, y []float64)
func addProductsAVX2(x, y, u []float64)
func addSquaresAVX2(x, y, u []float64)
func rootsAVX2(x, y, u []float64)
func rootsOverAVX2(x, y []float64, alpha float64) (least, sum float64)
func lengthsAVX2(x, y []float64, alpha float64)
func weightedSquaresAVX2(x, y []float64) (sum float64)
func misfitAVX2(x, y []float64) (squares, worst float64)
func scatterAVX2(x []float64, alpha float64) (squares, farthest float64)
func addExactlyAVX2(x, y, u []float64, alpha float64)
func addMagnitudesAVX2(x, y []float64, alpha float64)
func leastGapsAVX2(x, y, u []float64)
func addSignsAVX2(x, y, u []float64)

//go:noescape
func expAVX2(x, y, u []float64, alpha, beta float64)

func surveyAVX512(x []float64) (least, greatest, sum float64)
func scaleByAVX512(x, y, u []float64, alpha float64)
func addVarianceAVX512(x, y, u []float64, alpha, beta float64)
func raisePeaksAVX512(x, y []float64)
func addProductsAVX512(x, y, u []float64)
func addSquaresAVX512(x, y, u []float64)
func rootsAVX512(x, y, u []float64)
func rootsOverAVX512(x, y []float64, alpha float64) (least, sum float64)
func lengthsAVX512(x, y []float64, alpha float64)
func weightedSquaresAVX512(x, y []float64) (sum float64)
func misfitAVX512(x, y []float64) (squares, worst float64)
func scatterAVX512(x []float64, alpha float64) (squares, farthest float64)
func addExactlyAVX512(x, y, u []float64, alpha float64)
func addMagnitudesAVX512(x, y []float64, alpha float64)
func leastGapsAVX512(x, y, u []float64)
func addSignsAVX512(x, y, u []float64)

//go:noescape
func expAVX512(x, y, u []float64, alpha, beta float64)

func (s Set) exp(x, y, u []float64, alpha, beta float64) {
	switch s {
	case AVX512:
		expAVX512(x, y, u, alpha, beta)
	case AVX2:
		expAVX2(x, y, u, alpha, beta)
	default:
		expGo(x, y, u, alpha, beta)
	}
}
