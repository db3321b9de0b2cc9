package kernel

// mulGo is the twin of Mul for panels of the given width.
func mulGo(b *Block, width int) {
	for i := 0; i < b.M; i += 2 {
		for j, panel := 0, 0; j < b.N; j, panel = j+width, panel+b.BPanel {
			cols, done := min(width, b.N-j), 0
			for ; i+2 <= b.M && done+3 <= cols; done += 3 {
				mulTile(b, i, j+done, panel+done)
			}
			for ; done < cols; done++ {
				for row := i; row < min(i+2, b.M); row++ {
					mulEntry(b, row, j+done, panel+done)
				}
			}
		}
	}
}

// mulTile computes the 2x3 tile at (i, j), whose columns of B start at atB. The
// compiler forms all products before it adds them, so a larger tile would not fit
// in the registers of amd64.
func mulTile(b *Block, i, j, atB int) {
	var c00, c01, c02, c10, c11, c12 float64
	switch {
	case b.K == 0:
	case b.ACol == 1: // the usual case, with two bounds checks fewer
		c00, c01, c02, c10, c11, c12 = sumTile(b.A[i*b.ARow:][:b.K], b.A[(i+1)*b.ARow:][:b.K], b.B[atB:], b.BRow)
	default:
		lower := b.A[(i+1)*b.ARow:]
		upper, right := b.A[i*b.ARow:][:len(lower)], b.B
		for p, atA := b.K, 0; p > 0; p, atA, atB = p-1, atA+b.ACol, atB+b.BRow {
			row, a0, a1 := right[atB:atB+3:atB+3], upper[atA], lower[atA]
			c00, c01, c02 = c00+a0*row[0], c01+a0*row[1], c02+a0*row[2]
			c10, c11, c12 = c10+a1*row[0], c11+a1*row[1], c12+a1*row[2]
		}
	}
	b.store(i, j, c00, c01, c02)
	b.store(i+1, j, c10, c11, c12)
}

func sumTile(upper, lower, right []float64, step int) (c00, c01, c02, c10, c11, c12 float64) {
	lower = lower[:len(upper)]
	at := 0
	for p, a0 := range upper {
		row, a1 := right[at:at+3:at+3], lower[p]
		c00, c01, c02 = c00+a0*row[0], c01+a0*row[1], c02+a0*row[2]
		c10, c11, c12 = c10+a1*row[0], c11+a1*row[1], c12+a1*row[2]
		at += step
	}
	return c00, c01, c02, c10, c11, c12
}

func mulEntry(b *Block, i, j, atB int) {
	var sum float64
	for p := range b.K {
		sum += b.A[i*b.ARow+p*b.ACol] * b.B[atB+p*b.BRow]
	}
	b.store(i, j, sum)
}

func (b *Block) store(i, j int, sums ...float64) {
	c := b.C[i*b.CRow+j:][:len(sums)]
	for t, sum := range sums {
		if b.Beta == 0 {
			c[t] = b.Alpha * sum
		} else {
			c[t] = float64(b.Alpha*sum) + b.Beta*c[t] // where it fuses, it fuses as the assembly does
		}
	}
}

func innerGo(b *Block, s Set) {
	for i := range b.M {
		for j := range b.N {
			b.store(i, j, s.dot(b.A[i*b.ARow:][:b.K], b.B[j*b.BRow:][:b.K]))
		}
	}
}

func copyGo(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	for i := range rows {
		copy(dst[i*dstRow:][:cols], src[i*srcRow:])
	}
}

func transposeGo(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	for i := range rows {
		for j, v := range src[i*srcRow:][:cols] {
			dst[j*dstRow+i] = v
		}
	}
}

func dotGo(x, y []float64) float64 {
	var even, odd float64
	y = y[:len(x)]
	for i := 1; i < len(x); i += 2 {
		even += x[i-1] * y[i-1]
		odd += x[i] * y[i]
	}
	last := len(x) - 1
	if last%2 == 0 {
		even += x[last] * y[last]
	}
	return even + odd
}

func dotsGo(data []float64, length int, pairs []Pair, s Set) {
	for i := range pairs {
		pairs[i].Dot = s.dot(data[pairs[i].X:][:length], data[pairs[i].Y:][:length])
	}
}

func rotateGo(data []float64, length int, pairs []Pair) {
	for _, p := range pairs {
		rotateRuns(data[p.X:][:length], data[p.Y:], p.Cos, p.Sin)
	}
}

func rotateRuns(x, y []float64, cos, sin float64) {
	y = y[:len(x)]
	for i, u := range x {
		v := y[i]
		x[i], y[i] = cos*u-sin*v, sin*u+cos*v
	}
}

func scaleGo(x, y []float64, alpha float64) {
	for i, v := range y[:len(x)] {
		x[i] = alpha * v
	}
}

func addScaledGo(x, y []float64, alpha float64) {
	for i, v := range y[:len(x)] {
		x[i] += alpha * v
	}
}
