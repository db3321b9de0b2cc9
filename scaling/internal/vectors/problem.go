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
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
	"github.com/opscale/opscale/scaling/internal/units"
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

	// Scratch space for Noise.
	columns []float64
	terms   []float64 // two short runs
	noise   dense.Matrix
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

// OverWork shows the working copy in order, a block of columns at a time. visit must not change it.
func (p *Problem) OverWork(visit func(v dense.Matrix, first int)) {
	for i := range p.work.pieces {
		c := &p.work.pieces[i]
		visit(c.v, c.first)
	}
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

// Hessian implements [problem.Problem].
func (p *Problem) Hessian(dst, z, grams, scratch []dense.Matrix) {
	space.Hessian(p, dst, z, grams, scratch)
}

// Gram implements [problem.Problem].
func (p *Problem) Gram(dst dense.Matrix, side problem.Side) {
	switch {
	case side == problem.Left:
		p.sumSquares(&dst, func(c *piece) {
			c.expectNextBlock()
			c.addSquare(&c.v, nil)
		})
	case p.isAsLoaded && len(dst.Data) == len(p.squares): // each group is one vector
		copy(dst.Data, p.squares)
	default:
		p.work.with(operands{dots: dst.Data}).each(func(c *piece) { c.pairSelf(c.dots, c.v) })
	}
}

// Map implements [problem.Problem]: with a group's vectors in the columns of V,
// Φ(Y) is the sum of the V·Y·Vᵀ, and Φ*(X) has the blocks Vᵀ·X·V.
func (p *Problem) Map(dst dense.Matrix, side problem.Side, z []dense.Matrix) {
	if side == problem.Left {
		p.direction.Matrix = z[problem.Right]
		p.work.with(operands{right: &p.direction}).sum(&dst, func(c *piece) {
			c.mix(c.spare(), c.v, c.right)
			c.add(c.spare(), c.v)
		})
		p.Project(dst)
		return
	}
	p.direction.Matrix = z[problem.Left]
	p.work.with(operands{l: &p.direction, dots: dst.Data}).each(func(c *piece) {
		c.Mul(c.spare(), c.l.Operand(), linalg.General(c.v))
		c.pair(c.dots, c.spare(), c.v)
	})
}

// Absorb implements [problem.Problem].
func (p *Problem) Absorb(side problem.Side, f *problem.Factor, _ problem.Side, otherGram dense.Matrix) {
	p.isAsLoaded = false
	if side == problem.Right {
		p.work.with(operands{right: f})
		p.sumSquares(&otherGram, (*piece).absorbRight)
	} else {
		p.work.with(operands{l: f, dots: otherGram.Data}).each((*piece).absorbLeft)
	}
}

func (c *piece) absorbRight() {
	if c.isSingles() {
		c.expectNextBlock()
		c.addSquare(&c.v, c.own(c.right.Data))
		return
	}
	c.mix(c.spare(), c.v, c.right)
	c.keepSpare()
	c.addSquare(&c.v, nil)
}

func (c *piece) absorbLeft() {
	if c.isSingles() && c.canWhitenInPlace() {
		c.whitenInPlace(&c.v, c.own(c.dots))
		return
	}
	c.Mul(c.spare(), c.l.Operand(), linalg.General(c.v))
	c.pairSelf(c.dots, c.spare())
	c.keepSpare()
}

// canWhitenInPlace reports that the kernel's loop can apply the pass's L.
func (c *piece) canWhitenInPlace() bool { return c.hasBlockLoops && c.l.IsLower }

// whitenInPlace sets v ← L·v, and squares to the squared lengths of its new columns.
func (c *piece) whitenInPlace(v *dense.Matrix, squares []float64) {
	kernel.Preferred().WhitenBlock((*kernel.Grid)(v), (*kernel.Grid)(&c.l.Matrix), squares)
}

// SumDirections gives each L·x_i, computed afresh from the input, the length 1/√k. It sets gram
// to the Gram sum of those vectors, and lengths to the ‖L·x_i‖. It overwrites scratch, which has an entry for each row.
func (p *Problem) SumDirections(gram dense.Matrix, lengths, scratch []float64, l *problem.Factor, isPrecise bool) {
	p.round(l)
	p.work.with(operands{l: l, isPrecise: isPrecise, dots: lengths, weights: scratch})
	p.sumSquares(&gram, (*piece).sumDirections)
}

// sumDirections takes a few columns at a time, and so needs no spare block.
func (c *piece) sumDirections() {
	const most = 11 * tile
	proper := math.Sqrt(1 / float64(len(c.table.Rows)))
	v := c.Small(c.v.Rows, min(most, c.v.Stride))
	end := c.first + c.v.Cols
	for first := c.first; first < end; first += v.Cols {
		v.Cols = min(most, end-first)
		lengths, scales := c.dots[first:][:v.Cols], c.weights[first:][:v.Cols]
		c.whiten(v, first, lengths)
		kernel.Preferred().SampleLengths(lengths, scales, proper)
		c.expectRows(first+v.Cols, len(v.Data))
		c.addSquare(&v, scales)
		c.keep = 1
	}
}

// ScaledRows returns the r_i·L·x_i, computed afresh from the input, a vector a row.
func (p *Problem) ScaledRows(l *problem.Factor, r []float64) dense.Matrix {
	rows := p.Memory().Matrix(len(p.Rows), p.X.Cols)
	p.round(l)
	p.work.with(operands{l: l, weights: r, dots: rows.Data}).each(func(c *piece) {
		n := c.v.Rows
		v := c.whitenBlock()
		ScaleColumns(v, v, c.own(c.weights))
		Transpose(dense.FromSlice(c.v.Cols, n, c.dots[c.first*n:][:c.v.Cols*n]), v)
	})
	return rows
}

// round changes l to what the caller can be given.
func (p *Problem) round(l *problem.Factor) {
	p.Project(l.Matrix)
	units.Round(p.ColExponents, l.Matrix)
}

// whiten sets v to the columns L·x_i from first on, afresh from the input, and squares to their squared lengths.
func (c *piece) whiten(v dense.Matrix, first int, squares []float64) {
	if c.canWhitenInPlace() && !c.isPrecise {
		c.table.Load(v, first)
		c.whitenInPlace(&v, squares)
		return
	}
	x := c.extra().View(0, 0, v.Rows, v.Cols)
	c.table.Load(x, first)
	if c.isPrecise {
		c.whitenPrecisely(v, x)
	} else {
		c.Mul(v, c.l.Operand(), linalg.General(x))
	}
	ColumnSquares(squares, v)
}

// whitenBlock returns the spare block, set to the piece's L·x_i.
func (c *piece) whitenBlock() dense.Matrix {
	v := c.spare()
	c.whiten(v, c.first, c.scratchList())
	return v
}

// whitenPrecisely sets v = L·x with one rounding. It overwrites x, and the gaps between the rows of v.
func (c *piece) whitenPrecisely(v, x dense.Matrix) {
	rows := dense.FromSlice(x.Cols, x.Rows, v.Data[:x.Cols*x.Rows])
	Transpose(rows, x)
	precise.MulT(c.Workspace, precise.Matrix{High: x}, precise.Matrix{High: c.l.Matrix}, precise.Matrix{High: rows})
	v.CopyFrom(x)
}

// Evaluate implements [problem.Problem].
func (p *Problem) Evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	p.evaluate(grams, factors, isPrecise, func(c *piece) { c.evaluate() })
}

