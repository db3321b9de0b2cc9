package kernel

// The loops in this file work on a block with a sample in each column. Each does in one
// trip over the block what would otherwise take several.

// Grid is a row-major matrix. It has the fields of a dense.Matrix, so that one converts to the other.
type Grid struct {
	Rows, Cols, Stride int
	Data               []float64
}

// HasBlockLoops reports that the set has the loops of this file in assembly. Without that, products are faster.
func (s Set) HasBlockLoops() bool { return s == AVX2 || s == AVX512 }

// Centering says how entry j of a sample is loaded: as (x_j − High_j − Low_j)·Unit_j, from left to right.
type Centering struct{ High, Low, Unit []float64 }

// LoadBlock sets column i of v to row i of x, centred and then multiplied by scales_i.
// The rows of x are xRow apart, and must not overlap v.
func (s Set) LoadBlock(v *Grid, x []float64, xRow int, c *Centering, scales []float64) {
	s.loadBlock(v, x, xRow, c, scales[:v.Cols])
}

// WhitenBlock sets v ← L·v for the lower triangle L of l, and squares_i to the squared length of the new column i.
// A sample gets the same bits wherever it lies.
func (s Set) WhitenBlock(v, l *Grid, squares []float64) { s.whitenBlock(v, l, squares[:v.Cols]) }

// AddBlockGram multiplies column i of v by scales_i, unless scales is nil. Then it adds v·vᵀ to sum's lower triangle.
// Meanwhile it may fetch next into the cache.
func (s Set) AddBlockGram(sum, v *Grid, scales, next []float64) {
	if scales != nil {
		scales = scales[:v.Cols]
	}
	s.addBlockGram(sum, v, scales, next)
}

func (g *Grid) row(i, length int) []float64 { return g.Data[i*g.Stride:][:length] }

func loadBlockGo(v *Grid, x []float64, xRow int, c *Centering, scales []float64) {
	for j := range v.Rows {
		row := v.row(j, len(scales))
		high, low, unit := c.High[j], c.Low[j], c.Unit[j]
		for i, scale := range scales {
			row[i] = (x[i*xRow+j] - high - low) * unit * scale
		}
	}
}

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
