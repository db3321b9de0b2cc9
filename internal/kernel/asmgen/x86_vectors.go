package main

// overVectors walks CX numbers of x (at SI) and y (at DI): first in groups of
// unroll vectors, then in single ones, then in one masked vector.
func (x x86) overVectors(l *listing, unroll int, body func(slot int, atX, atY string, masked bool)) {
	for _, count := range []int{unroll, 1} {
		loop := numbered("by", count)
		l.op("CMPQ", "CX", constant(count*x.lanes))
		l.op("JLT", loop+"done")
		l.label(loop)
		for slot := range count {
			at := slot * x.vectorBytes()
			body(slot, offset(at, "(SI)"), offset(at, "(DI)"), false)
		}
		l.op("ADDQ", constant(count*x.vectorBytes()), "SI")
		l.op("ADDQ", constant(count*x.vectorBytes()), "DI")
		l.op("SUBQ", constant(count*x.lanes), "CX")
		l.op("CMPQ", "CX", constant(count*x.lanes))
		l.op("JGE", loop)
		l.label(loop + "done")
	}
	l.op("TESTQ", "CX", "CX")
	l.op("JZ", "done")
	x.setMask(l)
	body(1, "(SI)", "(DI)", true)
	l.label("done")
}

// onSlices writes a function of the slices x and y.
func (x x86) onSlices(l *listing, name string, body func()) {
	l.function(name+x.name, "0-56")
	l.op("MOVQ", "x_base+0(FP)", "SI")
	l.op("MOVQ", "x_len+8(FP)", "CX")
	l.op("MOVQ", "y_base+24(FP)", "DI")
	body()
	l.op("VZEROUPPER")
	l.op("RET")
}

// onPairs writes a function that runs body on each Pair, which is at BX.
func (x x86) onPairs(l *listing, name string, body func()) {
	l.function(name+x.name, "0-40")
	l.op("MOVQ", "data+0(FP)", "AX")
	l.op("MOVQ", "pairs_base+16(FP)", "BX")
	l.op("MOVQ", "pairs_len+24(FP)", "DX")
	l.label("pair")
	l.op("MOVQ", "Pair_X(BX)", "SI")
	l.op("LEAQ", "(AX)(SI*8)", "SI")
	l.op("MOVQ", "Pair_Y(BX)", "DI")
	l.op("LEAQ", "(AX)(DI*8)", "DI")
	l.op("MOVQ", "length+8(FP)", "CX")
	body()
	l.op("ADDQ", "$Pair__size", "BX")
	l.op("DECQ", "DX")
	l.op("JNZ", "pair")
	l.op("VZEROUPPER")
	l.op("RET")
}

func (x x86) vectorFunctions(l *listing) {
	x.onSlices(l, "dot", func() { x.dot(l, "ret+48(FP)") })
	x.onPairs(l, "dots", func() { x.dot(l, "Pair_Dot(BX)") })
	x.onPairs(l, "rotate", func() { x.rotate(l) })
	x.onSlices(l, "scale", func() { x.scale(l, false) })
	x.onSlices(l, "addScaled", func() { x.scale(l, true) })
}

func (x x86) dot(l *listing, result string) {
	for slot := range 4 {
		x.zero(l, x.reg(slot))
	}
	x.overVectors(l, 4, func(slot int, atX, atY string, masked bool) {
		x.load(l, atX, x.reg(4), masked)
		x.load(l, atY, x.reg(5), masked)
		l.op("VFMADD231PD", x.reg(4), x.reg(5), x.reg(slot))
	})
	l.op("VADDPD", x.reg(1), x.reg(0), x.reg(0))
	l.op("VADDPD", x.reg(3), x.reg(2), x.reg(2))
	l.op("VADDPD", x.reg(2), x.reg(0), x.reg(0))
	if x.lanes == 8 {
		l.op("VEXTRACTF64X4", "$1", "Z0", "Y1")
		l.op("VADDPD", "Y1", "Y0", "Y0")
	}
	l.op("VEXTRACTF128", "$1", "Y0", "X1")
	l.op("VADDPD", "X1", "X0", "X0")
	l.op("VUNPCKHPD", "X0", "X0", "X1")
	l.op("VADDSD", "X1", "X0", "X0")
	l.op("VMOVSD", "X0", result)
}

func (x x86) rotate(l *listing) {
	cos, sin := x.reg(0), x.reg(1)
	u, v := x.reg(2), x.reg(3)
	newU, newV := x.reg(4), x.reg(5)
	l.op("VBROADCASTSD", "Pair_Cos(BX)", cos)
	l.op("VBROADCASTSD", "Pair_Sin(BX)", sin)
	x.overVectors(l, 2, func(_ int, atX, atY string, masked bool) {
		x.load(l, atX, u, masked)
		x.load(l, atY, v, masked)
		l.op("VMULPD", sin, v, newU)
		l.op("VMULPD", sin, u, newV)
		l.op("VFMSUB231PD", cos, u, newU)
		l.op("VFMADD231PD", cos, v, newV)
		x.store(l, newU, atX, masked)
		x.store(l, newV, atY, masked)
	})
}

func (x x86) scale(l *listing, keepsX bool) {
	alpha, result, y := x.reg(0), x.reg(1), x.reg(2)
	l.op("VBROADCASTSD", "alpha+48(FP)", alpha)
	x.overVectors(l, 4, func(_ int, atX, atY string, masked bool) {
		x.load(l, atY, y, masked)
		if keepsX {
			x.load(l, atX, result, masked)
			l.op("VFMADD231PD", alpha, y, result)
		} else {
			l.op("VMULPD", alpha, y, result)
		}
		x.store(l, result, atX, masked)
	})
}
