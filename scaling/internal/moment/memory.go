package moment

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/embed"
)

// memory owns every array of a solve that grows with the state, except those of a search for a witness.
type memory struct {
	state   grid         // the Hermitian part of the input; in a [Problem], in its units
	scratch grid         // a Cholesky factor, or a state that is filtered on one side
	input   dense.Matrix // state, as an operator
	panels  [2][]float64 // of columns, before and after a product

	// The rest is made by extend, for ill-conditioned filters or a tight tolerance.
	stateLow, scratchLow grid
	filtered             grid
	absorbed             dense.Matrix // a filtered state, as an operator
	lowPanels, turned    [2][]float64
}

// panelWidth is the number of a state's columns that are worked on at a time.
const panelWidth = 32

func newMemory(field embed.Field, side int) *memory {
	y := &memory{state: newGrid(side, field)}
	y.panels = y.newPanels()
	return y
}

// prepare makes what a run needs, beyond the state.
func (y *memory) prepare(field embed.Field, m, n int) {
	y.scratch = newGrid(m*n, field)
	y.input = dense.New(m*m, n*n)
}

// extend makes what twice the working precision needs.
func (y *memory) extend(field embed.Field) {
	y.stateLow = newGrid(y.state.Cols, field)
	y.scratchLow = newGrid(y.state.Cols, field)
	y.filtered = newGrid(y.state.Cols, field)
	y.absorbed = dense.New(y.input.Rows, y.input.Cols)
	y.lowPanels = y.newPanels()
	y.turned = y.newPanels()
}

func (y *memory) newPanels() [2][]float64 {
	size := y.state.Rows * min(panelWidth, y.state.Rows)
	return [2][]float64{make([]float64, size), make([]float64, size)}
}
