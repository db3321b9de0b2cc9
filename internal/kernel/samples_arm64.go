//go:build !purego

package kernel

// alongSamples runs a loop over the whole vectors in three runs of one length, and returns how many numbers that was.
func (s Set) alongSamples(loop sampleLoop, dst, x, y []float64, extra *float64) (done int) {
	if done = s.paired(len(dst)); done > 0 {
		samplesNEON(loop, &dst[0], &x[0], &y[0], extra, done)
	}
	return done
}

//go:noescape
func samplesNEON(loop sampleLoop, dst, x, y, extra *float64, count int)
