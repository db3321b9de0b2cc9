package main

// samplesFile writes the loops over a block of samples.
func samplesFile(avx2, avx512 x86) string {
	l := newListing()
	avx2.maskTable(l)
	avx2.loadBlock(l)
	for _, x := range []x86{avx2, avx512} {
		x.whiten(l)
		x.gram(l)
	}
	return l.String()
}
