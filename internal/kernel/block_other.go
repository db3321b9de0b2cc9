//go:build purego || !amd64

package kernel

func (Set) loadBlock(v *Grid, x []float64, xRow int, c *Centering, scales []float64) {
	loadBlockGo(v, x, xRow, c, scales)
}

func (Set) whitenBlock(v, l *Grid, squares []float64) { whitenBlockGo(v, l, squares) }

func (Set) addBlockGram(sum, v *Grid, scales, _ []float64) { addBlockGramGo(sum, v, scales) }
