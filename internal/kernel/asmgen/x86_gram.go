package main

// stripRows is the number of rows of V in a strip, and so of columns in its part of the sum.
const stripRows = innerCols

// The addresses of a strip's rows, and of the rows below it that meet them in a tile.
var (
	rowOfStrip = fourRows("AX", "R8", "R9")
	rowBelow   = fourRows("BX", "R8", "R9")
)

// gram writes the scaling of V's columns, and the adding of V·Vᵀ to a lower triangle. It takes strips of rows from
// the bottom up. A strip is scaled while its own triangle is summed, and then meets the rows below it.
//
//	DI   the strip                  R8, R9  one and three rows of V, in bytes
//	AX   its current samples        R10     one row of the sum
//	SI   the next rows below        R11     rows above the strip
//	BX   their samples, or scales   R12     rows below that are still to do
//	R13  the strip's triangle       CX      samples still to add
//	DX   the current row of the sum  R15     the next line to fetch
func (x x86) gram(l *listing) {
	l.function("gram"+x.name, "0-80")
	l.op("MOVQ", "vRow+8(FP)", "R8")
	l.op("SHLQ", "$3", "R8")
	l.op("LEAQ", "(R8)(R8*2)", "R9")
	l.op("MOVQ", "sumRow+40(FP)", "R10")
	l.op("SHLQ", "$3", "R10")
	l.op("MOVQ", "count+24(FP)", "CX")
	l.op("ANDQ", constant(x.lanes-1), "CX")
	x.setMask(l)
	l.op("MOVQ", "next_base+56(FP)", "R15")
	l.op("MOVQ", "dim+16(FP)", "R11")
	l.op("DECQ", "R11")
	l.op("ANDQ", constant(-stripRows), "R11")

	l.label("strip")
	l.op("MOVQ", "R11", "DI")
	l.op("IMULQ", "R8", "DI")
	l.op("ADDQ", "v+0(FP)", "DI")
	l.op("LEAQ", "8(R10)", "R13")
	l.op("IMULQ", "R11", "R13")
	l.op("ADDQ", "sum+32(FP)", "R13")
	l.op("MOVQ", "dim+16(FP)", "R12")
	l.op("SUBQ", "R11", "R12")
	eachHeight(l, "triangle", stripRows, func(name string, rows int) { x.triangle(l, name, rows) })

	l.op("LEAQ", "(DI)(R8*4)", "SI")
	l.label("below")
	l.op("TESTQ", "R12", "R12")
	l.op("JZ", "above")
	eachHeight(l, "tile", x.rowsBelow(), func(name string, rows int) { x.tileBelow(l, name, rows) })
	l.op("JMP", "below")

	l.label("above")
	l.op("SUBQ", constant(stripRows), "R11")
	l.op("JGE", "strip")
	l.op("VZEROUPPER")
	l.op("RET")
}

// rowsBelow is the height of a full tile, whose sums and operands must fit in the registers.
func (x x86) rowsBelow() int {
	if x.hasMaskRegisters() {
		return 4
	}
	return 3
}

// eachHeight writes a body for each number of rows up to most. The one for min(R12, most) runs, and is taken off R12.
func eachHeight(l *listing, name string, most int, body func(name string, rows int)) {
	for rows := most; rows > 0; rows-- {
		shorter := numbered(name+"below", rows)
		l.op("CMPQ", "R12", constant(rows))
		l.op("JLT", shorter)
		body(numbered(name, rows), rows)
		l.op("SUBQ", constant(rows), "R12")
		l.op("JMP", name+"done")
		l.label(shorter)
	}
	l.label(name + "done")
}

// alongSamples zeroes the first registers, and then runs body on each vector of samples at AX and BX.
func (x x86) alongSamples(l *listing, name string, sums int, body func(masked bool)) {
	for sum := range sums {
		x.zero(l, x.reg(sum))
	}
	l.op("MOVQ", "DI", "AX")
	l.op("MOVQ", "count+24(FP)", "CX")
	l.op("SUBQ", constant(x.lanes), "CX")
	l.op("JLT", name+"rest")
	l.op("PCALIGN", "$32")
	l.label(name + "whole")
	body(false)
	l.op("ADDQ", constant(x.vectorBytes()), "AX")
	l.op("ADDQ", constant(x.vectorBytes()), "BX")
	l.op("SUBQ", constant(x.lanes), "CX")
	l.op("JGE", name+"whole")
	l.label(name + "rest")
	l.op("ADDQ", constant(x.lanes), "CX")
	l.op("JZ", name+"summed")
	body(true)
	l.label(name + "summed")
}

