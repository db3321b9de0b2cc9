package main

import (
	"fmt"
	"strconv"
)

// neonLanewise is [lanewise] on arm64. The slices are at R0.., and R4 counts the numbers left.
type neonLanewise struct{ *listing }

// neonOperations holds encodings, since Go's assembler knows only the last of these.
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
}

func (neonLanewise) pointer(slice int) string { return numbered("R", slice) }

func (m neonLanewise) address(slice, slot int) string {
	return offset(8*neonLanes*slot, "("+m.pointer(slice)+")")
}

func (m neonLanewise) begin(name string, slices, argumentBytes int) {
	m.function(name+"NEON", "0-"+strconv.Itoa(argumentBytes))
	m.op("MOVD", "x_len+8(FP)", "R4")
	for slice := range slices {
		m.op("MOVD", sliceBase(slice), m.pointer(slice))
	}
}

func (m neonLanewise) end() { m.op("RET") }

func (m neonLanewise) broadcast(argument string, dst int) { neonBroadcast(m.listing, argument, dst) }

func (m neonLanewise) fill(value float64, dst int) { m.broadcast(bitsOf(value), dst) }

func (m neonLanewise) walk(slices int, body func(slot int)) {
	for _, count := range []int{laneSlots, 1} {
		loop := numbered("by", count)
		m.label(loop)
		m.op("CMP", constant(count*neonLanes), "R4")
		m.op("BLT", loop+"done")
		for slot := range count {
			body(slot)
		}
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
	instruction := neonOperations[op]
	word := instruction.word | uint32(b<<16|a<<5|dst)
	m.op("WORD", fmt.Sprintf("$%#x // %s %s, %s, %s", word, instruction.name, vector(b), vector(a), vector(dst)))
}

func (m neonLanewise) fold(op operation, src int, result string) {
	const spare = 15
	m.op("VDUP", numbered("V", src)+".D[1]", vector(spare))
	m.apply(op, src, spare, src)
	m.op("FMOVD", numbered("F", src), result)
}
