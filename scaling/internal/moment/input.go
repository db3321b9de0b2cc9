package moment

import (
	"cmp"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// Input is a matrix of side M·N. Its field says which of Real and Complex holds it.
type Input struct {
	Field   embed.Field
	M, N    int
	Real    dense.Matrix
	Complex dense.Complex
}

func (in Input) copyTo(g grid) {
	if in.Field == embed.Real {
		g.CopyFrom(in.Real)
		return
	}
	for i := range in.Complex.Rows {
		row := in.Complex.Row(i)
		re, im := g.Row(2 * i)[:len(row)], g.Row(2*i + 1)[:len(row)]
		for j, v := range row {
			re[j], im[j] = real(v), imag(v)
		}
	}
}

// checkFinite names the first entry that is NaN or Inf.
func (in Input) checkFinite() error {
	return cmp.Or(inspect.Finite(in.Real), inspect.FiniteComplex(in.Complex))
}

// output returns a grid in the form that the input came in. It uses up a real grid.
func (s *State) output(g grid) Input {
	side := g.Cols
	out := Input{Field: s.given.Field, M: s.given.M, N: s.given.N}
	if out.Field == embed.Real {
		out.Real = dense.FromSlice(side, side, g.Data[:side*side])
		for i := range side {
			copy(out.Real.Row(i), g.Row(i)) // closes the gaps
		}
		return out
	}
	out.Complex = dense.NewComplex(side, side)
	for i := range side {
		row := out.Complex.Row(i)
		re, im := g.Row(2 * i)[:len(row)], g.Row(2*i + 1)[:len(row)]
		for j := range row {
			row[j] = complex(re[j], im[j]+0) // and not −0 for a zero
		}
	}
	return out
}

// asymmetry is the largest difference between a part of an entry (i, j) and that of the conjugate of entry (j, i).
type asymmetry struct {
	gap  float64
	i, j int
}

// makeHermitian replaces the ρ in high by ρ + (ρᴴ − ρ)/2. Unless low is empty, it gets what rounding left out.
func (s *State) makeHermitian(high, low grid) (worst asymmetry) {
	loops := kernel.Preferred()
	for part, sign := range []float64{1, -1}[:high.parts] {
		plane := high.plane(part)
		for first := 0; first < high.Cols; first += panelWidth {
			end := min(first+panelWidth, high.Cols)
			loops.Transpose(s.panels[0], end, plane.Data[first:], plane.Stride, end, end-first)
			for i := first; i < end; i++ {
				row := plane.Row(i)[:i+1]
				gaps := s.panels[0][(i-first)*end:][:i+1]
				loops.Scale(gaps, gaps, sign)
				if low.Rows != 0 {
					meanErrors(low.plane(part).Row(i), row, gaps)
				}
				loops.AddScaled(gaps, row, -1)
				loops.AddScaled(row, gaps, 0.5)
				gap := peak(gaps)
				if gap > worst.gap {
					column := slices.IndexFunc(gaps, func(v float64) bool { return math.Abs(v) == gap })
					worst = asymmetry{gap, i, column}
				}
			}
		}
	}
	high.mirror()
	if low.Rows != 0 {
		low.mirror()
	}
	return worst
}

// meanErrors sets dst to what rounding leaves out of x + (y − x)/2.
func meanErrors(dst, x, y []float64) {
	for j, v := range x {
		gap, gapRest := precise.TwoSum(y[j], -v)
		_, rest := precise.TwoSum(v, gap/2)
		dst[j] = rest + gapRest/2
	}
}
