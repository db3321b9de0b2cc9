package main

import "fmt"

// abreastRows is the number of rows that a loop reads side by side. They lie the argument "gap" apart.
const abreastRows = 4

// abreast is a [lanewise] whose slices may stand for several rows.
type abreast interface {
	lanewise
	// takeGap reads the number of entries from one row to the next.
	takeGap(argument string)
	// fetchRows asks for what lies ahead in the later rows of x. walkGroups does so for the first.
	fetchRows(slots int)
	loadRow(slice, row, slot, dst int)
}

func x86RowsFile(sets ...x86) string {
	l := newListing()
	for _, x := range sets {
		writeRowLoops(x86Abreast{x86Lanes{x, l}})
	}
	return l.String()
}

func neonRowsFile() string {
	l := newListing()
	l.tableOffset(0) // every function on arm64 takes the table's address
	writeRowLoops(neonAbreast{neonLanewise{l}})
	l.writeTable()
	return l.String()
}

func writeRowLoops(m abreast) {
	dotsAndAdd(m)
	scaleAndSum(m)
}

// scaleAndSum sets u = x·(α·y), adds it to v, and sums it.
func scaleAndSum(m lanewise) {
	const x, y, u, v, alpha, sum = 0, 1, 2, 3, 4, 5
	m.begin("scaleAndSum", 4, 112)
	m.broadcast("alpha+96(FP)", alpha)
	m.fill(0, sum)
	walk(m, 4, func(slot int) {
		m.load(x, slot, x)
		m.load(y, slot, y)
		m.load(v, slot, v)
		m.apply(times, alpha, y, y)
		m.apply(times, x, y, u)
		m.apply(plus, v, u, v)
		m.apply(plus, sum, u, sum)
		m.store(u, u, slot)
		m.store(v, v, slot)
	})
	m.fold(plus, sum, "sum+104(FP)")
	m.end()
}

// dotsAndAdd takes the product of each row of x with y, and adds each row of v, times its weight, to u.
func dotsAndAdd(m abreast) {
	const x, y, u, v = 0, 1, 2, 3
	const weights, dots = 4, 4 + abreastRows
	m.begin("dotsAndAdd", 4, 104+16*abreastRows)
	m.takeGap("gap+96(FP)")
	for row := range abreastRows {
		m.broadcast(fmt.Sprintf("weights_%d+%d(FP)", row, 104+8*row), weights+row)
		m.fill(0, dots+row)
	}
	m.walkGroups(4, func(slots int) {
		m.fetchRows(slots)
		for slot := range slots {
			m.load(y, slot, y)
			m.load(u, slot, u)
			for row := range abreastRows {
				m.loadRow(x, row, slot, x)
				m.apply(plusProduct, x, y, dots+row)
				m.loadRow(v, row, slot, v)
				m.apply(plusProduct, v, weights+row, u)
			}
			m.store(u, u, slot)
		}
	})
	for row := range abreastRows {
		m.fold(plus, dots+row, fmt.Sprintf("dots_%d+%d(FP)", row, 104+8*(abreastRows+row)))
	}
	m.end()
}

// x86Abreast keeps the gap in DX and three times the gap in BX, both in bytes.
type x86Abreast struct{ x86Lanes }

func (m x86Abreast) takeGap(argument string) {
	m.op("MOVQ", argument, "DX")
	m.op("SHLQ", "$3", "DX")
	m.op("LEAQ", "(DX)(DX*2)", "BX")
}

func (m x86Abreast) rowAddress(slice, row, bytes int) string {
	return m.address(slice, bytes) + [abreastRows]string{"", "(DX*1)", "(DX*2)", "(BX*1)"}[row]
}

func (m x86Abreast) fetchRows(slots int) {
	const ahead = prefetchBytes / abreastRows // the rows share the first-level cache
	for row := 1; row < abreastRows; row++ {
		for line := range slots * m.x.vectorBytes() / lineBytes {
			m.op("PREFETCHT0", m.rowAddress(0, row, ahead+line*lineBytes))
		}
	}
}

func (m x86Abreast) loadRow(slice, row, slot, dst int) {
	m.op("VMOVUPD", m.rowAddress(slice, row, slot*m.x.vectorBytes()), m.x.reg(dst))
}

// neonAbreast keeps the start of each row, in bytes from that of the first, in R6 and the registers after it.
type neonAbreast struct{ neonLanewise }

func (neonAbreast) rowStart(row int) string { return numbered("R", 6+row) }

func (m neonAbreast) takeGap(argument string) {
	m.op("MOVD", argument, "R10")
	m.op("MOVD", "ZR", m.rowStart(0))
	for row := 1; row < abreastRows; row++ {
		m.op("ADD", "R10<<3", m.rowStart(row-1), m.rowStart(row))
	}
}

func (neonAbreast) fetchRows(int) {}

func (m neonAbreast) loadRow(slice, row, slot, dst int) {
	m.op("ADD", m.rowStart(row), m.pointer(slice), "R10")
	m.op("FMOVQ", offset(8*neonLanes*slot, "(R10)"), numbered("F", dst))
}
