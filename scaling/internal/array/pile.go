package array

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// pile is the working copy: a run of cache-sized chunks. Its plan makes all their memory.
type pile struct {
	plan *chunks.Plan
	axes []axis
	work []chunk

	acting, summed *axis // the arguments of the tasks
}

// Each task is a view of what it works on, so that running one allocates nothing.
type (
	summing     pile
	mapping     pile
	absorbing   pile
	multiplying pile
)

// newPile makes no chunk yet. Made just before it is filled, a chunk is still in the cache from being zeroed.
func newPile(plan *chunks.Plan, axes []axis, memory *arena.Arena) *pile {
	return arena.Put(memory, pile{plan: plan, axes: axes, work: arena.Slice[chunk](memory, plan.Count())})
}

// toFill returns a chunk whose entries the caller must set, for samples of the given width.
func (p *pile) toFill(index, width int, w *chunks.Worker) chunk {
	if p.work[index].data == nil {
		first, end := p.plan.Items(index)
		p.work[index] = chunk{end - first, p.plan.NewBuffer(w.Workspace)[:(end-first)*width]}
	}
	return p.work[index]
}

// sum runs a task that crosses chunks along a side's axis, and sets dst to the total.
func (p *pile) sum(dst *dense.Matrix, side problem.Side, task chunks.Task) {
	p.summed = &p.axes[side]
	blocks := p.summed.blocksFor(dst)
	p.plan.Add(*blocks, task)
	p.summed.complete(dst, blocks)
}

func (p *summing) Do(index int, w *chunks.Worker, sum dense.Matrix, keep float64) {
	p.summed.cross(w, &sum, p.work[index], p.work[index], keep)
}

func (p *pile) absorb(side problem.Side, f *problem.Factor, next problem.Side, gram *dense.Matrix) {
	p.acting = &p.axes[side]
	p.acting.use(f)
	p.sum(gram, next, (*absorbing)(p))
}

func (p *absorbing) Do(index int, w *chunks.Worker, sum dense.Matrix, keep float64) {
	after := (*pile)(p).multiplyChunk(index, w)
	p.summed.cross(w, &sum, after, after, keep)
}

// multiply is absorb without a Gram sum.
func (p *pile) multiply(side problem.Side, f *problem.Factor) {
	p.acting = &p.axes[side]
	p.acting.use(f)
	p.plan.Add(dense.Matrix{}, (*multiplying)(p))
}

func (p *multiplying) Do(index int, w *chunks.Worker, _ dense.Matrix, _ float64) {
	(*pile)(p).multiplyChunk(index, w)
}

// multiplyChunk applies the acting axis's factor. The chunk trades its memory for the worker's spare.
func (p *pile) multiplyChunk(index int, w *chunks.Worker) chunk {
	before := p.work[index]
	after := before.in(w.Spare)
	p.acting.apply(w, after, before, 0)
	p.work[index] = after
	w.Spare = before.data[:cap(before.data)]
	return after
}

// weightedSum is a side's Gram sum with z weighting every other axis.
func (p *pile) weightedSum(dst *dense.Matrix, side problem.Side, z []dense.Matrix) {
	for other := range p.axes {
		if other != int(side) {
			p.axes[other].use(&problem.Factor{Matrix: z[other]})
		}
	}
	p.sum(dst, side, (*mapping)(p))
}

func (p *mapping) Do(index int, w *chunks.Worker, sum dense.Matrix, keep float64) {
	weighted := p.work[index]
	for j := range p.axes {
		if a := &p.axes[j]; a != p.summed {
			weighted = applyInScratch(w, a, weighted)
		}
	}
	p.summed.cross(w, &sum, weighted, p.work[index], keep)
}

// applyInScratch applies an axis's factor to c, and leaves the result in a buffer of w that c is not in.
func applyInScratch(w *chunks.Worker, a *axis, c chunk) chunk {
	result := c.in(w.Spare)
	if isSame := &c.data[0] == &result.data[0]; isSame {
		result = c.in(w.Extra(1, len(c.data)).Data)
	}
	a.apply(w, result, c, 0)
	return result
}
