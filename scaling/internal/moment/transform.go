package moment

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// transform sets the filtered state to K·ρ·Kᴴ, for K = L ⊗ conj R. That is the second moment of the L·A·Rᴴ.
// If precise, it rounds only at the end.
func (p *Problem) transform(factors []*problem.Factor, isPrecise bool) {
	state, half := []grid{p.state}, []grid{p.scratch}
	if isPrecise {
		p.loadLow()
		state, half = append(state, p.stateLow), append(half, p.scratchLow)
	}
	left, right := factors[problem.Left], factors[problem.Right]
	conjugateLeft, conjugateRight := p.conjugate(left), p.conjugate(right)
	side := p.state.Cols
	for first := 0; first < side; first += panelWidth {
		p.filterPanel(half, state, first, left, conjugateRight)
	}
	for first := 0; first < side; first += panelWidth {
		// The lower triangle is enough, and a triangular L makes it from its leading block.
		l := conjugateLeft
		if l.IsLower {
			last := min(first+panelWidth, side) - 1
			reach := p.state.parts * (last/p.given.N + 1)
			l = &problem.Factor{Matrix: l.View(0, 0, reach, reach), IsLower: true}
		}
		p.filterPanel([]grid{p.filtered}, half, first, l, right)
	}
	p.filtered.mirror()
}

// conjugate returns the complex conjugate of a factor.
func (p *Problem) conjugate(f *problem.Factor) *problem.Factor {
	if p.state.parts == 1 {
		return f
	}
	conjugate := &problem.Factor{Matrix: f.Clone(), IsLower: f.IsLower}
	for i := range f.Rows {
		row := conjugate.Row(i)
		for j := 1 - i%2; j < len(row); j += 2 {
			row[j] = -row[j]
		}
	}
	return conjugate
}

// filterPanel applies l ⊗ r to a panel of src's columns, from the given one on, and makes them rows of dst.
// Both are lists of layers: a high part, and perhaps a low one. A column has the axes a and b, and
// that of a number's parts. They are put in an order in which the next factor needs one product.
func (p *Problem) filterPanel(dst, src []grid, first int, l, r *problem.Factor) {
	parts, stride, width := p.state.parts, p.state.Stride, min(panelWidth, p.state.Cols-first)
	m, n := l.Rows/parts, r.Rows/parts
	in := [][]float64{p.panels[0], p.lowPanels[0]}[:len(src)]
	out := [][]float64{p.panels[1], p.lowPanels[1]}[:len(src)]
	move := kernel.Preferred()
	for layer, g := range src { // from (a, b, part) to (a, part, b)
		for i := range parts * m {
			a, part := i/parts, i%parts
			move.Copy(in[layer][i*n*width:], width, g.Data[(a*n*parts+part)*stride+first:], parts*stride, n, width)
		}
	}
	p.multiply(out, l, in, n*width)
	for layer := range src { // to (b, part, a)
		for i := range parts * m {
			a, part := i/parts, i%parts
			move.Copy(in[layer][(part*m+a)*width:], parts*m*width, out[layer][i*n*width:], width, n, width)
		}
	}
	p.multiply(out, r, in, m*width)
	for layer, g := range dst { // to rows of (part, a, b)
		for i := range parts * m {
			part, a := i/m, i%m
			rows := g.Data[(first*parts+part)*stride+a*n:]
			move.Transpose(rows, parts*stride, out[layer][i*width:], parts*m*width, n, width)
		}
	}
}

// multiply sets out = f·in, for matrices of the given number of columns, in as many layers as they have.
func (p *Problem) multiply(out [][]float64, f *problem.Factor, in [][]float64, cols int) {
	view := func(data []float64) dense.Matrix { return dense.FromSlice(f.Rows, cols, data[:f.Rows*cols]) }
	if len(in) == 1 {
		p.linalg.Mul(view(out[0]), f.Operand(), linalg.General(view(in[0])))
		return
	}
	var turned [2]dense.Matrix
	for layer, data := range in {
		turned[layer] = dense.FromSlice(cols, f.Rows, p.turned[layer][:f.Rows*cols])
		kernel.Preferred().Transpose(turned[layer].Data, f.Rows, data, cols, f.Rows, cols)
	}
	product := precise.Matrix{High: view(out[0]), Low: view(out[1])}
	precise.MulT(p.linalg, product, precise.Matrix{High: f.Matrix}, precise.Matrix{High: turned[0], Low: turned[1]})
}
