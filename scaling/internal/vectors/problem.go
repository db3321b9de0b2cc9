// Package vectors scales a table whose rows come in groups, each group with a weight. That is operator scaling
// with a block-diagonal R, which has a block for each group. A frame, and so Tyler's estimator, has groups
// of one row, and a Brascamp-Lieb datum has a group for each map.
//
// The working copy is the table with each group's rows X replaced by R·X·Lᵀ, so a sweep over k rows takes
// O(kn²) time and the whole solve O(kn) memory. The package owns that copy, and only reads the table.
//
// The copy is stored in blocks with a vector in each column, so that
// every loop runs along the samples, however few entries each has.
package vectors

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// Problem is the [problem.Problem] of a table. Its left Gram sum is Σ v_i·v_iᵀ, and its right one holds the
// products v_iᵀ·v_j within each group. Its verdicts are those for a frame; [Maps] has its own.
//
// A complex vector stands for the group of the two real ones v/√2 and i·v/√2. Only v is stored: the
// pair's term in a left sum is the projection of v·vᵀ onto the real forms of complex matrices.
type Problem struct {
	*Table
	Linalg *linalg.Workspace
	// Labels are those of X, for messages.
	Labels indices.Labels
	// Fault is set once Refute has a proof.
	Fault *scaling.Fault
	// IsCenterFree says that the centre is still being sought, so that it has no part in the table's rank.
	IsCenterFree bool

	spaces     []problem.Space
	work       *blocks
	squares    []float64 // ‖x_i‖², in the table's units
	isAsLoaded bool      // the working copy is still the table, so that squares are its squared lengths too
	divergence witness.Divergence

	// Scratch space.
	quarters  dense.Matrix   // for a complex Gram sum
	direction problem.Factor // for Map
	order     []int          // for refuteByCrowding
	terms     []float64      // two short runs, for spread
	columns   []float64      // for Noise
	noise     dense.Matrix   // for Noise
}

// NewProblem takes a table whose units have been chosen. Each row is a group, and all have the same weight.
func NewProblem(t *Table, w *linalg.Workspace) *Problem {
	p := newFrame(t, w)
	p.fill()
	return p
}

// NewBalancedProblem is [NewProblem] for a table in its own units, which it replaces. If the
// columns can keep theirs, the rows get their units as they are loaded, which saves a pass.
func NewBalancedProblem(ctx context.Context, t *Table, w *linalg.Workspace) *Problem {
	if !t.isEven() {
		t.Balance(ctx, w)
		return NewProblem(t, w)
	}
	p := newFrame(t, w)
	p.work.with(operands{dots: p.squares}).each(func(c *piece) {
		c.table.loadAndBalanceRows(c.v, c.first, c.own(c.dots))
		ColumnSquares(c.own(c.dots), c.v)
	})
	return p
}

func newFrame(t *Table, w *linalg.Workspace) *Problem {
	k := len(t.Rows)
	return newProblem(t, singles(k, t.X.Cols, arena.Of(w)), space.NewUniformDiagonal(k, arena.Of(w)), w)
}

// newProblem makes room for the working copy, which is still to be filled.
func newProblem(t *Table, groups layout, right problem.Space, w *linalg.Workspace) *Problem {
	n := t.X.Cols
	memory := arena.Of(w)
	p := arena.New[Problem](memory)
	p.Table = t
	p.Linalg = w
	p.spaces = arena.Slice[problem.Space](memory, 2)
	p.spaces[problem.Left] = space.NewOver(t.Field, n, n, w)
	p.spaces[problem.Right] = right
	p.work = newBlocks(t, groups, w)
	p.isAsLoaded = true
	p.squares = memory.Floats(len(t.Rows))
	p.columns = memory.Floats(n)
	p.terms = memory.Floats(2 * min(shortRun, len(t.Rows)))
	p.noise = memory.Matrix(1, 1)
	if t.Field == embed.Complex {
		p.quarters = memory.Matrix(n, n/2)
	}
	return p
}

// fill loads the table into the working copy.
func (p *Problem) fill() {
	p.work.with(operands{dots: p.squares}).each(func(c *piece) {
		c.table.Load(c.v, c.first)
		ColumnSquares(c.own(c.dots), c.v)
	})
}

// Project makes a the real form of a matrix over the table's field.
func (p *Problem) Project(a dense.Matrix) {
	if p.Field == embed.Complex {
		embed.Project(a)
	}
}

// Spaces implements [problem.Problem].
func (p *Problem) Spaces() []problem.Space { return p.spaces }

// Memory implements [problem.Measured].
func (p *Problem) Memory() *arena.Arena { return arena.Of(p.Linalg) }

// Residual implements [problem.Problem] with the larger relative error of the two conditions.
func (p *Problem) Residual(grams []dense.Matrix) float64 {
	return space.RelativeError(p.spaces, grams)
}

// LengthErrors takes the squared lengths of a frame's vectors. It returns
// the root mean square of their relative errors, and the largest.
func (p *Problem) LengthErrors(squares []float64) (typical, worst float64) {
	k := float64(len(squares))
	sum, farthest := kernel.Preferred().SampleScatter(squares, 1/k)
	return math.Sqrt(k * sum), k * farthest
}
