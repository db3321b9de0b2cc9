package main

import "strconv"

// x86Lanes is [lanewise] on amd64. The slices are at R8.., and CX counts the numbers left.
type x86Lanes struct {
	x x86
	*listing
}

// prefetchBytes is how far ahead x is fetched. The processor's own prefetching stops at each page.
const prefetchBytes = 4096

var x86Operations = [...]string{
	plus: "VADDPD", minus: "VSUBPD", times: "VMULPD", over: "VDIVPD", root: "VSQRTPD",
	lesser: "VMINPD", greater: "VMAXPD", plusProduct: "VFMADD231PD", timesPlus: "VFMADD213PD",
	bitsAnd: "VPAND", bitsOr: "VPOR", toExponent: "VPSLLQ",
}

func (x86Lanes) pointer(slice int) string { return numbered("R", 8+slice) }

func (m x86Lanes) address(slice, bytes int) string { return offset(bytes, "("+m.pointer(slice)+")") }

func (m x86Lanes) begin(name string, slices, argumentBytes int) {
	m.function(name+m.x.name, "0-"+strconv.Itoa(argumentBytes))
	m.op("MOVQ", "x_len+8(FP)", "CX")
	for slice := range slices {
		m.op("MOVQ", sliceBase(slice), m.pointer(slice))
	}
}

func (m x86Lanes) end() {
	m.op("VZEROUPPER")
	m.op("RET")
}

func (m x86Lanes) broadcast(argument string, dst int) { m.op("VBROADCASTSD", argument, m.x.reg(dst)) }

func (m x86Lanes) fill(value float64, dst int) {
	m.op("MOVQ", bitsOf(value), "AX")
	m.op("VMOVQ", "AX", "X15")
	m.broadcast("X15", dst)
}

func (m x86Lanes) lookUp(value float64, dst int) {
	m.broadcast(tableAddress(m.tableOffset(value)), dst)
}

func (m x86Lanes) walkGroups(slices int, body func(slots int)) {
	for _, count := range []int{laneSlots, 1} {
		loop := numbered("by", count)
		bytes := count * m.x.vectorBytes()
		m.label(loop)
		m.op("CMPQ", "CX", constant(count*m.x.lanes))
		m.op("JLT", loop+"done")
		for line := range bytes / lineBytes {
			m.op("PREFETCHT0", m.address(0, prefetchBytes+line*lineBytes))
		}
		body(count)
		for slice := range slices {
			m.op("ADDQ", constant(bytes), m.pointer(slice))
		}
		m.op("SUBQ", constant(count*m.x.lanes), "CX")
		m.op("JMP", loop)
		m.label(loop + "done")
	}
}

func (m x86Lanes) load(slice, slot, dst int) {
	m.op("VMOVUPD", m.address(slice, slot*m.x.vectorBytes()), m.x.reg(dst))
}

func (m x86Lanes) store(src, slice, slot int) {
	m.op("VMOVUPD", m.x.reg(src), m.address(slice, slot*m.x.vectorBytes()))
}

func (m x86Lanes) apply(op operation, a, b, dst int) {
	name := x86Operations[op]
	isBitwise := op == bitsAnd || op == bitsOr
	if isBitwise && m.x.hasMaskRegisters() {
		name += "Q" // AVX-512 names the width of a lane
	}
	switch op {
	case root:
		m.op(name, m.x.reg(a), m.x.reg(dst))
	case toExponent:
		m.op(name, constant(fractionBits), m.x.reg(a), m.x.reg(dst))
	default:
		m.op(name, m.x.reg(b), m.x.reg(a), m.x.reg(dst))
	}
}

func (m x86Lanes) fold(op operation, src int, result string) {
	m.foldIntoFirstLane(op, src)
	m.op("VMOVSD", numbered("X", src), result)
}

func (m x86Lanes) foldIntoFirstLane(op operation, src int) {
	half, quarter := numbered("Y", src), numbered("X", src)
	if m.x.lanes == 8 {
		m.op("VEXTRACTF64X4", "$1", m.x.reg(src), "Y15")
		m.op(x86Operations[op], "Y15", half, half)
	}
	m.op("VEXTRACTF128", "$1", half, "X15")
	m.op(x86Operations[op], "X15", quarter, quarter)
	m.op("VUNPCKHPD", quarter, quarter, "X15")
	m.op(x86Operations[op], "X15", quarter, quarter)
}
