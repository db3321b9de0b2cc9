package moment

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// An operator is the map Φ(Y)[a, c] = Σ ρ[ab, cd]·Y[b, d] as a real matrix of m² x n². It takes a Hermitian
// Y packed as Re Y + Im Y, whose symmetric and antisymmetric parts those are, and gives Φ(Y) packed alike.
// Packing keeps inner products, so the transpose is Φ*.

// reshuffle sets entry (ac, bd) of an operator to Re ρ[ab, cd] + Im ρ[ad, cb].
func reshuffle(operator dense.Matrix, rho grid, m, n int) {
	re := rho.plane(0)
	for a := range m {
		for c := range m {
			row := operator.Row(a*m + c)
			corner := a*n*re.Stride + c*n
			kernel.Preferred().Copy(row, n, re.Data[corner:], re.Stride, n, n)
			if rho.parts == 1 {
				continue
			}
			im := rho.Data[rho.Stride+corner:]
			for d := range n {
				for b, v := range im[d*re.Stride:][:n] {
					row[b*n+d] += v
				}
			}
		}
	}
}

// apply sets dst to Φ(z) on the left, or to Φ*(z) on the right. Both are real forms, and dst is exactly one.
func (p *Problem) apply(dst, operator dense.Matrix, side problem.Side, z dense.Matrix) {
	image, packed := p.packed[side], p.packed[side.Other()]
	pack(packed, z)
	image.SetZero()
	for i := range operator.Rows {
		if side == problem.Left {
			image.Data[i] = kernel.Preferred().Dot(packed.Data, operator.Row(i))
		} else {
			kernel.Preferred().AddScaled(image.Data, operator.Row(i), packed.Data[i])
		}
	}
	unpack(dst, image)
}

// pack sets packed = Re Z + Im Z, given the real form of Z.
func pack(packed, form dense.Matrix) {
	if form.Rows == packed.Rows {
		packed.CopyFrom(form)
		return
	}
	for i := range packed.Rows {
		row, upper := packed.Row(i), form.Row(2*i)
		for j := range row {
			row[j] = upper[2*j] - upper[2*j+1]
		}
	}
}

// unpack is the inverse of pack.
func unpack(form, packed dense.Matrix) {
	for i := range packed.Rows {
		row := form.Row(i * form.Rows / packed.Rows)
		for j, v := range packed.Row(i) {
			mirrored := packed.Data[j*packed.Stride+i]
			if form.Rows == packed.Rows {
				row[j] = (v + mirrored) / 2
			} else {
				row[2*j], row[2*j+1] = (v+mirrored)/2, (mirrored-v)/2
			}
		}
		if form.Rows != packed.Rows {
			embed.Turn(form.Row(2*i+1), row)
		}
	}
}

// applyPrecisely is apply for the input, from the state's own entries and in twice the working precision.
func (p *Problem) applyPrecisely(dst dense.Matrix, side problem.Side, z dense.Matrix) {
	parts := p.state.parts
	dims := p.dims()
	step, otherStep := p.step(side), p.step(side.Other())
	sign := [2]float64{1, -1}[side] // Φ* takes the conjugate of ρ
	for i := range dims[side] {
		for j := range dims[side] {
			var re, im precise.Double
			for k := range dims[side.Other()] {
				row := parts * (i*step + k*otherStep)
				upper := z.Row(parts * k)
				for _, layer := range []grid{p.state, p.stateLow} {
					for l := range dims[side.Other()] {
						at := row*layer.Stride + j*step + l*otherStep
						x, u := layer.Data[at], upper[parts*l]
						re.AddProduct(x, u)
						if parts == 2 {
							y, v := sign*layer.Data[at+layer.Stride], -upper[2*l+1]
							re.AddProduct(-y, v)
							im.AddProduct(x, v)
							im.AddProduct(y, u)
						}
					}
				}
			}
			dst.Set(parts*i, parts*j, re.Value())
			if parts == 2 {
				dst.Set(2*i, 2*j+1, -im.Value())
			}
		}
	}
	embed.Conform(p.given.Field, dst)
}
