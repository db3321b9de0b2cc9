//go:build !purego

package kernel

// Available lists the sets that this build runs on this processor, slowest first.
func Available() []Set {
	const (
		fmaXsaveAVX = 1<<12 | 1<<27 | 1<<28 // CPUID leaf 1, ECX
		avx2        = 1 << 5                // CPUID leaf 7, EBX
		avx512F     = 1 << 16
		ymmSaved    = 0x06 // XCR0: the operating system saves these registers
		zmmSaved    = 0xe6
	)
	available := []Set{Go}
	lastLeaf, _, _ := cpuid(0)
	_, _, basic := cpuid(1)
	if lastLeaf < 7 || basic&fmaXsaveAVX != fmaXsaveAVX {
		return available
	}
	_, extended, _ := cpuid(7)
	saved := xgetbv()
	if extended&avx2 == 0 || saved&ymmSaved != ymmSaved {
		return available
	}
	available = append(available, AVX2)
	if extended&avx512F != 0 && saved&zmmSaved == zmmSaved {
		available = append(available, AVX512)
	}
	return available
}

func (s Set) mul(b *Block) {
	switch s {
	case AVX512:
		mulAVX512(b)
	case AVX2:
		mulAVX2(b)
	default:
		mulGo(b, sets[s].cols)
	}
}

func (s Set) inner(b *Block) {
	switch s {
	case AVX512:
		innerAVX512(b)
	case AVX2:
		innerAVX2(b)
	default:
		innerGo(b, s)
	}
}

// The two moves are bound by memory, so AVX-512 shares them with AVX2. They
// finish a ragged edge by moving a last group of four that overlaps the one before.

func (s Set) copy(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	if s == Go || cols < 4 {
		copyGo(dst, dstRow, src, srcRow, rows, cols)
		return
	}
	copyAVX2(&dst[0], dstRow, &src[0], srcRow, rows, cols)
}

func (s Set) transpose(dst []float64, dstRow int, src []float64, srcRow, rows, cols int) {
	if s == Go || rows < 4 || cols < 4 {
		transposeGo(dst, dstRow, src, srcRow, rows, cols)
		return
	}
	transposeAVX2(&dst[0], dstRow, &src[0], srcRow, rows, cols)
}

func (s Set) dot(x, y []float64) float64 {
	switch s {
	case AVX512:
		return dotAVX512(x, y)
	case AVX2:
		return dotAVX2(x, y)
	}
	return dotGo(x, y)
}

func (s Set) dots(data []float64, length int, pairs []Pair) {
	switch s {
	case AVX512:
		dotsAVX512(&data[0], length, pairs)
	case AVX2:
		dotsAVX2(&data[0], length, pairs)
	default:
		dotsGo(data, length, pairs, s)
	}
}

func (s Set) rotate(data []float64, length int, pairs []Pair) {
	switch s {
	case AVX512:
		rotateAVX512(&data[0], length, pairs)
	case AVX2:
		rotateAVX2(&data[0], length, pairs)
	default:
		rotateGo(data, length, pairs)
	}
}

func (s Set) scale(x, y []float64, alpha float64) {
	switch s {
	case AVX512:
		scaleAVX512(x, y, alpha)
	case AVX2:
		scaleAVX2(x, y, alpha)
	default:
		scaleGo(x, y, alpha)
	}
}

func (s Set) addScaled(x, y []float64, alpha float64) {
	switch s {
	case AVX512:
		addScaledAVX512(x, y, alpha)
	case AVX2:
		addScaledAVX2(x, y, alpha)
	default:
		addScaledGo(x, y, alpha)
	}
}

func cpuid(leaf uint32) (eax, ebx, ecx uint32)

func xgetbv() uint32

//go:noescape
func mulAVX2(b *Block)

//go:noescape
func mulAVX512(b *Block)

//go:noescape
func innerAVX2(b *Block)

//go:noescape
func innerAVX512(b *Block)

//go:noescape
func copyAVX2(dst *float64, dstRow int, src *float64, srcRow, rows, cols int)

//go:noescape
func transposeAVX2(dst *float64, dstRow int, src *float64, srcRow, rows, cols int)

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func dotAVX512(x, y []float64) float64

//go:noescape
func dotsAVX2(data *float64, length int, pairs []Pair)

//go:noescape
func rotateAVX2(data *float64, length int, pairs []Pair)

//go:noescape
func dotsAVX512(data *float64, length int, pairs []Pair)

//go:noescape
func rotateAVX512(data *float64, length int, pairs []Pair)

//go:noescape
func scaleAVX2(x, y []float64, alpha float64)

//go:noescape
func scaleAVX512(x, y []float64, alpha float64)

//go:noescape
func addScaledAVX2(x, y []float64, alpha float64)

//go:noescape
func addScaledAVX512(x, y []float64, alpha float64)
