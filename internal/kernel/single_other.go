//go:build purego || !amd64

package kernel

func (s Set) lowerTimes(x []float32, rows, vectors int, f []float32) {
	lowerTimesGo(x, rows, vectors, f, s)
}

func (Set) addCross(c *Cross, _ int) { addCrossGo(c) }

func (Set) transposeSingle(dst []float32, dstRow int, src []float32, srcRow, rows, cols int) {
	transposeSingleGo(dst, dstRow, src, srcRow, rows, cols)
}
