package moment

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

// chooseUnits balances the amplitudes √ρ[ab, ab], which bound the A_i[a, b], and brings the trace near 1.
// The amplitudes include the blur, so that no entry of the state exceeds the product of two of them.
func (p *Problem) chooseUnits(ctx context.Context) {
	m, n := p.given.M, p.given.N
	parts := p.state.parts
	amplitudes := dense.New(m, n)
	for i, blur := range p.blur {
		amplitudes.Data[i] = math.Hypot(math.Sqrt(max(0, p.state.diagonal(i))), blur)
	}
	peaks := amplitudes
	if p.given.Field == embed.Complex {
		peaks = embed.OfReal(amplitudes)
	}
	p.units = units.BalanceOver(ctx, p.given.Field, peaks)
	left, right := p.units.Exponents[problem.Left], p.units.Exponents[problem.Right]
	exponent := func(i int) int { return left[i/n*parts] + right[i%n*parts] }

	p.weights, p.margins = dense.New(m, n), dense.New(m, n)
	for i, amplitude := range amplitudes.Data {
		p.weights.Data[i] = math.Ldexp(amplitude, exponent(i))
	}
	_, excess := math.Frexp(linalg.Norm(p.weights) / math.Sqrt2)
	for a := range left {
		left[a] -= excess
	}
	p.exponents = make([]int, m*n)
	for i := range p.exponents {
		p.exponents[i] = exponent(i)
		amplitude := math.Ldexp(amplitudes.Data[i], exponent(i))
		blur := math.Ldexp(p.blur[i], exponent(i))
		p.weights.Data[i] = amplitude * amplitude
		p.margins.Data[i] = blur * blur
	}
}

// loadLow adds to the state what rounding left out of the input's Hermitian part, unless it has that.
func (p *Problem) loadLow() {
	if p.stateLow.Rows != 0 {
		return
	}
	p.extend(p.given.Field)
	p.given.copyTo(p.scratch)
	p.makeHermitian(p.scratch, p.stateLow)
	p.stateLow.shift(p.exponents)
}
