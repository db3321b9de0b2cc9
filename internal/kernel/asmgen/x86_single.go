package main

// singleBytes is the size of a float32.
const singleBytes = 4

// singleFile writes the loops in float32.
func singleFile(extensions ...x86) string {
	l := newListing()
	for _, x := range extensions {
		x.lowerTimes(l)
		x.addCross(l)
	}
	transposeSingle(l)
	return l.String()
}

// eachWidth writes a function's body once for each width of a tile, and runs the one for CX vectors.
// Meanwhile the processor takes numbers below the normal range for zero. The frame needs 8 bytes.
func (x x86) eachWidth(l *listing, body func(t tile)) {
	const flushToZero = 1<<15 | 1<<6 // of MXCSR, for results and for operands
	const callersMode, ownMode = "0(SP)", "4(SP)"
	l.op("STMXCSR", callersMode)
	l.op("MOVL", callersMode, "R14")
	l.op("ORL", constant(flushToZero), "R14")
	l.op("MOVL", "R14", ownMode)
	l.op("LDMXCSR", ownMode)
	for vectors := 1; vectors < tileVectors; vectors++ {
		l.op("CMPQ", "CX", constant(vectors))
		l.op("JEQ", tileLabel(x.rows, vectors))
	}
	for vectors := tileVectors; vectors >= 1; vectors-- {
		t := tile{x86: x, label: tileLabel(x.rows, vectors), height: x.rows, vectors: vectors}
		l.label(t.label)
		body(t)
		l.op("LDMXCSR", callersMode)
		l.op("VZEROUPPER")
		l.op("RET")
	}
}

// addSingleTerm adds the column at AX times the row at BX to the tile, from the given row on.
func (t tile) addSingleTerm(l *listing, firstRow int) {
	entry := t.spare(tileVectors)
	for v := range t.vectors {
		l.op("VMOVUPS", offset(v*t.vectorBytes(), "(BX)"), t.spare(v))
	}
	for i := firstRow; i < t.height; i++ {
		l.op("VBROADCASTSS", offset(i*singleBytes, "(AX)"), entry)
		for v := range t.vectors {
			l.op("VFMADD231PS", t.spare(v), entry, t.sum(i, v))
		}
	}
}

// addSingleTerms adds CX > 0 terms, which lie the given steps apart.
func (t tile) addSingleTerms(l *listing, columnStep, rowStep string) {
	l.op("PCALIGN", "$32")
	l.label(t.label + "term")
	t.addSingleTerm(l, 0)
	l.op("ADDQ", columnStep, "AX")
	l.op("ADDQ", rowStep, "BX")
	l.op("DECQ", "CX")
	l.op("JNZ", t.label+"term")
}

// lowerTimes writes X ← F·X. A strip needs only the rows of X down to its own, so from the bottom up it works in place.
//
//	SI  X                    AX  the column of F
//	R8  rows still to do     BX  the row of X
//	CX  terms still to add
func (x x86) lowerTimes(l *listing) {
	l.function("lowerTimes"+x.name, "8-32")
	l.op("MOVQ", "x+0(FP)", "SI")
	l.op("MOVQ", "rows+8(FP)", "R8")
	l.op("MOVQ", "vectors+16(FP)", "CX")
	l.op("MOVQ", "f+24(FP)", "AX")
	x.eachWidth(l, func(t tile) {
		rowBytes := t.vectors * t.vectorBytes()
		columnStep := constant(t.height * singleBytes)
		rowStep := constant(rowBytes)
		t.zeroSums(l)
		l.op("MOVQ", "SI", "BX")
		l.op("SUBQ", constant(t.height), "R8")
		l.op("JZ", t.label+"diagonal")
		l.op("MOVQ", "R8", "CX")
		t.addSingleTerms(l, columnStep, rowStep)

		l.label(t.label + "diagonal")
		for firstRow := range t.height {
			t.addSingleTerm(l, firstRow)
			l.op("ADDQ", columnStep, "AX")
			l.op("ADDQ", rowStep, "BX")
		}
		for i := range t.height {
			for v := range t.vectors {
				l.op("VMOVUPS", t.sum(i, v), offset((i-t.height)*rowBytes+v*t.vectorBytes(), "(BX)"))
			}
		}
		l.op("TESTQ", "R8", "R8")
		l.op("JNZ", t.label)
	})
}

