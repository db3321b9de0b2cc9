package main

// x86Samples is the [sampleWriter] of amd64. AX counts the numbers done.
type x86Samples struct {
	*listing
	x86 x86
}

// x86SampleRegisters hold the sampleArguments.
var x86SampleRegisters = []string{"DX", "SI", "DI", "BX", "CX"}

func (w x86Samples) begin(loops ...string) {
	w.function("samples"+w.x86.name, "0-48")
	for i, argument := range sampleArguments {
		w.op("MOVQ", argument, x86SampleRegisters[i])
	}
	w.op("XORQ", "AX", "AX")
	w.op("MOVQ", "loop+0(FP)", "R8")
	for _, name := range loops {
		w.op("CMPQ", "R8", "$const_"+name)
		w.op("JEQ", name)
	}
	w.op("RET")
}

func (w x86Samples) overSamples(name string, body func()) {
	w.label(name)
	body()
	w.op("ADDQ", constant(w.x86.lanes), "AX")
	w.op("CMPQ", "AX", "CX")
	w.op("JLT", name)
}

func (w x86Samples) load(reg int, from sampleRun) {
	w.op("VMOVUPD", "("+x86SampleRegisters[from]+")(AX*8)", w.x86.reg(reg))
}

func (w x86Samples) store(reg int) { w.op("VMOVUPD", w.x86.reg(reg), "(DX)(AX*8)") }

func (w x86Samples) broadcast(reg, at int) {
	w.op("VBROADCASTSD", offset(8*at, "(BX)"), w.x86.reg(reg))
}

func (w x86Samples) spill(reg, at int) { w.op("VMOVUPD", w.x86.reg(reg), offset(8*at, "(BX)")) }

func (w x86Samples) clear(reg int) { w.x86.zero(w.listing, w.x86.reg(reg)) }

func (w x86Samples) apply(reg, a int, op string, b int) {
	w.op("V"+op+"PD", w.x86.reg(b), w.x86.reg(a), w.x86.reg(reg))
}

func (w x86Samples) sqrt(reg int) { w.op("VSQRTPD", w.x86.reg(reg), w.x86.reg(reg)) }

func (w x86Samples) end() {
	w.op("VZEROUPPER")
	w.op("RET")
}
