package main

import (
	"fmt"
	"strconv"
)

// neonLanewise is [lanewise] on arm64. The slices are at R0.., R4 counts the numbers left, and R5 is the table.
type neonLanewise struct{ *listing }

// neonSpare is a vector register that the loops leave free.
const neonSpare = 15

// neonOperations holds encodings, since Go's assembler lacks most of these.
var neonOperations = [...]struct {
	name string
	word uint32
}{
	plus:        {"FADD", 0x4e60d400},
	minus:       {"FSUB", 0x4ee0d400},
	times:       {"FMUL", 0x6e60dc00},
	over:        {"FDIV", 0x6e60fc00},
	root:        {"FSQRT", 0x6ee1f800},
	lesser:      {"FMIN", 0x4ee0f400},
	greater:     {"FMAX", 0x4e60f400},
	plusProduct: {"FMLA", 0x4e60cc00},
	bitsAnd:     {"AND", 0x4e201c00},
	bitsOr:      {"ORR", 0x4ea01c00},
	toExponent:  {"SHL 52", 0x4f405400 | fractionBits<<16},
}

func (neonLanewise) pointer(slice int) string { return numbered("R", slice) }

func (m neonLanewise) address(slice, slot int) string {
	return offset(8*neonLanes*slot, "("+m.pointer(slice)+")")
}

func (m neonLanewise) begin(name string, slices, argumentBytes int) {
	m.function(name+"NEON", "0-"+strconv.Itoa(argumentBytes))
	m.op("MOVD", "x_len+8(FP)", "R4")
	m.op("MOVD", "$"+tableAddress(0), "R5")
	for slice := range slices {
		m.op("MOVD", sliceBase(slice), m.pointer(slice))
	}
}

func (m neonLanewise) end() { m.op("RET") }

func (m neonLanewise) broadcast(argument string, dst int) { neonBroadcast(m.listing, argument, dst) }

func (m neonLanewise) fill(value float64, dst int) { m.broadcast(bitsOf(value), dst) }

func (m neonLanewise) lookUp(value float64, dst int) {
	m.op("FMOVQ", offset(m.tableOffset(value), "(R5)"), numbered("F", dst))
}

func (m neonLanewise) walkGroups(slices int, body func(slots int)) {
	for _, count := range []int{laneSlots, 1} {
		loop := numbered("by", count)
		m.label(loop)
		m.op("CMP", constant(count*neonLanes), "R4")
		m.op("BLT", loop+"done")
		body(count)
		for slice := range slices {
			m.op("ADD", constant(8*count*neonLanes), m.pointer(slice))
		}
		m.op("SUB", constant(count*neonLanes), "R4")
		m.op("B", loop)
		m.label(loop + "done")
	}
}

func (m neonLanewise) load(slice, slot, dst int) {
	m.op("FMOVQ", m.address(slice, slot), numbered("F", dst))
}

func (m neonLanewise) store(src, slice, slot int) {
	m.op("FMOVQ", numbered("F", src), m.address(slice, slot))
}

func (m neonLanewise) apply(op operation, a, b, dst int) {
	if op == timesPlus { // NEON can fuse only into the addend
		m.apply(bitsOr, b, b, neonSpare)
		m.apply(plusProduct, dst, a, neonSpare)
		m.apply(bitsOr, neonSpare, neonSpare, dst)
		return
	}
	instruction := neonOperations[op]
	word := instruction.word | uint32(b<<16|a<<5|dst)
	m.op("WORD", fmt.Sprintf("$%#x // %s %s, %s, %s", word, instruction.name, vector(b), vector(a), vector(dst)))
}

func (m neonLanewise) fold(op operation, src int, result string) {
	m.op("VDUP", numbered("V", src)+".D[1]", vector(neonSpare))
	m.apply(op, src, neonSpare, src)
	m.op("FMOVD", numbered("F", src), result)
}
