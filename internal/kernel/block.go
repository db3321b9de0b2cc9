package kernel

// The loops in this file work in place on a block with a sample in each column. Each does in one
// trip over the block what would otherwise take a product and a loop along the samples.

// Grid is a row-major matrix. It has the fields of a dense.Matrix, so that one converts to the other.
type Grid struct {
	Rows, Cols, Stride int
	Data               []float64
}

// HasBlockLoops reports that the set has the loops of this file in assembly. Without that, products are faster.
func (s Set) HasBlockLoops() bool { return s == AVX2 || s == AVX512 }

// WhitenBlock sets v ← L·v for the lower triangle L of l, and squares_i to the squared length of the new column i.
// A sample gets the same bits wherever it lies.
func (s Set) WhitenBlock(v, l *Grid, squares []float64) { s.whitenBlock(v, l, squares[:v.Cols]) }

// AddBlockGram multiplies column i of v by scales_i, unless scales is nil. Then it adds v·vᵀ to sum's lower triangle.
func (s Set) AddBlockGram(sum, v *Grid, scales []float64) {
	if scales != nil {
		scales = scales[:v.Cols]
	}
	s.addBlockGram(sum, v, scales)
}

func (g *Grid) row(i, length int) []float64 { return g.Data[i*g.Stride:][:length] }

func whitenBlockGo(v, l *Grid, squares []float64) {
	clear(squares)
	for i := v.Rows - 1; i >= 0; i-- {
		row, entries := v.row(i, v.Cols), l.row(i, i+1)
		scaleGo(row, row, entries[i])
		for j, entry := range entries[:i] {
			addScaledGo(row, v.row(j, v.Cols), entry)
		}
		addProductsGo(row, row, squares)
	}
}

func addBlockGramGo(sum, v *Grid, scales []float64) {
	for i := range v.Rows {
		row, sums := v.row(i, v.Cols), sum.row(i, i+1)
		if scales != nil {
			scaleByGo(row, scales, row, 1)
		}
		for j := range sums {
			sums[j] += dotGo(row, v.row(j, v.Cols))
		}
	}
}
