package draft

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
)

// halfStep is the work on one chunk: Y = F·Xᵀ for each of its matrices X, and sum += Σ YᵀY.
type halfStep struct {
	*Stack
	x, y chunk
	sum  dense.Matrix
}

type absorbing Stack

func (s *absorbing) Do(index int, w *chunks.Worker, sum dense.Matrix, keep float64) {
	if keep == 0 {
		sum.SetZero()
	}
	x := s.work[index]
	y := chunk{x.samples, s.rows.padded, s.spares[w.Thread]}
	step := halfStep{(*Stack)(s), x, y, sum}
	if w.Threads() > 1 {
		step.share(w.Workspace)
	} else {
		step.run()
	}
	s.work[index], s.spares[w.Thread] = y, x.data
}

func (h *halfStep) run() {
	for at := range h.cols.panels {
		h.multiply(at)
		h.cross(at)
	}
}

// share is run on several threads, for matrices too few to give each thread chunks of its own.
func (h halfStep) share(w *linalg.Workspace) {
	count := len(h.cols.panels)
	const leastShared = 1 << 21 // multiply-adds that repay waking another thread
	work := float64(len(h.y.data)) * float64(h.rows.padded+h.cols.padded) / 2
	if work < leastShared {
		h.run()
		return
	}
	w.Each(count, func(at, _ int, _ *linalg.Workspace) { h.multiply(at) })
	w.Each(count, func(fromEnd, _ int, _ *linalg.Workspace) { h.cross(count - 1 - fromEnd) })
}

// multiply sets a panel of Y.
func (h *halfStep) multiply(at int) {
	loops := kernel.Preferred()
	to := h.cols.panels[at]
	for sample := range h.y.samples {
		block := h.y.block(sample, to)
		for _, from := range h.rows.panels {
			part := h.x.block(sample, from)[to.first*from.width:]
			loops.TransposeSingle(block[from.first*to.width:], to.width, part, from.width, to.width, from.width)
		}
		loops.LowerTimes(block, h.y.rows, to.width, h.factor)
	}
}

// cross adds a panel's rows of YᵀY to the sum, up to the diagonal. It needs the panels of Y up to this one.
func (h *halfStep) cross(at int) {
	_, lanes := kernel.Preferred().SingleTile()
	own := h.cols.panels[at]
	for _, other := range h.cols.panels[:at] {
		h.addBlock(own, 0, own.width, other, other.width)
	}
	for skip := 0; skip < own.width; skip += lanes {
		h.addBlock(own, skip, lanes, own, skip+lanes)
	}
}

// addBlock adds the given rows of one panel against the first columns of another.
func (h *halfStep) addBlock(a panel, skip, rows int, b panel, width int) {
	const depth = 256 // terms summed in float32; more would raise the floor and leave the cache
	c := kernel.Cross{Rows: rows, Width: width, ARow: a.width, BRow: b.width, SumRow: h.sum.Stride}
	c.Sum = h.sum.Data[(a.first+skip)*h.sum.Stride+b.first:]
	terms := h.y.samples * h.y.rows
	for first := 0; first < terms; first += depth {
		c.Terms = min(depth, terms-first)
		c.A = h.y.column(a)[first*a.width+skip:]
		c.B = h.y.column(b)[first*b.width:]
		kernel.Preferred().AddCross(&c)
	}
}
