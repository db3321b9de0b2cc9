package array

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/draft"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// draftFloorOf is infinite unless the input is real matrices for which a draft pays.
func draftFloorOf(input Input) float64 {
	shape := input.Shape()
	isRealStack := input.Field == embed.Real && len(shape) == 2
	if !isRealStack || !draft.Pays(shape[problem.Left], shape[problem.Right]) {
		return math.Inf(1)
	}
	return draft.Floor(input.Len(), shape[problem.Left], shape[problem.Right])
}

// DraftFloor implements [problem.Drafter].
func (p *Problem) DraftFloor() float64 { return p.draftFloor }

// StartDraft implements [problem.Drafter].
func (p *Problem) StartDraft() {
	shape := p.Shape()
	p.draft = draft.New(p.pile.plan, shape[problem.Left], shape[problem.Right], p.Memory())
	p.pile.plan.Add(dense.Matrix{}, (*drafting)(p))
	p.owed = arena.Slice[*problem.Factor](p.Memory(), len(shape))
	for side, s := range p.spaces {
		p.owed[side] = s.Identity()
	}
}

// EndDraft implements [problem.Drafter].
func (p *Problem) EndDraft() { p.draft = nil }

type drafting Problem

func (p *drafting) Do(index int, w *chunks.Worker, _ dense.Matrix, _ float64) {
	c, shape := p.work[index], p.Shape()
	p.draft.Take(index, w, dense.StackFromSlice(c.samples, shape[problem.Left], shape[problem.Right], c.data))
}

// Absorb implements [problem.Problem]. The pile takes what it is owed together with the next
// factor on that side, so the return from a draft costs no pass over the data.
func (p *Problem) Absorb(side problem.Side, f *problem.Factor, next problem.Side, gram dense.Matrix) {
	if p.draft != nil {
		p.draft.Absorb(f.Matrix, gram)
		p.spaces[side].Accumulate(p.owed[side], f)
		return
	}
	if p.isOwed(side) {
		p.spaces[side].Accumulate(p.owed[side], f)
		f, p.owed[side] = p.owed[side], nil
	}
	p.absorb(side, f, next, &gram)
	if p.isOwed(next) {
		p.spaces[next].Transform(gram, p.owed[next])
	}
}

func (p *Problem) isOwed(side problem.Side) bool { return p.owed != nil && p.owed[side] != nil }

// catchUp ends any draft, and brings the pile up to date.
func (p *Problem) catchUp() {
	p.EndDraft()
	for side, f := range p.owed {
		if f != nil {
			p.multiply(problem.Side(side), f)
		}
	}
	p.owed = nil
}

// Gram implements [problem.Problem].
func (p *Problem) Gram(dst dense.Matrix, side problem.Side) {
	p.catchUp()
	p.sum(&dst, side, (*summing)(p.pile))
}

// Map implements [problem.Problem], with z weighting every other axis.
func (p *Problem) Map(dst dense.Matrix, side problem.Side, z []dense.Matrix) {
	p.catchUp()
	p.weightedSum(&dst, side, z)
}
