package main

import "strconv"

// mul writes the block product: a walk over strips of rows and panels of
// columns that jumps, for each tile, to code made for that tile's shape.
//
//	DI  the Block            R8, R9  one and three rows of A, in bytes
//	AX  rows 0-3 of A        R10     one column of A
//	SI  rows 4-7 of A        R11     one row of B
//	BX  B                    R12     rows still to do
//	DX  the tile of C        R13     columns still to do
//	CX  terms still to add
func (x x86) mul(l *listing) {
	const stripA, stripC, panelB = "0(SP)", "8(SP)", "16(SP)"
	width := tileVectors * x.lanes
	l.function("mul"+x.name, "24-8")
	l.op("MOVQ", "b+0(FP)", "DI")
	for _, step := range [][2]string{{"ARow", "R8"}, {"ACol", "R10"}, {"BRow", "R11"}} {
		l.op("MOVQ", field(step[0]), step[1])
		l.op("SHLQ", "$3", step[1])
	}
	l.op("LEAQ", "(R8)(R8*2)", "R9")
	l.op("MOVQ", field("M"), "R12")
	l.op("MOVQ", field("A"), "AX")
	l.op("MOVQ", "AX", stripA)
	l.op("MOVQ", field("C"), "DX")

	l.label("strip")
	l.op("MOVQ", "DX", stripC)
	l.op("MOVQ", field("N"), "R13")
	l.op("MOVQ", field("B"), "BX")

	l.label("panel")
	l.op("MOVQ", "BX", panelB)
	x.prefetchTile(l)
	l.op("MOVQ", stripA, "AX")
	l.op("LEAQ", "(AX)(R8*4)", "SI")
	x.dispatch(l)

	l.label("next")
	l.op("ADDQ", constant(8*width), "DX")
	l.op("MOVQ", panelB, "BX")
	l.op("MOVQ", field("BPanel"), "CX")
	l.op("LEAQ", "(BX)(CX*8)", "BX")
	l.op("SUBQ", constant(width), "R13")
	l.op("JGT", "panel")
	l.op("IMUL3Q", constant(x.rows), "R8", "CX")
	l.op("ADDQ", "CX", stripA)
	l.op("IMUL3Q", constant(8*x.rows), field("CRow"), "DX")
	l.op("ADDQ", stripC, "DX")
	l.op("SUBQ", constant(x.rows), "R12")
	l.op("JGT", "strip")
	l.op("VZEROUPPER")
	l.op("RET")

	x.tile(l, "full", x.rows, tileVectors, false)
	for vectors := 1; vectors <= tileVectors; vectors++ {
		for rows := 1; rows <= x.rows; rows++ {
			x.tile(l, tileLabel(rows, vectors), rows, vectors, true)
		}
	}
}

func field(name string) string { return "Block_" + name + "(DI)" }

// prefetchTile asks for the tile of C, so that it arrives while a long sum runs. Around
// a short sum, C is usually in the cache already.
func (x x86) prefetchTile(l *listing) {
	const longSum = 128
	l.op("CMPQ", field("K"), constant(longSum))
	l.op("JLE", "prefetched")
	l.op("MOVQ", "DX", "AX")
	l.op("MOVQ", field("CRow"), "CX")
	for range x.rows {
		for at := 0; at < tileVectors*x.vectorBytes(); at += 64 {
			l.op("PREFETCHT1", offset(at, "(AX)"))
		}
		l.op("LEAQ", "(AX)(CX*8)", "AX")
	}
	l.label("prefetched")
}

// dispatch jumps to the tile of min(R12, rows) x min(R13, width) entries, with
// the mask set for its last vector.
func (x x86) dispatch(l *listing) {
	width := tileVectors * x.lanes
	l.op("CMPQ", "R13", constant(width))
	l.op("JLT", "narrow")
	l.op("CMPQ", "R12", constant(x.rows))
	l.op("JGE", "full")
	l.op("MOVQ", constant(x.lanes), "CX")
	l.op("JMP", "mask")
	l.label("narrow")
	l.op("LEAQ", "-1(R13)", "CX")
	l.op("ANDQ", constant(x.lanes-1), "CX")
	l.op("INCQ", "CX")
	l.label("mask")
	x.setMask(l)
	for vectors := 1; vectors <= tileVectors; vectors++ {
		wider := "wider" + strconv.Itoa(vectors)
		if vectors < tileVectors {
			l.op("CMPQ", "R13", constant(vectors*x.lanes))
			l.op("JGT", wider)
		}
		l.op("CMPQ", "R12", constant(x.rows))
		l.op("JGE", tileLabel(x.rows, vectors))
		for rows := 1; rows < x.rows-1; rows++ {
			l.op("CMPQ", "R12", constant(rows))
			l.op("JEQ", tileLabel(rows, vectors))
		}
		l.op("JMP", tileLabel(x.rows-1, vectors))
		if vectors < tileVectors {
			l.label(wider)
		}
	}
}

