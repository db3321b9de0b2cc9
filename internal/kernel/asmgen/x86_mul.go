package main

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
	for _, step := range []struct{ name, reg string }{{"ARow", "R8"}, {"ACol", "R10"}, {"BRow", "R11"}} {
		l.op("MOVQ", field(step.name), step.reg)
		l.op("SHLQ", "$3", step.reg)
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

	tile{x86: x, label: "full", height: x.rows, vectors: tileVectors}.write(l)
	for vectors := 1; vectors <= tileVectors; vectors++ {
		for rows := 1; rows <= x.rows; rows++ {
			tile{x86: x, label: tileLabel(rows, vectors), height: rows, vectors: vectors, isMasked: true}.write(l)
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
		for at := 0; at < tileVectors*x.vectorBytes(); at += lineBytes {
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
		wider := numbered("wider", vectors)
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
