package main

import "strconv"

// innerCols is the width of a tile of dot products: four sums fill a YMM register.
const innerCols = 4

// inner writes the product of a strip of A with the transpose of B, as tiles of
// dot products. Past the last row of B, a tile repeats that row and drops the sums.
//
//	DI  the Block         R8, R9   one and three rows of A, in bytes
//	AX  A                 R10-R13  the four rows of B
//	BX  bytes along them  SI       rows of B still to do
//	DX  the tile of C     CX       terms still to add
func (x x86) inner(l *listing) {
	const panelB = "0(SP)"
	l.function("inner"+x.name, "8-8")
	l.op("MOVQ", "b+0(FP)", "DI")
	l.op("MOVQ", field("ARow"), "R8")
	l.op("SHLQ", "$3", "R8")
	l.op("LEAQ", "(R8)(R8*2)", "R9")
	l.op("MOVQ", field("N"), "SI")
	l.op("MOVQ", field("C"), "DX")
	l.op("MOVQ", field("B"), "R10")

	l.label("panel")
	l.op("MOVQ", field("BRow"), "CX")
	for j := 1; j < innerCols; j++ {
		previous := numbered("R", 9+j)
		row := numbered("R", 10+j)
		l.op("LEAQ", "("+previous+")(CX*8)", row)
		l.op("CMPQ", "SI", constant(j))
		l.op("CMOVQLE", previous, row)
	}
	l.op("LEAQ", "(R13)(CX*8)", "CX")
	l.op("MOVQ", "CX", panelB)
	l.op("MOVQ", field("A"), "AX")
	l.op("XORQ", "BX", "BX")
	l.op("MOVQ", field("K"), "CX")
	for rows := x.innerRows(); rows > 1; rows-- {
		l.op("CMPQ", field("M"), constant(rows))
		l.op("JEQ", tileLabel(rows, innerCols))
	}
	for rows := 1; rows <= x.innerRows(); rows++ {
		x.innerTile(l, rows)
	}

	l.label("next")
	l.op("MOVQ", panelB, "R10")
	l.op("ADDQ", constant(8*innerCols), "DX")
	l.op("SUBQ", constant(innerCols), "SI")
	l.op("JGT", "panel")
	l.op("VZEROUPPER")
	l.op("RET")
}

func (x x86) innerRows() int { return x.rows / 2 }

func (x x86) innerTile(l *listing, rows int) {
	name := tileLabel(rows, innerCols)
	spare := x.innerRows() * innerCols
	entries := x.reg(spare + innerCols)
	addTerms := func(masked bool) {
		for j := range innerCols {
			x.load(l, "(R"+strconv.Itoa(10+j)+")(BX*1)", x.reg(spare+j), masked)
		}
		for i := range rows {
			x.load(l, rowOfA[i], entries, masked)
			for j := range innerCols {
				l.op("VFMADD231PD", x.reg(spare+j), entries, x.reg(i*innerCols+j))
			}
		}
	}
	l.label(name)
	for sum := range rows * innerCols {
		x.zero(l, x.reg(sum))
	}
	l.op("SUBQ", constant(x.lanes), "CX")
	l.op("JLT", name+"rest")
	l.label(name + "term")
	addTerms(false)
	l.op("ADDQ", constant(x.vectorBytes()), "AX")
	l.op("ADDQ", constant(x.vectorBytes()), "BX")
	l.op("SUBQ", constant(x.lanes), "CX")
	l.op("JGE", name+"term")
	l.label(name + "rest")
	l.op("ADDQ", constant(x.lanes), "CX")
	l.op("JZ", name+"fold")
	x.setMask(l)
	addTerms(true)

	l.label(name + "fold")
	for i := range rows {
		x.foldSums(l, i*innerCols, spare)
	}
	x.storeInner(l, name, rows)
}

// foldSums leaves the totals of four registers in the YMM half of the first.
func (x x86) foldSums(l *listing, first, spare int) {
	t := x.reg(spare)
	for _, pair := range []int{first, first + 2} {
		even, odd := x.reg(pair), x.reg(pair+1)
		l.op("VUNPCKHPD", odd, even, t)
		l.op("VUNPCKLPD", odd, even, even)
		l.op("VADDPD", t, even, even)
	}
	ya, yb, yc := numbered("Y", first), numbered("Y", first+1), numbered("Y", first+2)
	if x.lanes == 8 {
		for _, whole := range []int{first, first + 2} {
			l.op("VEXTRACTF64X4", "$1", x.reg(whole), yb)
			l.op("VADDPD", yb, numbered("Y", whole), numbered("Y", whole))
		}
	}
	l.op("VPERM2F128", "$0x21", yc, ya, yb)
	l.op("VBLENDPD", "$0xc", yc, ya, ya)
	l.op("VADDPD", yb, ya, ya)
}

// storeInner writes min(SI, 4) columns. It works on whole registers, under a mask.
func (x x86) storeInner(l *listing, name string, rows int) {
	alpha, beta, old := x.reg(1), x.reg(2), x.reg(3)
	l.op("MOVQ", constant(innerCols), "CX")
	l.op("CMPQ", "SI", "CX")
	l.op("CMOVQLT", "SI", "CX")
	x.setMask(l)
	l.op("VBROADCASTSD", field("Alpha"), alpha)
	l.op("VBROADCASTSD", field("Beta"), beta)
	l.op("MOVQ", "DX", "AX")
	l.op("MOVQ", field("CRow"), "BX")
	l.op("MOVQ", field("Beta"), "CX")
	l.op("SHLQ", "$1", "CX") // LEAQ keeps its zero flag for every row
	for i := range rows {
		sums := x.reg(i * innerCols)
		stored := numbered(name+"row", i)
		l.op("VMULPD", alpha, sums, sums)
		l.op("JZ", stored)
		x.load(l, "(AX)", old, true)
		l.op("VFMADD231PD", beta, old, sums)
		l.label(stored)
		x.store(l, sums, "(AX)", true)
		l.op("LEAQ", "(AX)(BX*8)", "AX")
	}
	l.op("JMP", "next")
}
