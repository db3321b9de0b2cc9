package kernel

// laneLoops treat every number of a run alike. They take a multiple of lanes numbers; the twins take the rest.
// Set.exp is called directly instead, so that its arguments can stay on the stack.
type laneLoops struct {
	lanes int

	// The loops of entries.go.
	survey      func(x []float64) (least, greatest, sum float64)
	scaleBy     func(x, y, u []float64, alpha float64)
	addVariance func(x, y, u []float64, alpha, beta float64)
	raisePeaks  func(x, y []float64)

	// The loops of samples.go.
	addProducts     func(x, y, u []float64)
	addSquares      func(x, y, u []float64)
	roots           func(x, y, u []float64)
	rootsOver       func(x, y []float64, alpha float64) (least, sum float64)
	lengths         func(x, y []float64, alpha float64)
	weightedSquares func(x, y []float64) (sum float64)
	misfit          func(x, y []float64) (squares, worst float64)
	scatter         func(x []float64, alpha float64) (squares, farthest float64)

	// The loops of samples_tally.go.
	addExactly    func(x, y, u []float64, alpha float64)
	addMagnitudes func(x, y []float64, alpha float64)
	leastGaps     func(x, y, u []float64)
	addSigns      func(x, y, u []float64)
}

// mostLanes is the width of the widest vector.
const mostLanes = 8

var laneSets = [len(sets)]laneLoops{Go: {
	1,
	surveyGo, scaleByGo, addVarianceGo, raisePeaksGo,
	addProductsGo, addSquaresGo, rootsGo, rootsOverGo,
	lengthsGo, weightedSquaresGo, misfitGo, scatterGo,
	addExactlyGo, addMagnitudesGo, leastGapsGo, addSignsGo,
}}

// whole returns how many numbers of x fill whole vectors.
func (s Set) whole(x []float64) int { return len(x) & -laneSets[s].lanes }
