package raking

import (
	"slices"

	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
)

// posed is a survey, and the part of it that the solver sees.
type posed struct {
	whole Survey
	// live has no target of 0, and none of the records that must weigh 0.
	live Survey
	kept [][]int // for each margin, the categories that are live

	threads *linalg.Workspace
	memory  *arena.Arena
}

func pose(s Survey, threads *linalg.Workspace) *posed {
	memory := arena.Of(threads)
	p := arena.Put(memory, posed{whole: s, live: s, threads: threads, memory: memory})
	hasLeftOut := p.keepTargets()
	if hasLeftOut || slices.Contains(s.Weights, 0) {
		p.keepRecords()
	}
	return p
}

// keepTargets keeps the categories whose target is not 0.
func (p *posed) keepTargets() (hasLeftOut bool) {
	p.kept = arena.Slice[[]int](p.memory, len(p.whole.Targets))
	p.live.Targets = arena.Slice[[]float64](p.memory, len(p.whole.Targets))
	for m, targets := range p.whole.Targets {
		kept := arena.Slice[int](p.memory, len(targets))[:0]
		positive := p.memory.Floats(len(targets))[:0]
		for c, target := range targets {
			if target != 0 {
				kept = append(kept, c)
				positive = append(positive, target)
			}
		}
		p.kept[m], p.live.Targets[m] = kept, positive
		hasLeftOut = hasLeftOut || len(kept) < len(targets)
	}
	return hasLeftOut
}

// keepRecords copies the records that can carry weight, with the places of their categories among those kept.
func (p *posed) keepRecords() {
	whole, live := &p.whole, &p.live
	places := arena.Slice[[]int32](p.memory, len(p.kept))
	live.Weights = p.memory.Floats(len(whole.Weights))[:0]
	live.Codes = arena.Slice[[]int32](p.memory, len(p.kept))
	for m, kept := range p.kept {
		live.Codes[m] = arena.Slice[int32](p.memory, len(whole.Weights))[:0]
		places[m] = arena.Slice[int32](p.memory, len(whole.Targets[m]))
		for at, c := range kept {
			places[m][c] = int32(at)
		}
	}
	for i, weight := range whole.Weights {
		if weight == 0 || whole.marginOfZero(i) >= 0 {
			continue
		}
		live.Weights = append(live.Weights, weight)
		for m, codes := range whole.Codes {
			live.Codes[m] = append(live.Codes[m], places[m][codes[i]])
		}
	}
}

// marginOfZero returns the first margin in which record i has the target 0, or −1.
func (s Survey) marginOfZero(i int) int {
	for m, codes := range s.Codes {
		if s.Targets[m][codes[i]] == 0 {
			return m
		}
	}
	return -1
}
