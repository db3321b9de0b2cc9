// Package vectors poses frame scaling, and so Tyler's estimator, as operator
// scaling of A_i = x_i·e_iᵀ without forming those matrices. R is diagonal, and
// the working copy is the table of vectors v_i = r_i·L·x_i, so a sweep takes
// O(kn²) time and the whole solve O(kn) memory. It owns that copy, and only reads the table.
//
// The copy is stored in blocks with a vector in each column, so that
// every loop runs along the samples, however few entries each has.
package vectors

import (
	"math"

	"github.com/opscale/opscale/dense"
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

// Problem is the [problem.Problem] of a table. Its left Gram sum is Σ v_i·v_iᵀ
// and its right one holds the squared lengths ‖v_i‖².
//
// A complex vector stands for the two real ones v/√2 and i·v/√2. Only v is stored: the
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
	divergence witness.Divergence

	// Scratch space for Noise.
	columns []float64
	terms   [shortRun]float64
	noise   dense.Matrix
}

// NewProblem takes a table whose units have been chosen.
func NewProblem(t *Table, w *linalg.Workspace) *Problem {
	k, n := len(t.Rows), t.X.Cols
	p := &Problem{Table: t, Linalg: w, work: newBlocks(t, w), squares: make([]float64, k), columns: make([]float64, n), noise: dense.New(1, 1)}
	p.spaces = []problem.Space{space.NewOver(t.Field, n, n, w), space.NewUniformDiagonal(k)}
	p.work.each(operands{}, func(c piece) {
		t.Load(c.v, c.first)
		ColumnDots(p.squares[c.first:], c.v, c.v)
	})
	return p
}

// OverWork passes the working copy in order, a block of columns at a time.
func (p *Problem) OverWork(visit func(v dense.Matrix, first int)) {
	for chunk, data := range p.work.storage {
		visit(p.work.view(chunk, data))
	}
}

// sum sets dst to a left sum, whose terms do adds for each piece.
func (p *Problem) sum(dst dense.Matrix, with operands, do func(piece)) {
	p.work.sum(dst, with, do)
	p.Project(dst)
}

// Project makes a the real form of a matrix over the table's field.
func (p *Problem) Project(a dense.Matrix) {
	if p.Field == embed.Complex {
		embed.Project(a)
	}
}

// Spaces implements [problem.Problem].
func (p *Problem) Spaces() []problem.Space { return p.spaces }

// Hessian implements [problem.Problem].
func (p *Problem) Hessian(dst, z, grams, scratch []dense.Matrix) {
	space.Hessian(p, dst, z, grams, scratch)
}

// Preconditioner implements [problem.Problem]. Every vector has about the same curvature, so none is needed.
func (p *Problem) Preconditioner(dense.Matrix) func(dst, residual dense.Matrix) { return nil }

// Gram implements [problem.Problem].
func (p *Problem) Gram(dst dense.Matrix, side problem.Side) {
	if side == problem.Left {
		p.sum(dst, operands{}, func(c piece) { c.add(c.v, c.v) })
	} else {
		p.work.each(operands{dots: dst.Data}, func(c piece) { ColumnDots(c.dots[c.first:], c.v, c.v) })
	}
}

// Map implements [problem.Problem]: Φ(z) = Σ z_i·v_i·v_iᵀ, and Φ*(Z) holds v_iᵀ·Z·v_i.
func (p *Problem) Map(dst dense.Matrix, side problem.Side, z []dense.Matrix) {
	if side == problem.Left {
		p.sum(dst, operands{weights: z[problem.Right].Data}, func(c piece) {
			ScaleColumns(c.spare, c.v, c.weights[c.first:])
			c.add(c.spare, c.v)
		})
		return
	}
	p.work.each(operands{left: linalg.General(z[problem.Left]), dots: dst.Data}, func(c piece) {
		c.Mul(c.spare, c.left, linalg.General(c.v))
		ColumnDots(c.dots[c.first:], c.spare, c.v)
	})
}

// Absorb implements [problem.Problem].
func (p *Problem) Absorb(side problem.Side, f *problem.Factor, _ problem.Side, otherGram dense.Matrix) {
	if side == problem.Right {
		p.sum(otherGram, operands{weights: f.Data}, func(c piece) {
			ScaleColumns(c.v, c.v, c.weights[c.first:])
			c.add(c.v, c.v)
		})
		return
	}
	p.work.each(operands{left: f.Operand(), dots: otherGram.Data}, func(c piece) {
		c.Mul(c.spare, c.left, linalg.General(c.v))
		ColumnDots(c.dots[c.first:], c.spare, c.spare)
		c.keepSpare()
	})
}

