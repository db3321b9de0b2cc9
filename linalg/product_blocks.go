package linalg

import "github.com/opscale/opscale/linalg/internal/kernel"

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
	depth, breadth := min(all.hi, w.tuning.depth), cols.len()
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
	if rows.len() <= 0 || (terms.lo > 0 && p.terms(rows, cols).meet(terms).len() <= 0) {
		return
	}
	block := kernel.Block{Alpha: p.alpha, CRow: p.c.Stride, ARow: p.a.rowStep, ACol: p.a.colStep}
	var b []float64
	b, block.BRow, block.BPanel = w.panels(p.b, terms, cols, rows.len() > 2*height)
	packA := p.a.rowStep == 1 && cols.len() > 2*width && w.isScattered(terms, p.a.colStep)

	// Without structure the kernel walks the whole block by itself.
	rowStep, colStep := rows.len(), cols.len()
	if p.b.shape != whole {
		rowStep, colStep = 8*height, width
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
			packed := w.packedA.take(terms.len() * height)
			used := p.terms(strip, cols).meet(terms)
			if skip := used.lo - terms.lo; used.len() > 0 {
				w.kernel.Copy(packed[skip*height:], height, a[skip*p.a.colStep:], p.a.colStep, used.len(), strip.len())
			}
			a, block.ACol = packed, height
		}
		rest, atB := cols, 0
		switch p.wanted {
		case lower:
			rest.hi = min(rest.hi, strip.hi)
		case upper:
			skipped := max(0, strip.lo-cols.lo) / width
			rest.lo, atB = rest.lo+skipped*width, skipped*block.BPanel
		}
		for ; rest.lo < rest.hi; rest.lo, atB = rest.lo+colStep, atB+block.BPanel {
			part := rest.first(colStep)
			needed := p.terms(strip, part)
			here := needed.meet(terms)
			block.M, block.N, block.K, block.Beta = strip.len(), part.len(), max(0, here.len()), 1
			if terms.lo == 0 {
				block.Beta = p.beta
			} else if block.K == 0 {
				continue
			}
			if skip := here.lo - terms.lo; block.K > 0 {
				block.A, block.B = a[skip*block.ACol:], b[atB+skip*block.BRow:]
			}
			if p.b.shape == upper {
				w.kernel.SetTails(&block, here.hi-part.lo)
			} else if p.a.shape == lower {
				block.Foot = max(0, min(here.hi-strip.lo-height/2, block.K))
			}
			block.C = p.c.Data[strip.lo*p.c.Stride+part.lo:]
			w.kernel.Mul(&block)
		}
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
	rowStep, panelStep = width, terms.len()*width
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
		dst, src := data[at+(used.lo-terms.lo)*rowStep:], b.from(used.lo, panel.lo)
		if b.colStep == 1 {
			w.kernel.Copy(dst, rowStep, src, b.rowStep, used.len(), panel.len())
		} else {
			w.kernel.Transpose(dst, rowStep, src, b.colStep, panel.len(), used.len())
		}
	}
	return data, rowStep, panelStep
}
