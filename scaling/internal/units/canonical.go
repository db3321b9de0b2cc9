package units

import (
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/chunks"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Canonical is a copy of a stack in units that do not depend on those it came in.
// Its matrices, rows and columns have each been multiplied by a power of two, which
// neither makes nor breaks a scaling, and each matrix has its largest entry near 1.
type Canonical struct {
	// Chunks holds the matrices, in order, as stacks that fit the processor's cache.
	Chunks []dense.Stack
	// Exponents are those of the rows and of the columns.
	Exponents [2][]int
	// Spread is log₂ of the ratio by which the matrices differed in size.
	Spread int
}

// NewCanonical fits exponents by least squares, which forgets the input's units, and
// then calls [Balance], since a few tiny entries can drag a least-squares fit far. It
// returns nil if ctx ends, or if the entries are too far apart in any units for float64.
func NewCanonical(ctx context.Context, field embed.Field, matrices []dense.Matrix, w *linalg.Workspace) *Canonical {
	m, n := matrices[0].Rows, matrices[0].Cols
	fitted := fitExponents(ctx, matrices, w)
	sizes := fitted[0]
	c := &Canonical{Exponents: [2][]int(fitted[1:])}
	for _, exponents := range c.Exponents {
		for j := range exponents {
			exponents[j] = exponents[j-j%field.Parts()] // they are equal but for rounding
		}
	}
	peaks := dense.New(m, n)
	for i, a := range matrices {
		c.eachExponent(a, func(row, col, exponent int) {
			// The 1 puts entries near 1 in the middle of a level of Balance.
			peaks.Set(row, col, max(peaks.At(row, col), PowerOfTwo(max(-1000, min(exponent+sizes[i]+1, 1000)))))
		})
	}
	for side, exponents := range BalanceOver(ctx, field, peaks).Exponents {
		for j, exponent := range exponents {
			c.Exponents[side][j] += exponent
		}
	}
	var tops []int
	for run := range slices.Chunk(matrices, max(1, chunks.Entries/(m*n))) {
		chunk := dense.NewStack(len(run), m, n)
		for i, a := range run {
			lowest, highest := math.MaxInt32, math.MinInt32
			c.eachExponent(a, func(_, _, exponent int) {
				lowest, highest = min(lowest, exponent), max(highest, exponent)
			})
			if isZero := highest < lowest; isZero {
				continue
			}
			if highest-lowest > mostExponent || ctx.Err() != nil {
				return nil
			}
			copied := chunk.Matrix(i)
			c.eachExponent(a, func(row, col, _ int) {
				shift := c.Exponents[problem.Left][row] + c.Exponents[problem.Right][col] - highest
				copied.Set(row, col, math.Ldexp(a.At(row, col), shift))
			})
			tops = append(tops, highest)
		}
		c.Chunks = append(c.Chunks, chunk)
	}
	if tops != nil {
		c.Spread = slices.Max(tops) - slices.Min(tops)
	}
	return c
}

// eachExponent visits the nonzeros of a, with their exponents in the units of the rows and columns.
func (c *Canonical) eachExponent(a dense.Matrix, visit func(row, col, exponent int)) {
	for row := range a.Rows {
		for col, v := range a.Row(row) {
			if v != 0 {
				visit(row, col, math.Ilogb(v)+c.Exponents[problem.Left][row]+c.Exponents[problem.Right][col])
			}
		}
	}
}

// Matrices returns a view of each matrix.
func (c *Canonical) Matrices() (views []dense.Matrix) {
	for _, chunk := range c.Chunks {
		for i := range chunk.Len() {
			views = append(views, chunk.Matrix(i))
		}
	}
	return views
}

// fitExponents returns the exponents of the matrices, of the rows and of the columns.
func fitExponents(ctx context.Context, matrices []dense.Matrix, w *linalg.Workspace) [][]int {
	f := newFit([]int{len(matrices), matrices[0].Rows, matrices[0].Cols}, nil)
	for i, matrix := range matrices {
		for a := 0; a < matrix.Rows && ctx.Err() == nil; a++ {
			for b, v := range matrix.Row(a) {
				if v != 0 {
					f.add([]int{i, a, b}, v)
				}
			}
		}
	}
	return f.solve(ctx, w)
}
