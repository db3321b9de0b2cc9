package main

import "fmt"

// neonSamples is the [sampleWriter] of arm64. R0 to R4 hold the sampleArguments.
type neonSamples struct{ *listing }

// neonSampleCodes encode the instructions on two float64 that Go's assembler lacks.
var neonSampleCodes = map[string]uint32{
	"ADD": 0x4e60d400, "SUB": 0x4ee0d400, "MUL": 0x6e60dc00, "DIV": 0x6e60fc00, "MAX": 0x4e60f400, "SQRT": 0x6ee1f800,
}

func (w neonSamples) begin(loops ...string) {
	w.function("samplesNEON", "0-48")
	for i, argument := range sampleArguments {
		w.op("MOVD", argument, fmt.Sprint("R", i))
	}
	w.op("MOVD", "loop+0(FP)", "R5")
	for _, name := range loops {
		w.op("CMP", "$const_"+name, "R5")
		w.op("BEQ", name)
	}
	w.op("RET")
}

func (w neonSamples) overSamples(name string, body func()) {
	w.label(name)
	body()
	for _, run := range []string{"R0", "R1", "R2"} {
		w.op("ADD", constant(8*neonLanes), run)
	}
	w.op("SUBS", constant(neonLanes), "R4")
	w.op("BGT", name)
}

func (w neonSamples) load(reg int, from sampleRun) {
	w.op("VLD1", fmt.Sprintf("(R%d)", from), vectors(reg, 1))
}

func (w neonSamples) store(reg int) { w.op("VST1", vectors(reg, 1), "(R0)") }

func (w neonSamples) broadcast(reg, at int) { neonBroadcast(w.listing, offset(8*at, "(R3)"), reg) }

func (w neonSamples) spill(reg, at int) { w.op("FMOVQ", fmt.Sprint("F", reg), offset(8*at, "(R3)")) }

func (w neonSamples) clear(reg int) { neonZero(w.listing, reg) }

func (w neonSamples) apply(reg, a int, op string, b int) {
	w.op("WORD", fmt.Sprintf("$%#x // F%s V%d, V%d, V%d", neonSampleCodes[op]|uint32(b<<16|a<<5|reg), op, b, a, reg))
}

func (w neonSamples) sqrt(reg int) {
	w.op("WORD", fmt.Sprintf("$%#x // FSQRT V%d, V%[2]d", neonSampleCodes["SQRT"]|uint32(reg<<5|reg), reg))
}

func (w neonSamples) end() { w.op("RET") }