// triangle scales the strip, unless there are no scales, and adds the products among its rows.
// It leaves DX at the row of the sum below them.
func (x x86) triangle(l *listing, name string, rows int) {
	const firstRow, scales = 10, 14
	sum := func(i, j int) int { return i*(i+1)/2 + j }
	addProducts := func(isScaled, masked bool) {
		if isScaled {
			x.load(l, "(BX)", x.reg(scales), masked)
		}
		for i := range rows {
			row := x.reg(firstRow + i)
			x.load(l, rowOfStrip[i], row, masked)
			if isScaled {
				l.op("VMULPD", x.reg(scales), row, row)
				x.store(l, row, rowOfStrip[i], masked)
			}
			for j := range i + 1 {
				l.op("VFMADD231PD", x.reg(firstRow+j), row, x.reg(sum(i, j)))
			}
		}
	}
	l.op("MOVQ", "scales+48(FP)", "BX")
	l.op("TESTQ", "BX", "BX")
	l.op("JZ", name+"plain")
	x.alongSamples(l, name+"scaled", sum(rows, 0), func(masked bool) { addProducts(true, masked) })
	l.op("JMP", name+"add")
	l.label(name + "plain")
	x.alongSamples(l, name+"plain", sum(rows, 0), func(masked bool) { addProducts(false, masked) })

	l.label(name + "add")
	l.op("MOVQ", "R13", "DX")
	for i := range rows {
		for j := range i + 1 {
			total := numbered("X", sum(i, j))
			x86Lanes{x, l}.foldIntoFirstLane(plus, sum(i, j))
			l.op("VADDSD", offset(8*j, "(DX)"), total, total)
			l.op("VMOVSD", total, offset(8*j, "(DX)"))
		}
		l.op("ADDQ", "R10", "DX")
	}
}

// fetchedRows is how much of the next block a tile fetches, in rows of this one.
// Only the triangles wait for memory, so it would otherwise be idle during the tiles.
const fetchedRows = 2

// planFetching takes a tile's share off the length of next. Once none is left, it points R15 at what the cache holds.
func planFetching(l *listing) {
	l.op("MOVQ", "count+24(FP)", "CX")
	l.op("IMULQ", constant(fetchedRows), "CX")
	l.op("CMPQ", "next_len+64(FP)", "$0")
	l.op("CMOVQLE", "DI", "R15")
	l.op("SUBQ", "CX", "next_len+64(FP)")
}

// tileBelow adds the products of the next rows with those of the strip, and moves SI and DX past them.
func (x x86) tileBelow(l *listing, name string, rows int) {
	spare := x.rowsBelow() * stripRows
	entries := x.reg(spare + x.rowsBelow()) // under AVX2 this also holds the mask, so it is loaded last
	l.op("MOVQ", "SI", "BX")
	planFetching(l)
	x.alongSamples(l, name, rows*stripRows, func(masked bool) {
		for at := 0; at < fetchedRows*x.vectorBytes(); at += lineBytes {
			l.op("PREFETCHT1", offset(at, "(R15)"))
		}
		l.op("ADDQ", constant(fetchedRows*x.vectorBytes()), "R15")
		for i := range rows {
			x.load(l, rowBelow[i], x.reg(spare+i), masked)
		}
		for j := range stripRows {
			x.load(l, rowOfStrip[j], entries, masked)
			for i := range rows {
				l.op("VFMADD231PD", x.reg(spare+i), entries, x.reg(i*stripRows+j))
			}
		}
	})
	for i := range rows {
		totals := numbered("Y", i*stripRows)
		x.foldSums(l, i*stripRows, spare)
		l.op("VADDPD", "(DX)", totals, totals)
		l.op("VMOVUPD", totals, "(DX)")
		l.op("ADDQ", "R10", "DX")
		l.op("ADDQ", "R8", "SI")
	}
}
