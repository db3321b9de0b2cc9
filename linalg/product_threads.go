package linalg

import "github.com/opscale/opscale/dense"

// detached returns a copy that other threads may see. Sharing p itself would move
// every caller's operands to the heap.
func (p *product) detached() *product {
	c, a, b := *p.c, *p.a, *p.b
	return &product{&c, &a, &b, p.alpha, p.beta, p.wanted}
}

// multiplyInBands gives each thread a band of C with an equal share of the
// work. Bands cut no sum, so their number does not change the result.
func (w *Workspace) multiplyInBands(p *product, threads int) {
	height, width := w.kernel.Tile()
	rows, cols := span{0, p.c.Rows}, span{0, p.c.Cols}
	// Bands of columns share no packing of B, so they come first where there are enough.
	length, unit := cols.hi, width
	band := func(s span) (span, span) { return rows, s }
	if cols.hi < 4*threads*width && rows.hi > cols.hi/2 {
		length, unit = rows.hi, height
		band = func(s span) (span, span) { return s, cols }
	}
	cuts := equalShares(length, unit, threads, func(s span) float64 { return p.work(band(s)) })
	w.Each(threads, func(task, _ int, w *Workspace) {
		if s := (span{cuts[task], cuts[task+1]}); s.len() > 0 {
			rows, cols := band(s)
			w.multiplyBlocks(p, rows, cols)
		}
	})
}

// work estimates the multiply-adds in the given rows and columns.
func (p *product) work(rows, cols span) float64 {
	rows = p.wanted.rowsBeside(cols, rows)
	cols = (-p.wanted).rowsBeside(rows, cols)
	return float64(max(0, rows.len())) * float64(max(0, cols.len())) * float64(max(1, p.terms(rows, cols).len()))
}

// equalShares cuts [0, length) at multiples of unit into shares of about equal cost.
func equalShares(length, unit, shares int, cost func(span) float64) []int {
	var total, spent float64
	for rest := (span{0, length}); rest.lo < length; rest.lo += unit {
		total += cost(rest.first(unit))
	}
	cuts := make([]int, 1, shares+1)
	for rest := (span{0, length}); rest.lo < length; rest.lo += unit {
		next := cost(rest.first(unit))
		if len(cuts) < shares && spent+next/2 > total*float64(len(cuts))/float64(shares) {
			cuts = append(cuts, rest.lo)
		}
		spent += next
	}
	for len(cuts) <= shares {
		cuts = append(cuts, length)
	}
	return cuts
}

// isDeep reports a small result with very long sums, such as the Gram matrix
// of many samples. Bands would leave threads idle there.
func (p *product) isDeep(partTerms int) bool {
	const smallSide = 96
	isSmall := max(p.c.Rows, p.c.Cols) <= smallSide
	isWhole := p.a.shape == whole && p.b.shape == whole
	return p.a.cols >= 2*partTerms && isSmall && isWhole
}

// multiplyInParts cuts each sum into parts that depend on the shape alone, and
// adds them in order, so that any number of threads gives the same bits.
func (w *Workspace) multiplyInParts(p *product) {
	const mostParts = 64
	parts := min(mostParts, p.a.cols/w.tuning.deepTerms)
	sums := w.partialSums.matrix(parts*p.c.Rows, p.c.Cols)
	sums.SetZero()
	if w.threadsFor(p.c.Rows, p.c.Cols, p.a.cols) > 1 {
		shared := p.detached()
		w.Each(parts, func(part, _ int, w *Workspace) { w.multiplyPart(shared, sums, part) })
	} else {
		for part := range parts {
			w.multiplyPart(p, sums, part)
		}
	}
	if p.beta == 0 {
		p.c.SetZero()
	}
	Scale(*p.c, p.beta)
	for part := range parts {
		AddScaled(*p.c, p.alpha, sums.View(part*p.c.Rows, 0, p.c.Rows, p.c.Cols))
	}
}

func (w *Workspace) multiplyPart(p *product, sums dense.Matrix, part int) {
	m, n := p.c.Rows, p.c.Cols
	k := int64(p.a.cols)
	parts := int64(sums.Rows / m)
	terms := span{int(k * int64(part) / parts), int(k * int64(part+1) / parts)}
	a := p.a.block(0, terms.lo, m, terms.len())
	b := p.b.block(terms.lo, 0, terms.len(), n)
	sum := sums.View(part*m, 0, m, n)
	w.multiplyBlocks(&product{&sum, &a, &b, 1, 0, p.wanted}, span{0, m}, span{0, n})
}
