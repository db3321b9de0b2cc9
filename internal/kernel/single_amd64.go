//go:build !purego

package kernel

func (s Set) lowerTimes(x []float32, rows, vectors int, f []float32) {
	switch s {
	case AVX512:
		lowerTimesAVX512(&x[0], rows, vectors, &f[0])
	case AVX2:
		lowerTimesAVX2(&x[0], rows, vectors, &f[0])
	default:
		lowerTimesGo(x, rows, vectors, f, s)
	}
}

func (s Set) addCross(c *Cross, vectors int) {
	switch s {
	case AVX512:
		addCrossAVX512(c, vectors)
	case AVX2:
		addCrossAVX2(c, vectors)
	default:
		addCrossGo(c)
	}
}

func (s Set) transposeSingle(dst []float32, dstRow int, src []float32, srcRow, rows, cols int) {
	if s == Go {
		transposeSingleGo(dst, dstRow, src, srcRow, rows, cols)
		return
	}
	transposeSingleAVX2(&dst[0], dstRow, &src[0], srcRow, rows, cols)
}

//go:noescape
func lowerTimesAVX2(x *float32, rows, vectors int, f *float32)

//go:noescape
func lowerTimesAVX512(x *float32, rows, vectors int, f *float32)

//go:noescape
func addCrossAVX2(c *Cross, vectors int)

//go:noescape
func addCrossAVX512(c *Cross, vectors int)

//go:noescape
func transposeSingleAVX2(dst *float32, dstRow int, src *float32, srcRow, rows, cols int)
