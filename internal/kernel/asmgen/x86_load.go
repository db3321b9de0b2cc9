package main

// loadSide is the side of the squares that [x86.loadBlock] transposes: the lanes of AVX2.
const loadSide = 4

// loadBlock writes the centring of a table's rows into the columns of V. It is bound by memory, so AVX-512 shares it.
// At a ragged edge, the last square overlaps the one before.
//
//	SI   the square in the table     R8, R9    one and three rows of the table, in bytes
//	DI   the square in V             R10, R11  the same of V
//	AX   its first sample            R12       the first sample of the last square
//	CX   its first entry             R13       the first entry of the last square
//	BX, DX, R14  the highs, the lows and the units
func (x x86) loadBlock(l *listing) {
	const scales = "Y15"
	l.function("load"+x.name, "0-80")
	for _, step := range [][3]string{{"xRow+40(FP)", "R8", "R9"}, {"vRow+8(FP)", "R10", "R11"}} {
		l.op("MOVQ", step[0], step[1])
		l.op("SHLQ", "$3", step[1])
		l.op("LEAQ", "("+step[1]+")("+step[1]+"*2)", step[2])
	}
	l.op("MOVQ", "count+24(FP)", "R12")
	l.op("SUBQ", constant(loadSide), "R12")
	l.op("MOVQ", "dim+16(FP)", "R13")
	l.op("SUBQ", constant(loadSide), "R13")
	l.op("MOVQ", "high+48(FP)", "BX")
	l.op("MOVQ", "low+56(FP)", "DX")
	l.op("MOVQ", "unit+64(FP)", "R14")

	overlapping(l, "samples", "AX", "R12", func() {
		l.op("MOVQ", "scales+72(FP)", "SI")
		l.op("VMOVUPD", "(SI)(AX*8)", scales)
		l.op("MOVQ", "AX", "R15")
		l.op("IMULQ", "R8", "R15")
		l.op("ADDQ", "x+32(FP)", "R15")
		overlapping(l, "entries", "CX", "R13", func() { x.loadSquare(l, scales) })
	})
	l.op("VZEROUPPER")
	l.op("RET")
}

// overlapping runs body with the register at 0, loadSide, 2·loadSide and so on, and finally at last.
func overlapping(l *listing, name, at, last string, body func()) {
	l.op("XORQ", at, at)
	l.label(name)
	body()
	l.op("CMPQ", at, last)
	l.op("JEQ", name+"done")
	l.op("ADDQ", constant(loadSide), at)
	l.op("CMPQ", at, last)
	l.op("CMOVQGT", last, at)
	l.op("JMP", name)
	l.label(name + "done")
}

// loadSquare takes the square whose first row starts at R15.
func (x x86) loadSquare(l *listing, scales string) {
	const high, low, unit = "Y12", "Y13", "Y14"
	l.op("LEAQ", "(R15)(CX*8)", "SI")
	l.op("MOVQ", "CX", "DI")
	l.op("IMULQ", "R10", "DI")
	l.op("ADDQ", "v+0(FP)", "DI")
	l.op("LEAQ", "(DI)(AX*8)", "DI")
	l.op("VMOVUPD", "(BX)(CX*8)", high)
	l.op("VMOVUPD", "(DX)(CX*8)", low)
	l.op("VMOVUPD", "(R14)(CX*8)", unit)
	for i, row := range fourRows("SI", "R8", "R9") {
		l.op("PREFETCHT0", offset(prefetchBytes, row))
		l.op("VMOVUPD", row, x.reg(i))
		l.op("VSUBPD", high, x.reg(i), x.reg(i))
		l.op("VSUBPD", low, x.reg(i), x.reg(i))
		l.op("VMULPD", unit, x.reg(i), x.reg(i))
	}
	for pair := 0; pair < loadSide; pair += 2 {
		l.op("VUNPCKLPD", x.reg(pair+1), x.reg(pair), x.reg(4+pair))
		l.op("VUNPCKHPD", x.reg(pair+1), x.reg(pair), x.reg(5+pair))
	}
	for j, row := range fourRows("DI", "R10", "R11") {
		halves := []string{"$0x20", "$0x31"}[j/2] // both lower ones, or both upper ones
		l.op("VPERM2F128", halves, x.reg(6+j%2), x.reg(4+j%2), x.reg(j))
		l.op("VMULPD", scales, x.reg(j), x.reg(j))
		l.op("VMOVUPD", x.reg(j), row)
	}
}
