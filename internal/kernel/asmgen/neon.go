package main

import (
	"strconv"
	"strings"
)

// NEON has two lanes and no masks, so these functions take even lengths only; the
// Go twins finish an odd one. Go's assembler has no vector multiply or add on
// float64, so each is a fused multiply-add into a zeroed register.

const (
	neonRows  = 8
	neonLanes = 2
)

func neonFile() string {
	l := newListing()
	neonMul(l)
	neonDot(l)
	neonRotate(l)
	neonScale(l, "scaleNEON", false)
	neonScale(l, "addScaledNEON", true)
	return l.String()
}

func vector(i int) string { return numbered("V", i) + ".D2" }

func vectors(first, count int) string {
	names := make([]string, count)
	for i := range names {
		names[i] = vector(first + i)
	}
	return "[" + strings.Join(names, ", ") + "]"
}

func neonZero(l *listing, i int) {
	bytes := numbered("V", i) + ".B16"
	l.op("VEOR", bytes, bytes, bytes)
}

func neonBroadcast(l *listing, address string, i int) {
	l.op("MOVD", address, "R22")
	l.op("VDUP", "R22", vector(i))
}

// neonMul walks strips and panels as the amd64 version does.
//
//	R0      the Block       R9, R10   a row and a column of A, in bytes
//	R1-R8   the rows of A   R11, R12  a row of B and of C
//	R13     B               R14, R15  rows and columns still to do
//	R16     terms to add    R17, R19  the strips of A and of C
//	R20     the panel of B  R21       the tile of C
func neonMul(l *listing) {
	field := func(name string) string { return "Block_" + name + "(R0)" }
	width := tileVectors * neonLanes
	l.function("mulNEON", "0-8")
	l.op("MOVD", "b+0(FP)", "R0")
	for i, name := range []string{"ARow", "ACol", "BRow", "CRow"} {
		step := numbered("R", 9+i)
		l.op("MOVD", field(name), step)
		l.op("LSL", "$3", step)
	}
	l.op("MOVD", field("M"), "R14")
	l.op("MOVD", field("A"), "R17")
	l.op("MOVD", field("C"), "R19")

	l.label("strip")
	l.op("MOVD", field("N"), "R15")
	l.op("MOVD", field("B"), "R20")
	l.op("MOVD", "R19", "R21")

	l.label("panel")
	l.op("MOVD", "R20", "R13")
	l.op("MOVD", field("K"), "R16")
	l.op("MOVD", "R17", "R1")
	for row := 1; row < neonRows; row++ {
		l.op("ADD", "R9", numbered("R", row), numbered("R", row+1))
	}
	neonDispatch(l)

	l.label("next")
	l.op("ADD", constant(8*width), "R21")
	l.op("MOVD", field("BPanel"), "R22")
	l.op("ADD", "R22<<3", "R20")
	l.op("SUBS", constant(width), "R15")
	l.op("BGT", "panel")
	l.op("ADD", "R9<<3", "R17") // eight rows
	l.op("ADD", "R12<<3", "R19")
	l.op("SUBS", constant(neonRows), "R14")
	l.op("BGT", "strip")
	l.op("RET")

	for count := 1; count <= tileVectors; count++ {
		for rows := 1; rows <= neonRows; rows++ {
			neonTile(l, rows, count)
		}
	}
}

// neonDispatch jumps to the tile of min(R14, rows) x min(R15, width) entries.
func neonDispatch(l *listing) {
	for count := 1; count <= tileVectors; count++ {
		wider := numbered("wider", count)
		if count < tileVectors {
			l.op("CMP", constant(count*neonLanes), "R15")
			l.op("BGT", wider)
		}
		for rows := neonRows; rows > 1; rows-- {
			l.op("CMP", constant(rows), "R14")
			l.op("BGE", tileLabel(rows, count))
		}
		l.op("B", tileLabel(1, count))
		if count < tileVectors {
			l.label(wider)
		}
	}
}

// neonTile adds up one tile of rows x count vectors in registers, a term at a time.
func neonTile(l *listing, rows, count int) {
	const spare = neonRows * tileVectors
	name := tileLabel(rows, count)
	l.label(name)
	for i := range rows {
		for v := range count {
			neonZero(l, i*tileVectors+v)
		}
	}
	l.op("CBZ", "R16", name+"store")
	l.label(name + "term")
	l.op("VLD1.P", "(R13)(R11)", vectors(spare, count))
	for i := range rows {
		entry := spare + tileVectors + i%4
		l.op("VLD1R.P", "(R"+strconv.Itoa(i+1)+")(R10)", vectors(entry, 1))
		for v := range count {
			l.op("VFMLA", vector(spare+v), vector(entry), vector(i*tileVectors+v))
		}
	}
	l.op("SUBS", "$1", "R16")
	l.op("BNE", name+"term")
	neonStoreTile(l, rows, count)
}

