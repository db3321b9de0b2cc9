package main

import "strconv"

// x86 describes one vector extension of amd64.
type x86 struct {
	name   string
	prefix string // of its vector registers
	lanes  int    // numbers in a register
	rows   int    // of a full tile
}

func (x x86) file() string {
	l := newListing()
	if !x.hasMaskRegisters() {
		// Four lanes on, then four off: the mask of r lanes starts r lanes before the middle.
		l.WriteString("\n")
		for lane := range 2 * x.lanes {
			l.op("DATA", "laneMask<>+"+strconv.Itoa(8*lane)+"(SB)/8", constant(lane/x.lanes-1))
		}
		l.op("GLOBL", "laneMask<>(SB)", "RODATA|NOPTR", constant(16*x.lanes))
	}
	x.mul(l)
	x.dot(l)
	x.rotate(l)
	x.scale(l)
	x.addScaled(l)
	return l.String()
}

func (x x86) hasMaskRegisters() bool { return x.lanes == 8 }

func (x x86) reg(i int) string { return x.prefix + strconv.Itoa(i) }

func (x x86) vectorBytes() int { return 8 * x.lanes }

func (x x86) zero(l *listing, reg string) {
	if x.hasMaskRegisters() {
		l.op("VPXORQ", reg, reg, reg)
	} else {
		l.op("VXORPD", reg, reg, reg)
	}
}

// setMask prepares the mask of the first CX lanes: in K1, or at (R14). It overwrites CX and R14.
func (x x86) setMask(l *listing) {
	if x.hasMaskRegisters() {
		l.op("MOVL", "$1", "R14")
		l.op("SHLL", "CX", "R14")
		l.op("DECL", "R14")
		l.op("KMOVW", "R14", "K1")
		return
	}
	l.op("NEGQ", "CX")
	l.op("LEAQ", "laneMask<>+32(SB)", "R14")
	l.op("LEAQ", "(R14)(CX*8)", "R14")
}

// AVX2 has no register to spare for the mask, so masked moves borrow Y15.

func (x x86) load(l *listing, address, reg string, masked bool) {
	switch {
	case !masked:
		l.op("VMOVUPD", address, reg)
	case x.hasMaskRegisters():
		l.op("VMOVUPD.Z", address, "K1", reg)
	default:
		l.op("VMOVUPD", "(R14)", "Y15")
		l.op("VMASKMOVPD", address, "Y15", reg)
	}
}

func (x x86) store(l *listing, reg, address string, masked bool) {
	switch {
	case !masked:
		l.op("VMOVUPD", reg, address)
	case x.hasMaskRegisters():
		l.op("VMOVUPD", reg, "K1", address)
	default:
		l.op("VMOVUPD", "(R14)", "Y15")
		l.op("VMASKMOVPD", reg, "Y15", address)
	}
}

// overVectors walks the slices x (at SI) and y (at DI): first in groups of
// unroll vectors, then in single ones, then in one masked vector.
func (x x86) overVectors(l *listing, unroll int, body func(slot int, atX, atY string, masked bool)) {
	l.op("MOVQ", "x_base+0(FP)", "SI")
	l.op("MOVQ", "x_len+8(FP)", "CX")
	l.op("MOVQ", "y_base+24(FP)", "DI")
	for _, count := range []int{unroll, 1} {
		loop := "by" + strconv.Itoa(count)
		l.op("CMPQ", "CX", constant(count*x.lanes))
		l.op("JLT", loop+"done")
		l.label(loop)
		for slot := range count {
			body(slot, offset(slot*x.vectorBytes(), "(SI)"), offset(slot*x.vectorBytes(), "(DI)"), false)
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

func (x x86) dot(l *listing) {
	l.function("dot"+x.name, "0-56")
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
	l.op("VZEROUPPER")
	l.op("MOVSD", "X0", "ret+48(FP)")
	l.op("RET")
}

func (x x86) rotate(l *listing) {
	l.function("rotate"+x.name, "0-64")
	cos, sin, u, v, newU, newV := x.reg(0), x.reg(1), x.reg(2), x.reg(3), x.reg(4), x.reg(5)
	l.op("VBROADCASTSD", "cos+48(FP)", cos)
	l.op("VBROADCASTSD", "sin+56(FP)", sin)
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
	l.op("VZEROUPPER")
	l.op("RET")
}

func (x x86) scale(l *listing) {
	l.function("scale"+x.name, "0-56")
	l.op("VBROADCASTSD", "alpha+48(FP)", x.reg(0))
	x.overVectors(l, 4, func(_ int, atX, atY string, masked bool) {
		x.load(l, atY, x.reg(1), masked)
		l.op("VMULPD", x.reg(0), x.reg(1), x.reg(1))
		x.store(l, x.reg(1), atX, masked)
	})
	l.op("VZEROUPPER")
	l.op("RET")
}

func (x x86) addScaled(l *listing) {
	l.function("addScaled"+x.name, "0-56")
	l.op("VBROADCASTSD", "alpha+48(FP)", x.reg(0))
	x.overVectors(l, 4, func(_ int, atX, atY string, masked bool) {
		x.load(l, atX, x.reg(1), masked)
		x.load(l, atY, x.reg(2), masked)
		l.op("VFMADD231PD", x.reg(0), x.reg(2), x.reg(1))
		x.store(l, x.reg(1), atX, masked)
	})
	l.op("VZEROUPPER")
	l.op("RET")
}