// evaluate is Evaluate with a pass that may do more than [piece.evaluate].
func (p *Problem) evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool, do func(*piece)) {
	l, r := factors[problem.Left], factors[problem.Right]
	p.round(l)
	p.work.with(operands{l: l, right: r, isPrecise: isPrecise, dots: grams[problem.Right].Data})
	p.sumSquares(&grams[problem.Left], do)
}

// evaluate takes the piece's share of both Gram sums from the input, and returns its scaled vectors.
func (c *piece) evaluate() dense.Matrix {
	v := c.extra()
	c.mix(v, c.whitenBlock(), c.right)
	if c.isPrecise {
		c.remixPrecisely(v, c.l, c.right)
	}
	c.pairSelf(c.dots, v)
	c.addSquare(&v, nil)
	return v
}

// remixPrecisely forms each group of several vectors again, with one rounding, since its block of R may cancel too.
func (c *piece) remixPrecisely(v dense.Matrix, l, r *problem.Factor) {
	n := v.Rows
	for _, b := range c.batches {
		if b.Size == 1 {
			continue
		}
		rows := dense.New(b.Size, n)
		block := dense.New(b.Size, b.Size)
		half := precise.New(n, b.Size)
		result := dense.New(n, b.Size)
		for group := range b.Count {
			c.table.loadGroup(rows, &b, group)
			b.Get(block, r.Data, group)
			precise.MulT(c.Workspace, half, precise.Matrix{High: l.Matrix}, precise.Matrix{High: rows})
			precise.MulT(c.Workspace, precise.Matrix{High: result}, half, precise.Matrix{High: block})
			for i := range b.Size {
				v.View(0, b.position(group, i)-c.first, n, 1).CopyFrom(result.View(0, i, n, 1))
			}
		}
	}
}

