package main

// aheadBytes is how far ahead each row of a block is fetched. The processor cannot follow so many rows by itself.
const aheadBytes = 384

// whiten writes V ← L·V with the squared lengths of the new columns. It takes a panel of samples at a time,
// and in it strips of rows from the bottom up, so that no row is overwritten while it is needed.
//
//	DI   the panel's first row    R8, R9  one and three rows of L, in bytes
//	BX   its current row          R11     one row of V
//	DX   its squares              R12     rows still to do
//	R10  the strip of L           R13     samples still to do
//	AX   rows 0-3 of it           CX      terms still to add
//	SI   rows 4-7 of it
func (x x86) whiten(l *listing) {
	l.function("whiten"+x.name, "0-56")
	l.op("MOVQ", "v+0(FP)", "DI")
	l.op("MOVQ", "vRow+8(FP)", "R11")
	l.op("SHLQ", "$3", "R11")
	l.op("MOVQ", "count+24(FP)", "R13")
	l.op("MOVQ", "lRow+40(FP)", "R8")
	l.op("SHLQ", "$3", "R8")
	l.op("LEAQ", "(R8)(R8*2)", "R9")
	l.op("MOVQ", "squares+48(FP)", "DX")

	l.label("wide")
	l.op("CMPQ", "R13", constant(tileVectors*x.lanes))
	l.op("JLT", "narrow")
	panel{tile{x86: x, label: "wide", vectors: tileVectors}}.write(l)

	l.label("narrow")
	l.op("TESTQ", "R13", "R13")
	l.op("JLE", "done")
	l.op("MOVQ", constant(x.lanes), "CX")
	l.op("CMPQ", "R13", "CX")
	l.op("CMOVQLT", "R13", "CX")
	x.setMask(l)
	panel{tile{x86: x, label: "narrow", vectors: 1, isMasked: true}}.write(l)

	l.label("done")
	l.op("VZEROUPPER")
	l.op("RET")
}

// panel is the samples that [x86.whiten] takes at a time. Its tile is one strip of them.
type panel struct{ tile }

// write whitens the panel, moves on to the next, and jumps back to its label.
func (p panel) write(l *listing) {
	p.zero(l, p.spare(0))
	for v := range p.vectors {
		p.store(l, p.spare(0), offset(v*p.vectorBytes(), "(DX)"), p.isMasked)
	}
	l.op("MOVQ", "dim+16(FP)", "R12")
	l.op("MOVQ", "R12", "R10")
	l.op("IMULQ", "R8", "R10")
	l.op("ADDQ", "l+32(FP)", "R10")

	l.label(p.label + "strip")
	l.op("CMPQ", "R12", constant(p.rows))
	l.op("JLE", p.label+"top")
	l.op("SUBQ", constant(p.rows), "R12")
	l.op("IMUL3Q", constant(p.rows), "R8", "CX")
	l.op("SUBQ", "CX", "R10")
	p.height = p.rows
	p.begin(l)
	p.addRowsAbove(l)
	p.finishOnDiagonal(l)
	l.op("JMP", p.label+"strip")

	l.label(p.label + "top")
	l.op("MOVQ", "l+32(FP)", "R10")
	for p.height = 1; p.height <= p.rows; p.height++ {
		taller := numbered(p.label+"taller", p.height)
		l.op("CMPQ", "R12", constant(p.height))
		l.op("JGT", taller)
		p.begin(l)
		p.finishOnDiagonal(l)
		l.op("JMP", p.label+"next")
		l.label(taller)
	}

	l.label(p.label + "next")
	l.op("ADDQ", constant(p.vectors*p.vectorBytes()), "DI")
	l.op("ADDQ", constant(p.vectors*p.vectorBytes()), "DX")
	l.op("SUBQ", constant(p.vectors*p.lanes), "R13")
	l.op("JMP", p.label)
}

func (p panel) begin(l *listing) {
	l.op("MOVQ", "DI", "BX")
	l.op("MOVQ", "R10", "AX")
	l.op("LEAQ", "(AX)(R8*4)", "SI")
	p.zeroSums(l)
}

// addRow adds the current row of V to the strip's rows from first on. Its entries of L are so many bytes on.
func (p panel) addRow(l *listing, first, bytes int) {
	entry := p.spare(p.vectors)
	for v := range p.vectors {
		p.load(l, offset(v*p.vectorBytes(), "(BX)"), p.spare(v), p.isMasked)
	}
	for i := first; i < p.height; i++ {
		l.op("VBROADCASTSD", offset(bytes, rowOfA[i]), entry)
		for v := range p.vectors {
			l.op("VFMADD231PD", p.spare(v), entry, p.sum(i, v))
		}
	}
}

func (p panel) addRowsAbove(l *listing) {
	l.op("MOVQ", "R12", "CX")
	l.op("PCALIGN", "$32")
	l.label(p.label + "term")
	p.addRow(l, 0, 0)
	l.op("ADDQ", "$8", "AX")
	if p.height > 4 {
		l.op("ADDQ", "$8", "SI")
	}
	l.op("ADDQ", "R11", "BX")
	l.op("DECQ", "CX")
	l.op("JNZ", p.label+"term")
}

// finishOnDiagonal adds the strip's own rows. Each completes its sum, and is replaced by it.
func (p panel) finishOnDiagonal(l *listing) {
	for i := range p.height {
		p.addRow(l, i, 8*i)
		for v := range p.vectors {
			p.store(l, p.sum(i, v), offset(v*p.vectorBytes(), "(BX)"), p.isMasked)
		}
		for at := 0; at < p.vectors*p.vectorBytes() && !p.isMasked; at += lineBytes {
			l.op("PREFETCHT0", offset(aheadBytes+at, "(BX)"))
		}
		l.op("ADDQ", "R11", "BX")
	}
	for v := range p.vectors {
		squares := offset(v*p.vectorBytes(), "(DX)")
		p.load(l, squares, p.spare(v), p.isMasked)
		for i := range p.height {
			l.op("VFMADD231PD", p.sum(i, v), p.sum(i, v), p.spare(v))
		}
		p.store(l, p.spare(v), squares, p.isMasked)
	}
}