// neonStoreTile writes α·sum, plus β·C unless β is ±0.
func neonStoreTile(l *listing, rows, count int) {
	const (
		result      = neonRows * tileVectors
		old         = result + tileVectors
		alpha, beta = 30, 31
	)
	name := tileLabel(rows, count)
	l.label(name + "store")
	l.op("MOVD", "R21", "R13")
	neonBroadcast(l, "Block_Alpha(R0)", alpha)
	neonBroadcast(l, "Block_Beta(R0)", beta)
	l.op("LSL", "$1", "R22") // zero if β is ±0
	for i := range rows {
		stored := name + "row" + strconv.Itoa(i)
		for v := range count {
			neonZero(l, result+v)
			l.op("VFMLA", vector(alpha), vector(i*tileVectors+v), vector(result+v))
		}
		l.op("CBZ", "R22", stored)
		l.op("VLD1", "(R13)", vectors(old, count))
		for v := range count {
			l.op("VFMLA", vector(beta), vector(old+v), vector(result+v))
		}
		l.label(stored)
		l.op("VST1.P", vectors(result, count), "(R13)(R12)")
	}
	l.op("B", "next")
}

// neonOverVectors loads x (at R0) into V0.. and y (at R1) into V4.., in groups of
// four vectors and then singly. It moves R0 and R1 on after each body.
func neonOverVectors(l *listing, body func(count int)) {
	l.op("MOVD", "x_base+0(FP)", "R0")
	l.op("MOVD", "x_len+8(FP)", "R2")
	l.op("MOVD", "y_base+24(FP)", "R1")
	for _, count := range []int{4, 1} {
		loop := numbered("by", count)
		l.label(loop)
		l.op("CMP", constant(count*neonLanes), "R2")
		l.op("BLT", loop+"done")
		l.op("VLD1", "(R0)", vectors(0, count))
		l.op("VLD1", "(R1)", vectors(4, count))
		body(count)
		l.op("ADD", constant(8*count*neonLanes), "R0")
		l.op("ADD", constant(8*count*neonLanes), "R1")
		l.op("SUB", constant(count*neonLanes), "R2")
		l.op("B", loop)
		l.label(loop + "done")
	}
}

func neonDot(l *listing) {
	l.function("dotNEON", "0-56")
	for v := range 4 {
		neonZero(l, 8+v)
	}
	neonOverVectors(l, func(count int) {
		for v := range count {
			l.op("VFMLA", vector(v), vector(4+v), vector(8+v))
		}
	})
	l.op("FMOVD", "ZR", "F0")
	for v := range 4 {
		for lane := range neonLanes {
			l.op("VMOV", numbered("V", 8+v)+".D["+strconv.Itoa(lane)+"]", "R3")
			l.op("FMOVD", "R3", "F1")
			l.op("FADDD", "F1", "F0")
		}
	}
	l.op("FMOVD", "F0", "ret+48(FP)")
	l.op("RET")
}

func neonRotate(l *listing) {
	const cos, sin = 30, 31
	l.function("rotateNEON", "0-64")
	neonBroadcast(l, "cos+48(FP)", cos)
	neonBroadcast(l, "sin+56(FP)", sin)
	neonOverVectors(l, func(count int) {
		for v := range count {
			neonZero(l, 8+v)
			neonZero(l, 12+v)
			l.op("VFMLA", vector(cos), vector(v), vector(8+v))
			l.op("VFMLS", vector(sin), vector(4+v), vector(8+v))
			l.op("VFMLA", vector(sin), vector(v), vector(12+v))
			l.op("VFMLA", vector(cos), vector(4+v), vector(12+v))
		}
		l.op("VST1", vectors(8, count), "(R0)")
		l.op("VST1", vectors(12, count), "(R1)")
	})
	l.op("RET")
}

func neonScale(l *listing, name string, keepsX bool) {
	const alpha = 31
	l.function(name, "0-56")
	neonBroadcast(l, "alpha+48(FP)", alpha)
	neonOverVectors(l, func(count int) {
		for v := range count {
			if !keepsX {
				neonZero(l, v)
			}
			l.op("VFMLA", vector(alpha), vector(4+v), vector(v))
		}
		l.op("VST1", vectors(0, count), "(R0)")
	})
	l.op("RET")
}
