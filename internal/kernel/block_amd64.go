//go:build !purego

package kernel

func (s Set) whitenBlock(v, l *Grid, squares []float64) {
	samples, factor := v.first(v.Rows, v.Cols), l.first(v.Rows, v.Rows)
	switch s {
	case AVX512:
		whitenAVX512(samples, v.Stride, v.Rows, v.Cols, factor, l.Stride, &squares[0])
	case AVX2:
		whitenAVX2(samples, v.Stride, v.Rows, v.Cols, factor, l.Stride, &squares[0])
	default:
		whitenBlockGo(v, l, squares)
	}
}

func (s Set) addBlockGram(sum, v *Grid, scales []float64) {
	samples, sums := v.first(v.Rows, v.Cols), sum.first(v.Rows, v.Rows)
	var firstScale *float64
	if scales != nil {
		firstScale = &scales[0]
	}
	switch s {
	case AVX512:
		gramAVX512(samples, v.Stride, v.Rows, v.Cols, sums, sum.Stride, firstScale)
	case AVX2:
		gramAVX2(samples, v.Stride, v.Rows, v.Cols, sums, sum.Stride, firstScale)
	default:
		addBlockGramGo(sum, v, scales)
	}
}

// first checks that the grid holds rows x cols entries, and at least one. It returns the first.
func (g *Grid) first(rows, cols int) *float64 {
	if rows <= 0 || cols <= 0 || g.Stride < 0 {
		panic("kernel: a block of samples must not be empty")
	}
	_ = g.Data[(rows-1)*g.Stride+cols-1]
	return &g.Data[0]
}

//go:noescape
func whitenAVX2(v *float64, vRow, dim, count int, l *float64, lRow int, squares *float64)

//go:noescape
func whitenAVX512(v *float64, vRow, dim, count int, l *float64, lRow int, squares *float64)

//go:noescape
func gramAVX2(v *float64, vRow, dim, count int, sum *float64, sumRow int, scales *float64)

//go:noescape
func gramAVX512(v *float64, vRow, dim, count int, sum *float64, sumRow int, scales *float64)
