package main

import "fmt"

// rowOfA holds the address of each row of a strip of A.
var rowOfA = append(fourRows("AX", "R8", "R9"), fourRows("SI", "R8", "R9")...)

// tile is a part of the block product that fits in registers. [x86.mul] lists the general registers.
type tile struct {
	x86
	label           string
	height, vectors int
	isMasked        bool // in its last vector
}

// phase adds terms to the part of a tile from a row and a vector on.
type phase struct {
	terms       string // the address of their count
	row, vector int
}

func (t tile) sum(row, vector int) string { return t.reg(row*tileVectors + vector) }

// spare names the registers that hold no sum.
func (t tile) spare(i int) string { return t.reg(t.rows*tileVectors + i) }

func (t tile) masks(vector int) bool { return t.isMasked && vector == t.vectors-1 }

func (t tile) zeroSums(l *listing) {
	for i := range t.height {
		for v := range t.vectors {
			t.zero(l, t.sum(i, v))
		}
	}
}

// write adds up the tile and stores it.
func (t tile) write(l *listing) {
	l.label(t.label)
	t.zeroSums(l)
	ends := t.ends()
	l.op("MOVQ", field("K"), "CX")
	for _, end := range ends {
		l.op("SUBQ", end.terms, "CX")
	}
	t.addTerms(l, 0, 0)
	for _, end := range ends {
		l.op("MOVQ", end.terms, "CX")
		t.addTerms(l, end.row, end.vector)
	}
	t.finish(l)
}

// ends lists the last terms, which leave out what is known to be zero: see Block.Tails and Block.Foot.
func (t tile) ends() []phase {
	var ends []phase
	for v := 1; v < t.vectors; v++ {
		tail := fmt.Sprintf("(Block_Tails+%d)(DI)", 8*(v-1))
		ends = append(ends, phase{terms: tail, vector: v})
	}
	if !t.isMasked {
		ends = append(ends, phase{terms: field("Foot"), row: t.height / 2})
	}
	return ends
}

// addTerms adds CX terms to the part of the tile from the given row and vector on. For each
// term, a row of B is loaded once and meets each row's entry of A, broadcast to all lanes.
func (t tile) addTerms(l *listing, firstRow, firstVector int) {
	loop := fmt.Sprintf("%sfrom%dx%d", t.label, firstRow, firstVector)
	isMain := !t.isMasked && firstRow == 0 && firstVector == 0
	rowBytes := t.vectors * t.vectorBytes()
	entry := t.spare(tileVectors)

	l.op("TESTQ", "CX", "CX")
	l.op("JLE", loop+"done")
	if isMain {
		l.op("PCALIGN", "$32")
	}
	l.label(loop)
	for v := firstVector; v < t.vectors; v++ {
		t.load(l, offset(v*t.vectorBytes(), "(BX)"), t.spare(v), t.masks(v))
	}
	for i := firstRow; i < t.height; i++ {
		if isMain && i < rowBytes/lineBytes { // the same row of the next panel, if B is not packed
			l.op("PREFETCHT0", offset(rowBytes+i*lineBytes, "(BX)"))
		}
		l.op("VBROADCASTSD", rowOfA[i], entry)
		for v := firstVector; v < t.vectors; v++ {
			l.op("VFMADD231PD", t.spare(v), entry, t.sum(i, v))
		}
	}
	l.op("ADDQ", "R10", "AX")
	if t.height > 4 {
		l.op("ADDQ", "R10", "SI")
	}
	l.op("ADDQ", "R11", "BX")
	l.op("DECQ", "CX")
	l.op("JNZ", loop)
	l.label(loop + "done")
}

// finish writes α·sum, plus β·C unless β is ±0.
func (t tile) finish(l *listing) {
	alpha, beta, old := t.spare(0), t.spare(1), t.spare(2)
	storeRows := func(addsOld bool) {
		for i := range t.height {
			for v := range t.vectors {
				address := offset(v*t.vectorBytes(), "(AX)")
				if addsOld {
					t.load(l, address, old, t.masks(v))
					l.op("VFMADD231PD", beta, old, t.sum(i, v))
				}
				t.store(l, t.sum(i, v), address, t.masks(v))
			}
			if i < t.height-1 {
				l.op("LEAQ", "(AX)(BX*8)", "AX")
			}
		}
		l.op("JMP", "next")
	}
	l.op("MOVQ", bitsOf(1), "CX")
	l.op("CMPQ", field("Alpha"), "CX")
	l.op("JEQ", t.label+"store")
	l.op("VBROADCASTSD", field("Alpha"), alpha)
	for i := range t.height {
		for v := range t.vectors {
			l.op("VMULPD", alpha, t.sum(i, v), t.sum(i, v))
		}
	}
	l.label(t.label + "store")
	l.op("MOVQ", "DX", "AX")
	l.op("MOVQ", field("CRow"), "BX")
	l.op("MOVQ", field("Beta"), "CX")
	l.op("SHLQ", "$1", "CX")
	l.op("JNZ", t.label+"add")
	storeRows(false)
	l.label(t.label + "add")
	l.op("VBROADCASTSD", field("Beta"), beta)
	storeRows(true)
}
