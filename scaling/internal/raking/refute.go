package raking

import (
	"context"

	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// refuter is the [fitting.Refuter] of a survey. Where no weights exist, Newton's steps tend to the scores of a proof.
type refuter struct {
	*posed
	head  Survey // the first few live records, with all the targets
	slack float64
	// scores are for the live survey. After a verdict, they are its proof.
	scores table
}

func newRefuter(p *posed, slack float64) *refuter {
	const headRecords = 1 << 12
	r := arena.Put(p.memory, refuter{posed: p, head: p.live, slack: slack, scores: p.live.zeros(p.memory)})
	count := min(len(p.live.Weights), headRecords)
	r.head.Weights = p.live.Weights[:count]
	r.head.Codes = arena.Slice[[]int32](p.memory, len(p.live.Codes))
	for m, codes := range p.live.Codes {
		r.head.Codes[m] = codes[:count]
	}
	return r
}

// Refute accepts only scores that refute both the live survey and the whole one.
func (r *refuter) Refute(_ context.Context, direction [][]float64) problem.Verdict {
	if direction == nil || len(r.live.Targets) == 1 {
		return problem.Verdict{}
	}
	for m, moves := range direction {
		copy(r.scores[m], moves)
	}
	// More records only lower the gain, so the first few turn most steps away.
	for _, part := range [2]Survey{r.head, r.live} {
		part.tighten(r.scores, 0)
		if part.gain(r.scores) <= 0 {
			return problem.Verdict{}
		}
	}
	r.live.centre(r.scores)
	if r.live.prove(r.scores, r.slack) == nil || r.proveWhole(r.scores, r.slack) == nil {
		return problem.Verdict{}
	}
	return problem.Against(true, "the margins contradict each other")
}
