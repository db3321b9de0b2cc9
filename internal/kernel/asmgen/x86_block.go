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

// maskTable writes the masks that [x86.setMask] points into: a register's lanes on, then as many off.
func (x x86) maskTable(l *listing) {
	l.WriteString("\n")
	for lane := range 2 * x.lanes {
		l.op("DATA", "laneMask<>+"+offset(8*lane, "(SB)/8"), constant(lane/x.lanes-1))
	}
	l.op("GLOBL", "laneMask<>(SB)", "RODATA|NOPTR", constant(16*x.lanes))
}
