package balance

import (
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// products multiplies by a matrix and by its transpose, leaving out vanishing
// entries. The rows are cut into bands that depend on the matrix alone, so
// threads do not change a bit.
type products struct {
	a       *matrix
	blocks  *blocks
	linalg  *linalg.Workspace
	partial [][]float64 // column sums, for each band after the first
}

func newProducts(a *matrix, b *blocks, w *linalg.Workspace) *products {
	// A band must repay its thread, and the adding of its column sums.
	const leastEntries, mostBands = 1 << 17, 16
	bands := 1
	for 2*bands <= min(mostBands, len(a.Values)/max(leastEntries, 4*a.Cols)) {
		bands *= 2
	}
	p := &products{a: a, blocks: b, linalg: w, partial: make([][]float64, bands-1)}
	for band := range p.partial {
		p.partial[band] = make([]float64, a.Cols)
	}
	return p
}

// sum sets dst to the row sums (Left) or the column sums (Right) of the matrix,
// with that side weighted by own and the other side by other.
func (p *products) sum(dst []float64, side problem.Side, own, other []float64) {
	bands := int64(len(p.partial) + 1)
	p.linalg.Each(int(bands), func(band, _ int, _ *linalg.Workspace) {
		first, end := int(int64(band)*int64(p.a.Rows)/bands), int(int64(band+1)*int64(p.a.Rows)/bands)
		switch {
		case side == problem.Left:
			p.gather(dst, other, first, end)
		case band == 0:
			p.scatter(dst, other, first, end)
		default:
			p.scatter(p.partial[band-1], other, first, end)
		}
	})
	for i, weight := range own {
		if side == problem.Right {
			for _, partial := range p.partial {
				dst[i] += partial[i]
			}
		}
		dst[i] *= weight
	}
}

func (p *products) isMasked(row int) bool { return p.blocks != nil && p.blocks.degree[0][row] > 0 }

func (p *products) gather(dst, y []float64, first, end int) {
	for i := first; i < end; i++ {
		var sum float64
		cols, values := p.a.row(i)
		isMasked := p.isMasked(i)
		for e, j := range cols {
			if !isMasked || !p.blocks.vanishes(i, int(j)) {
				sum += values[e] * y[j]
			}
		}
		dst[i] = sum
	}
}

func (p *products) scatter(dst, x []float64, first, end int) {
	clear(dst)
	for i := first; i < end; i++ {
		cols, values := p.a.row(i)
		weight, isMasked := x[i], p.isMasked(i)
		for e, j := range cols {
			if !isMasked || !p.blocks.vanishes(i, int(j)) {
				dst[j] += weight * values[e]
			}
		}
	}
}
