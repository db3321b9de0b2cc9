//go:build !purego

package kernel

// alongSamples runs a loop over the whole vectors in three runs of one length, and returns how many numbers that was.
func (s Set) alongSamples(loop sampleLoop, dst, x, y []float64, extra *float64) (done int) {
	switch {
	case s == AVX512 && len(dst) >= 8:
		done = len(dst) &^ 7
		samplesAVX512(loop, &dst[0], &x[0], &y[0], extra, done)
	case s == AVX2 && len(dst) >= 4:
		done = len(dst) &^ 3
		samplesAVX2(loop, &dst[0], &x[0], &y[0], extra, done)
	}
	return done
}

//go:noescape
func samplesAVX2(loop sampleLoop, dst, x, y, extra *float64, count int)

//go:noescape
func samplesAVX512(loop sampleLoop, dst, x, y, extra *float64, count int)