// Whitened computes the columns L·x_i afresh from the input, a block at a time and on
// all threads. finish may change a block; gram, unless empty, gets the Gram sum of the results.
func (p *Problem) Whitened(gram dense.Matrix, l *problem.Factor, isPrecise bool, finish func(v dense.Matrix, first int)) {
	p.Project(l.Matrix)
	units.Round(p.ColExponents, l.Matrix)
	p.sum(gram, operands{}, func(c piece) {
		x := c.Extra(c.v.Rows, c.v.Stride).View(0, 0, c.v.Rows, c.v.Cols)
		p.Load(x, c.first)
		if isPrecise {
			rows := dense.FromSlice(x.Cols, x.Rows, c.Spare[:x.Cols*x.Rows])
			Transpose(rows, x)
			precise.MulT(c.Workspace, precise.Matrix{High: x}, precise.Matrix{High: l.Matrix}, precise.Matrix{High: rows})
			c.spare.CopyFrom(x)
		} else {
			c.Mul(c.spare, l.Operand(), linalg.General(x))
		}
		if finish(c.spare, c.first); gram.Rows > 0 {
			c.add(c.spare, c.spare)
		}
	})
}

// Evaluate implements [problem.Problem].
func (p *Problem) Evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	p.Whitened(grams[problem.Left], factors[problem.Left], isPrecise, func(v dense.Matrix, first int) {
		ScaleColumns(v, v, factors[problem.Right].Data[first:])
		ColumnDots(grams[problem.Right].Data[first:], v, v)
	})
}

// Reload implements [problem.Problem].
func (p *Problem) Reload(factors []*problem.Factor) {
	p.work.each(operands{}, func(c piece) {
		p.Load(c.spare, c.first)
		c.Mul(c.v, factors[problem.Left].Operand(), linalg.General(c.spare))
		ScaleColumns(c.v, c.v, factors[problem.Right].Data[c.first:])
	})
}

// Residual implements [problem.Problem] with the larger relative error of the two conditions.
func (p *Problem) Residual(grams []dense.Matrix) float64 {
	return space.RelativeError(p.spaces, grams)
}

// growth is about the factor by which r_i·L·x_i magnifies relative errors in the x_i.
func (p *Problem) growth(factors []*problem.Factor) float64 {
	var sum float64
	for first, r := 0, factors[problem.Right].Data; first < len(r); first += shortRun {
		terms := p.terms[:min(shortRun, len(r)-first)]
		kernel.Preferred().ScaleSamples(terms, r[first:], p.squares[first:])
		sum += kernel.Preferred().Dot(terms, r[first:])
	}
	return linalg.Norm(factors[problem.Left].Matrix) * math.Sqrt(sum/float64(p.X.Cols))
}

// Noise implements [problem.Problem]. Where the cheap estimate is large enough
// to matter, it takes the sharper one that follows each entry.
func (p *Problem) Noise(factors []*problem.Factor) float64 {
	const negligible = 1e-13
	if noise := precise.Epsilon * p.growth(factors); noise < negligible {
		return noise
	}
	ColumnDots(p.columns, factors[problem.Left].Matrix, factors[problem.Left].Matrix)
	p.work.sum(p.noise, operands{weights: factors[problem.Right].Data, dots: p.columns}, func(c piece) {
		c.table.Load(c.spare, c.first)
		ScaleColumns(c.spare, c.spare, c.weights[c.first:])
		if c.keep == 0 {
			c.total.SetZero()
		}
		for j, column := range c.dots {
			c.total.Data[0] += column * kernel.Preferred().Dot(c.spare.Row(j), c.spare.Row(j))
		}
	})
	return precise.Epsilon * math.Sqrt(p.noise.Data[0])
}

// WhitenSafely implements [problem.Problem].
func (p *Problem) WhitenSafely(dst *problem.Factor, side problem.Side, gram dense.Matrix) error {
	return p.spaces[side].WhitenSafely(dst, gram, func(c dense.Matrix) (err error) {
		p.OverWork(func(v dense.Matrix, _ int) {
			if err == nil {
				err = p.Linalg.QRUpdate(c, linalg.General(v))
			}
		})
		return err
	})
}
