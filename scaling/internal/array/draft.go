package array

import (
	"math"

	"github.com/opscale/opscale/dense"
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

// Draft implements [problem.Drafter].
func (p *Problem) Draft() {
	shape := p.Shape()
	p.draft = draft.New(p.pile.plan, shape[problem.Left], shape[problem.Right], p.Memory())
	p.pile.plan.Add(dense.Matrix{}, (*drafting)(p))
}

type drafting Problem

func (p *drafting) Do(index int, w *chunks.Worker, _ dense.Matrix, _ float64) {
	c, shape := p.work[index], p.Shape()
	p.draft.Take(index, w, dense.StackFromSlice(c.samples, shape[problem.Left], shape[problem.Right], c.data))
}

// Absorb implements [problem.Problem].
func (p *Problem) Absorb(side problem.Side, f *problem.Factor, next problem.Side, gram dense.Matrix) {
	if p.draft != nil {
		p.draft.Absorb(f.Matrix, gram)
		return
	}
	p.pile.absorb(side, f, next, &gram)
}
