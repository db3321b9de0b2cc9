//go:build !purego

package kernel

// Available lists the sets that this build runs on this processor, slowest
// first. Every arm64 processor has NEON.
func Available() []Set { return []Set{Go, NEON} }

// paired returns how many of n numbers the assembly takes; the twins take the rest.
func (s Set) paired(n int) int {
	if s == Go {
		return 0
	}
	return n &^ 1
}

func (s Set) mul(b *Block) {
	width := sets[s].cols
	if s == Go {
		mulGo(b, width)
		return
	}
	pairs := *b
	pairs.N = s.paired(b.N)
	if pairs.N > 0 {
		mulNEON(&pairs)
	}
	for i := 0; i < b.M && pairs.N < b.N; i++ {
		mulEntry(b, i, pairs.N, pairs.N/width*b.BPanel+pairs.N%width)
	}
}

func (s Set) inner(b *Block) { innerGo(b, s) }

func (Set) copy(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	copyGo(dst, dstRow, src, srcRow, rows, cols)
}

func (Set) transpose(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	transposeGo(dst, dstRow, src, srcRow, rows, cols)
}

func (s Set) dot(x, y []float64) float64 {
	n := s.paired(len(x))
	return dotNEON(x[:n], y) + dotGo(x[n:], y[n:])
}

func (s Set) dots(data []float64, length int, pairs []Pair) { dotsGo(data, length, pairs, s) }

func (s Set) rotate(data []float64, length int, pairs []Pair) {
	n := s.paired(length)
	for _, p := range pairs {
		rotateNEON(data[p.X:][:n], data[p.Y:], p.Cos, p.Sin)
	}
	rotateGo(data[n:], length-n, pairs)
}

func (s Set) scale(x, y []float64, alpha float64) {
	n := s.paired(len(x))
	scaleNEON(x[:n], y, alpha)
	scaleGo(x[n:], y[n:], alpha)
}

func (s Set) addScaled(x, y []float64, alpha float64) {
	n := s.paired(len(x))
	addScaledNEON(x[:n], y, alpha)
	addScaledGo(x[n:], y[n:], alpha)
}

//go:noescape
func mulNEON(b *Block)

//go:noescape
func dotNEON(x, y []float64) float64

//go:noescape
func rotateNEON(x, y []float64, cos, sin float64)

//go:noescape
func scaleNEON(x, y []float64, alpha float64)

//go:noescape
func addScaledNEON(x, y []float64, alpha float64)
