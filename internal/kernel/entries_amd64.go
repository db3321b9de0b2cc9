//go:build !purego

package kernel

func init() {
	entrySets[AVX2] = entryLoops{4, surveyAVX2, scaleByAVX2, addVarianceAVX2}
	entrySets[AVX512] = entryLoops{8, surveyAVX512, scaleByAVX512, addVarianceAVX512}
}

func surveyAVX2(x []float64) (least, greatest, sum float64)
func scaleByAVX2(x, y, u []float64, alpha float64)
func addVarianceAVX2(x, y, u []float64, alpha, beta float64)

func surveyAVX512(x []float64) (least, greatest, sum float64)
func scaleByAVX512(x, y, u []float64, alpha float64)
func addVarianceAVX512(x, y, u []float64, alpha, beta float64)
