package main

import "strconv"

// lineBytes is the size of a cache line.
const lineBytes = 64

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
		x.maskTable(l)
	}
	x.mul(l)
	x.inner(l)
	x.vectorFunctions(l)
	return l.String()
}

func (x x86) hasMaskRegisters() bool { return x.lanes == 8 }

func (x x86) reg(i int) string { return x.prefix + strconv.Itoa(i) }

func (x x86) vectorBytes() int { return 8 * x.lanes }

// fourRows returns the addresses of the rows from base on, given the registers that hold one and three rows in bytes.
func fourRows(base, one, three string) []string {
	at := "(" + base + ")"
	return []string{at, at + "(" + one + "*1)", at + "(" + one + "*2)", at + "(" + three + "*1)"}
}

func (x x86) zero(l *listing, reg string) {
	if x.hasMaskRegisters() {
		l.op("VPXORQ", reg, reg, reg)
	} else {
		l.op("VXORPD", reg, reg, reg)
	}
}

// maskTable writes the masks that [x86.setMask] points into: a register's lanes on, then as many off.
func (x x86) maskTable(l *listing) {
	l.WriteString("\n")
	for lane := range 2 * x.lanes {
		l.op("DATA", "laneMask<>+"+offset(8*lane, "(SB)/8"), constant(lane/x.lanes-1))
	}
	l.op("GLOBL", "laneMask<>(SB)", "RODATA|NOPTR", constant(16*x.lanes))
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