// addCross writes Sum ← Sum + AᵀB, a strip of rows at a time.
//
//	DI  the Cross            R9, R10, R11  a row of A, B and Sum, in bytes
//	SI  the strip in A       AX, BX        the term in A and B
//	DX  the strip in Sum     CX            terms still to add
//	R8  rows still to do
func (x x86) addCross(l *listing) {
	of := func(name string) string { return "Cross_" + name + "(DI)" }
	l.function("addCross"+x.name, "8-16")
	l.op("MOVQ", "c+0(FP)", "DI")
	l.op("MOVQ", "vectors+8(FP)", "CX")
	l.op("MOVQ", of("A"), "SI")
	l.op("MOVQ", of("Sum"), "DX")
	l.op("MOVQ", of("Rows"), "R8")
	l.op("IMUL3Q", constant(singleBytes), of("ARow"), "R9")
	l.op("IMUL3Q", constant(singleBytes), of("BRow"), "R10")
	l.op("IMUL3Q", "$8", of("SumRow"), "R11")
	x.eachWidth(l, func(t tile) {
		t.prefetchSums(l)
		t.zeroSums(l)
		l.op("MOVQ", "SI", "AX")
		l.op("MOVQ", of("B"), "BX")
		l.op("MOVQ", of("Terms"), "CX")
		t.addSingleTerms(l, "R9", "R10")
		for i := range t.height {
			t.addWidened(l, i)
			l.op("ADDQ", "R11", "DX")
		}
		l.op("ADDQ", constant(t.height*singleBytes), "SI")
		l.op("SUBQ", constant(t.height), "R8")
		l.op("JGT", t.label)
	})
}

// prefetchSums asks for the float64 numbers at DX that the tile will be added to.
func (t tile) prefetchSums(l *listing) {
	l.op("MOVQ", "DX", "AX")
	for range t.height {
		for at := 0; at < 2*t.vectors*t.vectorBytes(); at += lineBytes {
			l.op("PREFETCHT1", offset(at, "(AX)"))
		}
		l.op("ADDQ", "R11", "AX")
	}
}

// addWidened adds a row of the tile to the float64 numbers at DX. Each half of a vector becomes a whole one.
func (t tile) addWidened(l *listing, row int) {
	halfPrefix, extract := "X", "VEXTRACTF128"
	if t.hasMaskRegisters() {
		halfPrefix, extract = "Y", "VEXTRACTF64X4"
	}
	wide := t.spare(0)
	for v := range t.vectors {
		lowHalf := numbered(halfPrefix, row*tileVectors+v)
		for half := range 2 {
			address := offset((2*v+half)*t.vectorBytes(), "(DX)")
			if half == 1 {
				l.op(extract, "$1", t.sum(row, v), lowHalf)
			}
			l.op("VCVTPS2PD", lowHalf, wide)
			l.op("VADDPD", address, wide, wide)
			l.op("VMOVUPD", wide, address)
		}
	}
}

// transposeSingle writes the transposition of 8 x 4 blocks. Register i takes rows i and i + 4 in its
// two halves, so that a 4 x 4 transposition within each half gives four whole rows of the result.
//
//	SI, DI    the strip of 8 rows in src, and its place in dst    R8, R9    one and three rows of src, in bytes
//	AX, BX    rows 0 and 4 of the block in src                    R10, R11  one and three rows of dst
//	DX        the block in dst                                    R12, CX   rows and columns still to do
func transposeSingle(l *listing) {
	l.function("transposeSingleAVX2", "0-48")
	l.op("MOVQ", "dst+0(FP)", "DI")
	l.op("MOVQ", "dstRow+8(FP)", "R10")
	l.op("MOVQ", "src+16(FP)", "SI")
	l.op("MOVQ", "srcRow+24(FP)", "R8")
	l.op("MOVQ", "rows+32(FP)", "R12")
	l.op("SHLQ", "$2", "R8")
	l.op("SHLQ", "$2", "R10")
	l.op("LEAQ", "(R8)(R8*2)", "R9")
	l.op("LEAQ", "(R10)(R10*2)", "R11")

	l.label("strip")
	l.op("MOVQ", "SI", "AX")
	l.op("LEAQ", "(SI)(R8*4)", "BX")
	l.op("MOVQ", "DI", "DX")
	l.op("MOVQ", "cols+40(FP)", "CX")

	l.label("block")
	for i := range 4 {
		l.op("VMOVUPS", fourRows("AX", "R8", "R9")[i], numbered("X", i))
		l.op("VINSERTF128", "$1", fourRows("BX", "R8", "R9")[i], numbered("Y", i), numbered("Y", i))
	}
	l.op("VUNPCKLPS", "Y1", "Y0", "Y4")
	l.op("VUNPCKHPS", "Y1", "Y0", "Y5")
	l.op("VUNPCKLPS", "Y3", "Y2", "Y6")
	l.op("VUNPCKHPS", "Y3", "Y2", "Y7")
	l.op("VUNPCKLPD", "Y6", "Y4", "Y0")
	l.op("VUNPCKHPD", "Y6", "Y4", "Y1")
	l.op("VUNPCKLPD", "Y7", "Y5", "Y2")
	l.op("VUNPCKHPD", "Y7", "Y5", "Y3")
	for i, address := range fourRows("DX", "R10", "R11") {
		l.op("VMOVUPS", numbered("Y", i), address)
	}
	l.op("ADDQ", constant(4*singleBytes), "AX")
	l.op("ADDQ", constant(4*singleBytes), "BX")
	l.op("LEAQ", "(DX)(R10*4)", "DX")
	l.op("SUBQ", "$4", "CX")
	l.op("JGT", "block")

	l.op("LEAQ", "(SI)(R8*8)", "SI")
	l.op("ADDQ", constant(8*singleBytes), "DI")
	l.op("SUBQ", "$8", "R12")
	l.op("JGT", "strip")
	l.op("VZEROUPPER")
	l.op("RET")
}
