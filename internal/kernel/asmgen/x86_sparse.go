package main

// The sparse loops are scalar, since a gather is no faster than its loads. They gain
// on Go by prefetching. Each stops at a column out of range, and returns how far it came.
//
//	R8  values    R10  y, the dense vector    AX  the entry      CX  the number of entries
//	R9  cols      R11  the length of y        BX  its column     DX  the end of the whole groups

const (
	sparseGroup = lineBytes / 8 // the entries in a cache line of values
	sparseAhead = 256           // how many entries ahead the row is fetched
	sparseSums  = 4             // independent sums, which hide the latency of an addition
)

// sparseWalk runs body on each entry, with its value in X15 and the address of its number of y.
func sparseWalk(l *listing, body func(slot int, number string)) {
	l.op("MOVQ", "values_base+0(FP)", "R8")
	l.op("MOVQ", "values_len+8(FP)", "CX")
	l.op("MOVQ", "cols_base+24(FP)", "R9")
	l.op("MOVQ", "y_base+48(FP)", "R10")
	l.op("MOVQ", "y_len+56(FP)", "R11")
	l.op("XORL", "AX", "AX")
	for _, count := range []int{sparseGroup, 1} {
		loop := numbered("by", count)
		l.op("MOVQ", "CX", "DX")
		l.op("ANDQ", constant(-count), "DX")
		l.op("JMP", loop+"test")
		l.label(loop)
		l.op("PREFETCHT0", offset(8*sparseAhead, "(R8)(AX*8)"))
		l.op("PREFETCHT0", offset(4*sparseAhead, "(R9)(AX*4)"))
		for slot := range count {
			l.op("MOVLQSX", offset(4*slot, "(R9)(AX*4)"), "BX")
			l.op("CMPQ", "BX", "R11")
			l.op("JCC", "stop") // unsigned, so a negative column stops too
			l.op("VMOVSD", offset(8*slot, "(R8)(AX*8)"), "X15")
			body(slot, "(R10)(BX*8)")
		}
		l.op("ADDQ", constant(count), "AX")
		l.label(loop + "test")
		l.op("CMPQ", "AX", "DX")
		l.op("JLT", loop)
	}
	l.label("stop")
}

func sparseDot(l *listing) {
	l.function("sparseDotAVX2", "0-88")
	for i := range sparseSums {
		sum := numbered("X", i)
		l.op("VXORPD", sum, sum, sum)
	}
	sparseWalk(l, func(slot int, number string) {
		l.op("VFMADD231SD", number, "X15", numbered("X", slot%sparseSums))
	})
	for i := 1; i < sparseSums; i++ {
		l.op("VADDSD", numbered("X", i), "X0", "X0")
	}
	l.op("VMOVSD", "X0", "sum+72(FP)")
	l.op("MOVQ", "AX", "done+80(FP)")
	l.op("RET")
}

func sparseAdd(l *listing) {
	l.function("sparseAddAVX2", "0-88")
	l.op("VMOVSD", "weight+72(FP)", "X0")
	sparseWalk(l, func(_ int, number string) {
		l.op("VFMADD213SD", number, "X0", "X15")
		l.op("VMOVSD", "X15", number)
	})
	l.op("MOVQ", "AX", "done+80(FP)")
	l.op("RET")
}

func sparseFile() string {
	l := newListing()
	sparseDot(l)
	sparseAdd(l)
	return l.String()
}
