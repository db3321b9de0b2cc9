package kronecker

import (
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/home"
)

// Workspace keeps memory from one fit to the next, by the rules of [scaling.Workspace]. Its zero value is ready.
// A result's memory belongs to it until its next call.
type Workspace struct {
	// Warm makes a call start from the last converged estimate, if the samples have the same shape.
	// Their number may differ. A bad start costs only time.
	Warm bool

	home        home.Home
	last        array.Last
	isSingleUse bool
}

// once returns the workspace of a single call, which need not remember its answer.
func once() *Workspace { return &Workspace{isSingleUse: true} }
