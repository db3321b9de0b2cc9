package kernel

import "math"

// The loops in this file run along the samples of a table, one to a lane. The assembly
// takes whole vectors and the Go twin the rest. Neither fuses a multiply with an
// add, so a sample gets the same bits wherever it lies. dst may be x or y itself.

// sampleLoop selects a loop in the assembly.
type sampleLoop int

const (
	scaleSamples sampleLoop = iota
	addSampleProducts
	centerSamples
	sampleRoots
	sampleMisfit
)

// ScaleSamples sets dst_i = x_i·y_i over the length of dst.
func (s Set) ScaleSamples(dst, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := s.alongSamples(scaleSamples, dst, x, y, nil); i < len(dst); i++ {
		dst[i] = x[i] * y[i]
	}
}

// AddSampleProducts sets dst_i ← dst_i + x_i·y_i over the length of dst.
func (s Set) AddSampleProducts(dst, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := s.alongSamples(addSampleProducts, dst, x, y, nil); i < len(dst); i++ {
		dst[i] += float64(x[i] * y[i])
	}
}

// CenterSamples sets dst_i = (x_i − high − low)·unit·y_i, from left to right, over the length of dst.
func (s Set) CenterSamples(dst, x, y []float64, high, low, unit float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	constants := [...]float64{high, low, unit}
	for i := s.alongSamples(centerSamples, dst, x, y, &constants[0]); i < len(dst); i++ {
		dst[i] = (x[i] - high - low) * unit * y[i]
	}
}

// SampleRoots sets dst_i = √(x_i/y_i) over the length of dst.
func (s Set) SampleRoots(dst, x, y []float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := s.alongSamples(sampleRoots, dst, x, y, nil); i < len(dst); i++ {
		dst[i] = math.Sqrt(x[i] / y[i])
	}
}

// SampleMisfit returns Σ (x_i − y_i)² and the largest |x_i − y_i|/y_i over the length
// of x, for a positive, finite y. Both are NaN if an x_i is. The sum's order depends on the set.
func (s Set) SampleMisfit(x, y []float64) (squares, worst float64) {
	y = y[:len(x)]
	var lanes [16]float64 // up to eight partial sums, then as many maxima
	done := s.alongSamples(sampleMisfit, x, x, y, &lanes[0])
	for i, sum := range lanes[:8] {
		squares, worst = squares+sum, max(worst, lanes[8+i])
	}
	for i := done; i < len(x); i++ {
		d := math.Abs(x[i] - y[i])
		if squares += d * d; d/y[i] > worst {
			worst = d / y[i]
		}
	}
	if math.IsNaN(squares) {
		return squares, squares
	}
	return squares, worst
}
