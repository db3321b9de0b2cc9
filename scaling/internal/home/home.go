// Package home is what the workspaces of all problems share: threads and memory that outlast a solve.
package home

import (
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
)

// Home serves one solve at a time. Its zero value is ready.
type Home struct {
	memory  *arena.Arena
	linalg  *linalg.Workspace
	threads int // as they were asked for
}

// Spare keeps the next solve from overwriting these numbers, in case they are part of the last result.
// Call it for each list in the input and the options, before Begin.
func (h *Home) Spare(numbers []float64) {
	if h.memory != nil && h.memory.Holds(numbers) {
		h.memory = nil
	}
}

// Begin takes back the memory of the last solve. The result carries it, for [arena.Of].
func (h *Home) Begin(threads int) *linalg.Workspace {
	if h.linalg == nil || threads != h.threads {
		h.linalg = linalg.NewWorkspace(threads)
		h.threads = threads
	}
	if h.memory == nil {
		h.memory = &arena.Arena{}
	}
	h.memory.Reset()
	arena.Attach(h.linalg, h.memory)
	return h.linalg
}
