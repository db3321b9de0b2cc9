package linalg

import "github.com/opscale/opscale/internal/kernel"

// multiplyBlocks computes the given rows and columns of p on one thread. A block
// of B stays in the second-level cache while strips of A pass over it, each held
// in the first-level cache; a tile of C stays in registers.
func (w *Workspace) multiplyBlocks(p *product, rows, cols span) {
	if p.isInner() {
		w.multiplyInner(p, rows, cols)
		return
	}
	_, width := w.kernel.Tile()
	all := span{0, p.a.cols}
	depth := min(all.hi, w.tuning.depth)
	breadth := cols.len()
	if breadth > w.tuning.packedEntries || depth*breadth > w.tuning.packedEntries {
		breadth = max(1, w.tuning.packedEntries/depth/width) * width
	}
	for ; cols.lo < cols.hi; cols.lo += breadth {
		for terms := all; terms.lo < terms.hi; terms.lo += depth {
			w.multiplyBlock(p, rows, cols.first(breadth), terms.first(depth))
		}
	}
}

// multiplyBlock adds the given terms to the given rows and columns, skipping
// the tiles and terms that a triangle makes needless.
func (w *Workspace) multiplyBlock(p *product, rows, cols, terms span) {
	height, width := w.kernel.Tile()
	rows = p.wanted.rowsBeside(cols, rows)
	if rows.len() <= 0 {
		return
	}
	if terms.lo > 0 && p.terms(rows, cols).meet(terms).len() <= 0 {
		return
	}
	pass := blockPass{cols: cols, terms: terms, colStep: cols.len()}
	pass.Alpha = p.alpha
	pass.ARow, pass.ACol = p.a.rowStep, p.a.colStep
	pass.CRow = p.c.Stride
	pass.panels, pass.BRow, pass.BPanel = w.panels(p.b, terms, cols, rows.len() > 2*height)
	packA := p.a.rowStep == 1 && cols.len() > 2*width && w.isScattered(terms, p.a.colStep)

	// Without structure the kernel walks the whole block by itself.
	rowStep := rows.len()
	if p.b.shape != whole {
		rowStep = 8 * height
		pass.colStep = width
	}
	if packA || p.a.shape != whole || p.wanted != whole {
		rowStep = height
	}
	strip := rows.first(rowStep)
	if p.a.shape == lower && p.wanted == whole { // a short strip is slow, so give it the short sums
		strip = rows.first((rows.len()-1)%height + 1)
	}
	for ; strip.len() > 0; strip = (span{strip.hi, rows.hi}).first(rowStep) {
		a := p.a.from(strip.lo, terms.lo)
		if packA {
			a = w.packStrip(p, &pass, a, strip)
			pass.ACol = height
		}
		w.multiplyStrip(p, &pass, a, strip)
	}
}

// blockPass is one pass of strips of A over a block of B.
type blockPass struct {
	kernel.Block
	cols, terms span
	panels      []float64
	colStep     int // columns in one call of the kernel
}

// packStrip copies a strip of a transposed A, whose terms lie far apart.
func (w *Workspace) packStrip(p *product, pass *blockPass, a []float64, strip span) []float64 {
	height, _ := w.kernel.Tile()
	packed := w.packedA.take(pass.terms.len() * height)
	step := p.a.colStep
	used := p.terms(strip, pass.cols).meet(pass.terms)
	if used.len() > 0 {
		skip := used.lo - pass.terms.lo
		w.kernel.Copy(packed[skip*height:], height, a[skip*step:], step, used.len(), strip.len())
	}
	return packed
}

// multiplyStrip runs the kernel along one strip, whose first term is at a.
func (w *Workspace) multiplyStrip(p *product, pass *blockPass, a []float64, strip span) {
	height, width := w.kernel.Tile()
	block := &pass.Block
	rest := pass.cols
	atB := 0
	switch p.wanted {
	case lower:
		rest.hi = min(rest.hi, strip.hi)
	case upper:
		skipped := max(0, strip.lo-rest.lo) / width
		rest.lo += skipped * width
		atB = skipped * block.BPanel
	}
	for ; rest.lo < rest.hi; rest.lo, atB = rest.lo+pass.colStep, atB+block.BPanel {
		part := rest.first(pass.colStep)
		here := p.terms(strip, part).meet(pass.terms)
		block.M, block.N = strip.len(), part.len()
		block.K = max(0, here.len())
		block.Beta = 1
		if pass.terms.lo == 0 {
			block.Beta = p.beta
		} else if block.K == 0 {
			continue
		}
		if block.K > 0 {
			skip := here.lo - pass.terms.lo
			block.A = a[skip*block.ACol:]
			block.B = pass.panels[atB+skip*block.BRow:]
		}
		if p.b.shape == upper {
			w.kernel.SetTails(block, here.hi-part.lo)
		} else if p.a.shape == lower {
			block.Foot = max(0, min(here.hi-strip.lo-height/2, block.K))
		}
		block.C = p.c.Data[strip.lo*p.c.Stride+part.lo:]
		w.kernel.Mul(block)
	}
}

// terms returns the terms of a·b that can be nonzero in the given rows and columns.
func (p *product) terms(rows, cols span) span {
	all := span{0, p.a.cols}
	return p.b.shape.rowsBeside(cols, (-p.a.shape).rowsBeside(rows, all))
}

// rowsBeside returns those of rows in which the triangle meets the given columns.
func (t triangle) rowsBeside(cols, rows span) span {
	switch t {
	case lower:
		rows.lo = max(rows.lo, cols.lo)
	case upper:
		rows.hi = min(rows.hi, cols.hi)
	}
	return rows
}

// isScattered reports whether rows this far apart would crowd the cache and its address table.
func (w *Workspace) isScattered(terms span, step int) bool {
	const widest = 24 // a narrower panel uses less of each line that it fetches
	_, width := w.kernel.Tile()
	return terms.len()*step > w.tuning.packedEntries*width/widest
}

// panels returns a block of b as the kernel reads it. It packs the block if it
// is transposed, or scattered and used often enough to repay the copy.
func (w *Workspace) panels(b *Operand, terms, cols span, reused bool) (data []float64, rowStep, panelStep int) {
	_, width := w.kernel.Tile()
	if b.colStep == 1 && (!reused || !w.isScattered(terms, b.rowStep)) {
		return b.from(terms.lo, cols.lo), b.rowStep, width
	}
	rowStep = width
	panelStep = terms.len() * width
	if cols.len() < width {
		rowStep = min(width, (cols.len()+7)&^7)
	}
	data = w.packedB.take((cols.len() + width - 1) / width * panelStep)
	for at := 0; cols.lo < cols.hi; cols.lo, at = cols.lo+width, at+panelStep {
		panel := cols.first(width)
		used := b.shape.rowsBeside(panel, terms)
		if used.len() <= 0 {
			continue
		}
		dst := data[at+(used.lo-terms.lo)*rowStep:]
		src := b.from(used.lo, panel.lo)
		if b.colStep == 1 {
			w.kernel.Copy(dst, rowStep, src, b.rowStep, used.len(), panel.len())
		} else {
			w.kernel.Transpose(dst, rowStep, src, b.colStep, panel.len(), used.len())
		}
	}
	return data, rowStep, panelStep
}
