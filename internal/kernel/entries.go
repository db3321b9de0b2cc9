package kernel

import "math"

// The loops in this file run along one row of a matrix that is being balanced.

// Survey returns the least and the greatest of x, and their sum. If that is NaN, the other two mean nothing.
func (s Set) Survey(x []float64) (least, greatest, sum float64) {
	n := s.whole(x)
	least, greatest, sum = laneSets[s].survey(x[:n])
	low, high, rest := surveyGo(x[n:])
	return min(least, low), max(greatest, high), sum + rest
}

// ScaleBy sets u_i ← x_i·(α·y_i) over the length of x.
func (s Set) ScaleBy(x, y, u []float64, alpha float64) {
	n := s.whole(x)
	y, u = y[:len(x)], u[:len(x)]
	laneSets[s].scaleBy(x[:n], y, u, alpha)
	scaleByGo(x[n:], y[n:], u[n:], alpha)
}

// AddVariance sets u_i ← u_i + w·max(0, 1 − β·w), where w = x_i·(α·y_i), over the length of x.
func (s Set) AddVariance(x, y, u []float64, alpha, beta float64) {
	n := s.whole(x)
	y, u = y[:len(x)], u[:len(x)]
	laneSets[s].addVariance(x[:n], y, u, alpha, beta)
	addVarianceGo(x[n:], y[n:], u[n:], alpha, beta)
}

// RaisePeaks sets peaks_i ← max(peaks_i, |x_i|) over the length of peaks, as [Raised] does.
func (s Set) RaisePeaks(peaks, x []float64) {
	n := s.whole(peaks)
	x = x[:len(peaks)]
	laneSets[s].raisePeaks(x[:n], peaks)
	raisePeaksGo(x[n:], peaks[n:])
}

// Raised returns max(peak, |v|), for a peak without a sign. Such a float64 sorts like its bits, with NaN on top.
func Raised(peak, v float64) float64 {
	return math.Float64frombits(max(math.Float64bits(peak), math.Float64bits(v)&^(1<<63)))
}

func surveyGo(x []float64) (least, greatest, sum float64) {
	least, greatest = math.Inf(1), math.Inf(-1)
	for _, v := range x {
		sum += v
		if v < least || v > greatest {
			least, greatest = min(least, v), max(greatest, v)
		}
	}
	return least, greatest, sum
}

func scaleByGo(x, y, u []float64, alpha float64) {
	for i, v := range x {
		u[i] = v * (alpha * y[i])
	}
}

func addVarianceGo(x, y, u []float64, alpha, beta float64) {
	for i, v := range x {
		w := v * (alpha * y[i])
		if beta*w < 1 {
			u[i] += w * (1 - beta*w)
		}
	}
}

func raisePeaksGo(x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] = Raised(y[i], v)
	}
}
