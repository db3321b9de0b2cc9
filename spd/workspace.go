package spd

import (
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
)

// Workspace holds scratch memory, so that repeated calls on definite matrices of
// one size allocate nothing. Only one goroutine may use it at a time. The zero
// value uses all cores.
type Workspace struct {
	linalg  *linalg.Workspace
	values  []float64
	vectors dense.Matrix
	x, y    equilibrated
}

// NewWorkspace returns a workspace that computes with w's threads and scratch
// memory, or with its own on all cores if w is nil.
func NewWorkspace(w *linalg.Workspace) *Workspace { return &Workspace{linalg: w} }

func (w *Workspace) prepare(first, second dense.Matrix) {
	n := first.Rows
	if first.Cols != n || second.Rows != n || second.Cols != n {
		panic(fmt.Sprintf("spd: %dx%d and %dx%d are not square matrices of one size",
			n, first.Cols, second.Rows, second.Cols))
	}
	if w.linalg == nil {
		w.linalg = linalg.NewWorkspace(0)
	}
	if len(w.values) == n {
		return
	}
	var memory *arena.Arena
	if w.values == nil { // an arena takes nothing back, so it serves only the first size
		memory = arena.Of(w.linalg)
	}
	w.values = memory.Floats(n)
	w.vectors = memory.Matrix(n, n)
	w.x = newEquilibrated(n, memory)
	w.y = newEquilibrated(n, memory)
}
