//go:build purego || !amd64

package kernel

func (Set) whitenBlock(v, l *Grid, squares []float64) { whitenBlockGo(v, l, squares) }

func (Set) addBlockGram(sum, v *Grid, scales []float64) { addBlockGramGo(sum, v, scales) }
