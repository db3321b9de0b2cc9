//go:build purego || !(amd64 || arm64)

package kernel

// Available lists the sets that this build runs on this processor, slowest first.
func Available() []Set { return []Set{Go} }

func (s Set) mul(b *Block) { mulGo(b, sets[s].cols) }

func (s Set) inner(b *Block) { innerGo(b, s) }

func (Set) copy(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	copyGo(dst, dstRow, src, srcRow, rows, cols)
}

func (Set) transpose(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	transposeGo(dst, dstRow, src, srcRow, rows, cols)
}

func (Set) dot(x, y []float64) float64 { return dotGo(x, y) }

func (s Set) dots(data []float64, length int, pairs []Pair) { dotsGo(data, length, pairs, s) }

func (Set) rotate(data []float64, length int, pairs []Pair) { rotateGo(data, length, pairs) }

func (Set) scale(x, y []float64, alpha float64) { scaleGo(x, y, alpha) }

func (Set) addScaled(x, y []float64, alpha float64) { addScaledGo(x, y, alpha) }

func (Set) exp(x, y, u []float64, alpha, beta float64) { expGo(x, y, u, alpha, beta) }
