package kronecker

import (
	"math"
	"slices"

	"github.com/opscale/opscale/scaling/internal/problem"
)

var _ problem.Drafter = (*likelihood)(nil)

// DraftFloor implements [problem.Drafter]. The likelihood's residual is relative, so its floor grows as Noise does.
func (p *likelihood) DraftFloor() float64 {
	longest := p.field.Parts() * slices.Max(p.array.Shape())
	return p.array.DraftFloor() * math.Sqrt(float64(longest))
}

// StartDraft implements [problem.Drafter].
func (p *likelihood) StartDraft() { p.array.StartDraft() }

// EndDraft implements [problem.Drafter].
func (p *likelihood) EndDraft() { p.array.EndDraft() }
