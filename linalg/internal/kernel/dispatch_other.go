//go:build purego || !(amd64 || arm64)

package kernel

// Available lists the sets that this build runs on this processor, slowest first.
func Available() []Set { return []Set{Go} }

func (s Set) mul(b *Block) { mulGo(b, sets[s].cols) }

func (Set) copy(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	copyGo(dst, dstRow, src, srcRow, rows, cols)
}

func (Set) transpose(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	transposeGo(dst, dstRow, src, srcRow, rows, cols)
}

func (Set) dot(x, y []float64) float64 { return dotGo(x, y) }

func (Set) rotate(x, y []float64, cos, sin float64) { rotateGo(x, y, cos, sin) }

func (Set) scale(x, y []float64, alpha float64) { scaleGo(x, y, alpha) }

func (Set) addScaled(x, y []float64, alpha float64) { addScaledGo(x, y, alpha) }