// tile adds up one rows x vectors tile in registers, a term at a time: a row of
// B is loaded once and meets each row's entry of A, broadcast to all lanes.
func (x x86) tile(l *listing, name string, rows, vectors int, masked bool) {
	rowOfA := []string{"(AX)", "(AX)(R8*1)", "(AX)(R8*2)", "(AX)(R9*1)", "(SI)", "(SI)(R8*1)", "(SI)(R8*2)", "(SI)(R9*1)"}
	spare := x.rows * tileVectors
	entry := x.reg(spare + tileVectors)

	l.label(name)
	for i := range rows {
		for v := range vectors {
			x.zero(l, x.sum(i, v))
		}
	}
	// addTerms adds CX terms to the part of the tile from the given row and vector on.
	addTerms := func(firstRow, firstVector int) {
		loop := name + "from" + strconv.Itoa(firstRow) + "x" + strconv.Itoa(firstVector)
		isMain := !masked && firstRow+firstVector == 0
		l.op("JLE", loop+"done")
		if isMain {
			l.op("PCALIGN", "$32")
		}
		l.label(loop)
		for v := firstVector; v < vectors; v++ {
			x.load(l, offset(v*x.vectorBytes(), "(BX)"), x.reg(spare+v), masked && v == vectors-1)
		}
		for i := firstRow; i < rows; i++ {
			if isMain && i < vectors*x.vectorBytes()/64 { // the same row of the next panel, if B is not packed
				l.op("PREFETCHT0", offset(vectors*x.vectorBytes()+64*i, "(BX)"))
			}
			l.op("VBROADCASTSD", rowOfA[i], entry)
			for v := firstVector; v < vectors; v++ {
				l.op("VFMADD231PD", x.reg(spare+v), entry, x.sum(i, v))
			}
		}
		l.op("ADDQ", "R10", "AX")
		if rows > 4 {
			l.op("ADDQ", "R10", "SI")
		}
		l.op("ADDQ", "R11", "BX")
		l.op("DECQ", "CX")
		l.op("JNZ", loop)
		l.label(loop + "done")
	}
	// The last terms leave out what is known to be zero: see Block.Tails and Block.Foot.
	type phase struct {
		terms       string
		row, vector int
	}
	var ends []phase
	for v := 1; v < vectors; v++ {
		ends = append(ends, phase{"(Block_Tails+" + strconv.Itoa(8*(v-1)) + ")(DI)", 0, v})
	}
	if !masked {
		ends = append(ends, phase{field("Foot"), rows / 2, 0})
	}
	l.op("MOVQ", field("K"), "CX")
	for _, end := range ends {
		l.op("SUBQ", end.terms, "CX")
	}
	l.op("TESTQ", "CX", "CX")
	addTerms(0, 0)
	for _, end := range ends {
		l.op("MOVQ", end.terms, "CX")
		l.op("TESTQ", "CX", "CX")
		addTerms(end.row, end.vector)
	}
	x.storeTile(l, name, rows, vectors, masked)
}

func (x x86) sum(row, vector int) string { return x.reg(row*tileVectors + vector) }

// storeTile writes α·sum, plus β·C unless β is ±0.
func (x x86) storeTile(l *listing, name string, rows, vectors int, masked bool) {
	spare := x.rows * tileVectors
	alpha, beta, old := x.reg(spare), x.reg(spare+1), x.reg(spare+2)
	write := func(addOld bool) {
		for i := range rows {
			for v := range vectors {
				address, last := offset(v*x.vectorBytes(), "(AX)"), masked && v == vectors-1
				if addOld {
					x.load(l, address, old, last)
					l.op("VFMADD231PD", beta, old, x.sum(i, v))
				}
				x.store(l, x.sum(i, v), address, last)
			}
			if i < rows-1 {
				l.op("LEAQ", "(AX)(BX*8)", "AX")
			}
		}
		l.op("JMP", "next")
	}
	l.op("MOVQ", "$0x3ff0000000000000", "CX") // 1.0
	l.op("CMPQ", field("Alpha"), "CX")
	l.op("JEQ", name+"store")
	l.op("VBROADCASTSD", field("Alpha"), alpha)
	for i := range rows {
		for v := range vectors {
			l.op("VMULPD", alpha, x.sum(i, v), x.sum(i, v))
		}
	}
	l.label(name + "store")
	l.op("MOVQ", "DX", "AX")
	l.op("MOVQ", field("CRow"), "BX")
	l.op("MOVQ", field("Beta"), "CX")
	l.op("SHLQ", "$1", "CX")
	l.op("JNZ", name+"add")
	write(false)
	l.label(name + "add")
	l.op("VBROADCASTSD", field("Beta"), beta)
	write(true)
}
