//go:build !purego

package kernel

func (s Set) loadBlock(v *Grid, x []float64, xRow int, c *Centering, scales []float64) {
	const side = 4 // of the squares that it transposes
	if s == Go || min(v.Rows, v.Cols) < side {
		loadBlockGo(v, x, xRow, c, scales)
		return
	}
	samples := v.first(v.Rows, v.Cols)
	table := (&Grid{Stride: xRow, Data: x}).first(v.Cols, v.Rows)
	high, low, unit := c.High[:v.Rows], c.Low[:v.Rows], c.Unit[:v.Rows]
	loadAVX2(samples, v.Stride, v.Rows, v.Cols, table, xRow, &high[0], &low[0], &unit[0], &scales[0])
}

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

func (s Set) addBlockGram(sum, v *Grid, scales, next []float64) {
	samples, sums := v.first(v.Rows, v.Cols), sum.first(v.Rows, v.Rows)
	var firstScale *float64
	if scales != nil {
		firstScale = &scales[0]
	}
	switch s {
	case AVX512:
		gramAVX512(samples, v.Stride, v.Rows, v.Cols, sums, sum.Stride, firstScale, next)
	case AVX2:
		gramAVX2(samples, v.Stride, v.Rows, v.Cols, sums, sum.Stride, firstScale, next)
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
func loadAVX2(v *float64, vRow, dim, count int, x *float64, xRow int, high, low, unit, scales *float64)

//go:noescape
func whitenAVX2(v *float64, vRow, dim, count int, l *float64, lRow int, squares *float64)

//go:noescape
func whitenAVX512(v *float64, vRow, dim, count int, l *float64, lRow int, squares *float64)

//go:noescape
func gramAVX2(v *float64, vRow, dim, count int, sum *float64, sumRow int, scales *float64, next []float64)

//go:noescape
func gramAVX512(v *float64, vRow, dim, count int, sum *float64, sumRow int, scales *float64, next []float64)
