package cells

import "github.com/opscale/opscale/internal/kernel"

// passing reads a matrix once. It gives the weigher each row's product
// with y, and sums the rows, each times the weight that it gets back.
type passing struct {
	rows    rows
	y       []float64
	weigher weigher
	dots    []float64 // one for each row
}

// weigher is the work on some rows, in the middle of a pass.
type weigher interface {
	// weigh takes the products of the rows from first on, and replaces each by the row's weight in the column sums.
	weigh(first int, dots []float64)
}

func (p *passing) Visit(first, end int, own []float64) { p.rows.pass(p, first, end, own) }

// weightOf weighs a single row.
func (p *passing) weightOf(i int, dot float64) float64 {
	p.dots[i] = dot
	p.weigher.weigh(i, p.dots[i:i+1])
	return p.dots[i]
}

func (a *sparseRows) pass(p *passing, first, end int, sums []float64) {
	for i := first; i < end; i++ {
		cols, values := a.Row(i)
		dot := kernel.Preferred().SparseDot(values, cols, p.y)
		kernel.Preferred().SparseAdd(sums, values, cols, p.weightOf(i, dot))
	}
}

func (a *denseRows) pass(p *passing, first, end int, sums []float64) {
	const stripEntries, leastHeight = 2048, 8
	switch {
	case (end-first)*a.Cols <= stripEntries:
		a.passStrip(p, first, end, sums)
	case leastHeight*a.Cols <= stripEntries:
		for height := stripEntries / a.Cols; first < end; first += height {
			a.passStrip(p, first, min(first+height, end), sums)
		}
	default:
		a.stream(p, first, end, sums)
	}
}

// passStrip takes rows that stay in the first-level cache all at once, so that their divisions overlap.
func (a *denseRows) passStrip(p *passing, first, end int, sums []float64) {
	set := kernel.Preferred()
	dots := p.dots[first:end]
	var block kernel.Block
	block.M, block.Alpha = 1, 1
	block.B, block.BRow = a.Data[first*a.Stride:], a.Stride
	_, block.BPanel = set.Tile()

	// dots = y·stripᵀ
	block.A, block.K = p.y, a.Cols
	block.C, block.N = dots, len(dots)
	set.Inner(&block)
	p.weigher.weigh(first, dots)

	// sums += weights·strip
	block.A, block.K, block.ACol = dots, len(dots), 1
	block.C, block.N, block.Beta = sums, a.Cols, 1
	set.Mul(&block)
}

// stream cuts long rows into a few runs, which it reads side by side. It adds
// each row while it fetches the next, so the streams from memory never pause.
func (a *denseRows) stream(p *passing, first, end int, sums []float64) {
	set := kernel.Preferred()
	for ; (end-first)%kernel.Abreast != 0; first++ {
		set.AddScaled(sums, a.values(first), p.weightOf(first, a.dot(first, p.y)))
	}
	if first == end {
		return
	}
	length := (end - first) / kernel.Abreast
	var weights kernel.PerRow
	for run := range weights {
		i := first + run*length
		weights[run] = p.weightOf(i, a.dot(i, p.y))
	}
	for i := first + 1; i < first+length; i++ {
		next, last := a.Data[i*a.Stride:], a.Data[(i-1)*a.Stride:]
		for run, dot := range set.DotsAndAdd(next, p.y, sums, last, length*a.Stride, weights) {
			weights[run] = p.weightOf(i+run*length, dot)
		}
	}
	for run, weight := range weights {
		set.AddScaled(sums, a.values(first+(run+1)*length-1), weight)
	}
}
