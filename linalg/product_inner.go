package linalg

import "github.com/opscale/opscale/internal/kernel"

// isInner reports a small result of long rows times long rows, such as the Gram
// matrix of a wide one. Dot products take those as they lie, where the block
// kernel would first need one of them transposed.
func (p *product) isInner() bool {
	const smallSide = 64
	side := max(p.c.Rows, p.c.Cols)
	isContiguous := p.a.colStep == 1 && p.b.rowStep == 1
	isWhole := p.a.shape == whole && p.b.shape == whole
	return isContiguous && isWhole && side <= smallSide && p.a.cols >= 2*side
}

// multiplyInner computes the given rows and columns of p as dot products.
func (w *Workspace) multiplyInner(p *product, rows, cols span) {
	height := w.kernel.InnerRows()
	depth := 4 * w.tuning.depth
	var block kernel.Block
	block.ARow, block.BRow, block.CRow = p.a.rowStep, p.b.colStep, p.c.Stride
	block.Alpha, block.Beta = p.alpha, p.beta
	for terms := (span{0, p.a.cols}); terms.len() > 0; terms.lo += depth {
		block.K = min(depth, terms.len())
		for rest := rows; rest.len() > 0; rest.lo += height {
			strip := rest.first(height)
			part := (-p.wanted).rowsBeside(strip, cols)
			if part.len() > 0 {
				block.M, block.N = strip.len(), part.len()
				block.A = p.a.from(strip.lo, terms.lo)
				block.B = p.b.from(terms.lo, part.lo)
				block.C = p.c.Data[strip.lo*p.c.Stride+part.lo:]
				w.kernel.Inner(&block)
			}
		}
		block.Beta = 1 // later terms add to the earlier ones
	}
}
