// Package units chooses powers of two for the rows, columns and matrices of the
// input, and converts to and from them. It reads the input, and changes only copies and factors.
package units

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Units rescale each axis of the input by powers of two, which costs no rounding:
// entry (a, b) of every matrix is multiplied by 2^(Exponents[Left][a] + Exponents[Right][b]).
type Units struct {
	Exponents [][]int
	// Field is what the input stands for. The two rows or columns of a complex number share an exponent.
	Field embed.Field

	// IsBalanced says that no block of the input is small because of its units.
	IsBalanced bool
	// Empty, if Balance found one, is a block of exact zeros too large for any scaling.
	Empty *[2][]int
}

// None returns the units that change nothing.
func None(field embed.Field, shape []int) *Units { return NoneIn(nil, field, shape) }

// NoneIn is [None] in the memory of an arena.
func NoneIn(memory *arena.Arena, field embed.Field, shape []int) *Units {
	u := arena.Put(memory, Units{Field: field, Exponents: arena.Slice[[]int](memory, len(shape))})
	for axis, n := range shape {
		u.Exponents[axis] = arena.Slice[int](memory, field.Parts()*n)
	}
	return u
}

// Over turns units for the moduli of a field's numbers into those for its real form.
func (u *Units) Over(field embed.Field) *Units {
	u.Field = field
	if field == embed.Real {
		return u
	}
	for axis, exponents := range u.Exponents {
		u.Exponents[axis] = nil
		for _, exponent := range exponents {
			u.Exponents[axis] = append(u.Exponents[axis], exponent, exponent)
		}
	}
	if u.Empty == nil {
		return u
	}
	for side, lines := range *u.Empty {
		u.Empty[side] = nil
		for _, line := range lines {
			u.Empty[side] = append(u.Empty[side], 2*line, 2*line+1)
		}
	}
	return u
}

// Uniform multiplies every entry of m x n matrices by 2^exponent, with half
// of the exponent on each side.
func Uniform(m, n, exponent int) *Units { return uniform(nil, m, n, exponent) }

func uniform(memory *arena.Arena, m, n, exponent int) *Units {
	u := NoneIn(memory, embed.Real, []int{m, n})
	for side, share := range [2]int{exponent / 2, exponent - exponent/2} {
		for i := range u.Exponents[side] {
			u.Exponents[side][i] = share
		}
	}
	return u
}

// InRange leaves input with these peaks as it is, unless it is so large or
// small that its Gram sums near the ends of the float64 range.
func InRange(memory *arena.Arena, peaks dense.Matrix) *Units {
	const safeExponent = 100
	_, exponent := math.Frexp(linalg.MaxAbs(peaks))
	if -safeExponent < exponent && exponent < safeExponent {
		exponent = 0
	}
	return uniform(memory, peaks.Rows, peaks.Cols, -exponent)
}

// PowerOfTwo returns 2^exponent, or 0 if that is not a normal float64.
func PowerOfTwo(exponent int) float64 {
	if exponent < -1022 || exponent > 1023 {
		return 0
	}
	return math.Float64frombits(uint64(exponent+1023) << 52)
}

// Restore returns the factor for the input itself, given one for the input in these units.
func (u *Units) Restore(side problem.Side, f dense.Matrix) dense.Matrix {
	return Restore(u.Exponents[side], f)
}

// Round is [Round] for one side's factor.
func (u *Units) Round(side problem.Side, f dense.Matrix) { Round(u.Exponents[side], f) }

// Restore returns f with column j multiplied by 2^exponents[j].
func Restore(exponents []int, f dense.Matrix) dense.Matrix {
	f = f.Clone()
	ShiftColumns(f, exponents, 1)
	return f
}

// ShiftColumns multiplies column j of f by 2^(sign·exponents[j]). The sign 1 is [Restore] in place, and −1 undoes it.
func ShiftColumns(f dense.Matrix, exponents []int, sign int) {
	for j, exponent := range exponents {
		for i := 0; i < f.Rows && exponent != 0; i++ {
			v := &f.Data[i*f.Stride+j]
			*v = math.Ldexp(*v, sign*exponent)
		}
	}
}

// Round changes the entries of f that [Restore] would overflow or underflow
// to what it would make of them, so that the factor checked is the one returned.
func Round(exponents []int, f dense.Matrix) {
	for j, exponent := range exponents {
		for i := 0; i < f.Rows && exponent != 0; i++ {
			v := &f.Data[i*f.Stride+j]
			*v = math.Ldexp(max(-math.MaxFloat64, min(math.Ldexp(*v, exponent), math.MaxFloat64)), -exponent)
		}
	}
}