// Reload implements [problem.Problem].
func (p *Problem) Reload(factors []*problem.Factor) {
	p.isAsLoaded = false
	p.work.with(operands{l: factors[problem.Left], right: factors[problem.Right]}).each(func(c *piece) {
		c.mix(c.v, c.whitenBlock(), c.right)
	})
}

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

// growth is about the factor by which r_i·L·x_i magnifies relative errors in the x_i.
func (p *Problem) growth(l *problem.Factor, r []float64) float64 {
	sum := kernel.Preferred().WeightedSquares(r, p.squares)
	return linalg.Norm(l.Matrix) * math.Sqrt(sum/float64(p.X.Cols))
}

// Noise implements [problem.Problem].
func (p *Problem) Noise(factors []*problem.Factor) float64 {
	return p.noiseOf(factors[problem.Left], factors[problem.Right].Data)
}

// noiseOf estimates the rounding error in the r_i·L·x_i. Where the cheap estimate is
// large enough to matter, it takes the sharper one that follows each entry.
func (p *Problem) noiseOf(l *problem.Factor, r []float64) float64 {
	const negligible = 1e-13
	if noise := precise.Epsilon * p.growth(l, r); noise < negligible {
		return noise
	}
	ColumnDots(p.columns, l.Matrix, l.Matrix)
	p.work.with(operands{weights: r, dots: p.columns}).sum(&p.noise, func(c *piece) {
		v := c.spare()
		c.table.Load(v, c.first)
		ScaleColumns(v, v, c.weights[c.first:])
		if c.keep == 0 {
			c.total.SetZero()
		}
		for j, column := range c.dots {
			c.total.Data[0] += column * kernel.Preferred().Dot(v.Row(j), v.Row(j))
		}
	})
	return precise.Epsilon * math.Sqrt(p.noise.Data[0])
}

// WhitenSafely implements [problem.Problem].
func (p *Problem) WhitenSafely(dst *problem.Factor, side problem.Side, gram dense.Matrix) error {
	if space.WhitenIfSafe(p.spaces[side], dst, gram) {
		return nil
	}
	return p.spaces[side].WhitenSafely(dst, gram, func(c dense.Matrix) (err error) {
		p.OverWork(func(v dense.Matrix, _ int) {
			if err == nil {
				err = p.Linalg.QRUpdate(c, linalg.General(v))
			}
		})
		return err
	})
}
