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
	m, n := p.given.M, p.given.N
	side := p.state.Cols
	// The result's lower triangle is enough, and a triangular L makes it from about half of K·ρ.
	for first := 0; first < side; first += panelWidth {
		wanted := panel{first: first, highA: m}
		if left.IsLower {
			wanted.lowA = first / n * n / panelWidth * panelWidth / n // of the first panel below that reads this one
		}
		p.filterPanel(half, state, wanted, left, conjugateRight)
	}
	for first := 0; first < side; first += panelWidth {
		wanted := panel{first: first, highA: m}
		if left.IsLower {
			wanted.highA = min(m, (first+panelWidth-1)/n+1)
		}
		p.filterPanel([]grid{p.filtered}, half, wanted, conjugateLeft, right)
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

// panel is some columns of a product, from the first on, in the rows a·n + b with lowA ≤ a < highA.
type panel struct{ first, lowA, highA int }

// filterPanel computes a panel of (l ⊗ r)·src, and stores its columns as rows of dst. Unless highA = m, l must be
// triangular. dst and src are lists of layers: a high part, and perhaps a low one. A column has the axes
// a and b, and that of a number's parts. They are put in an order in which the next factor needs one product.
func (p *Problem) filterPanel(dst, src []grid, wanted panel, l, r *problem.Factor) {
	parts, stride := p.state.parts, p.state.Stride
	n := p.given.N
	width := min(panelWidth, p.state.Cols-wanted.first)
	count := wanted.highA - wanted.lowA
	in := [][]float64{p.panels[0], p.lowPanels[0]}[:len(src)]
	out := [][]float64{p.panels[1], p.lowPanels[1]}[:len(src)]
	move := kernel.Preferred()
	for layer, g := range src { // from (a, b, part) to (a, part, b)
		for i := range parts * wanted.highA {
			a, part := i/parts, i%parts
			from := g.Data[(a*n*parts+part)*stride+wanted.first:]
			move.Copy(in[layer][i*n*width:], width, from, parts*stride, n, width)
		}
	}
	leading := l.View(0, 0, parts*wanted.highA, parts*wanted.highA)
	p.multiply(out, &problem.Factor{Matrix: leading, IsLower: l.IsLower}, in, n*width)
	for layer := range src { // to (b, part, a)
		rest := out[layer][parts*wanted.lowA*n*width:]
		for i := range parts * count {
			a, part := i/parts, i%parts
			move.Copy(in[layer][(part*count+a)*width:], parts*count*width, rest[i*n*width:], width, n, width)
		}
	}
	p.multiply(out, r, in, count*width)
	for layer, g := range dst { // to rows of (part, a, b)
		for i := range parts * count {
			part, a := i/count, wanted.lowA+i%count
			rows := g.Data[(wanted.first*parts+part)*stride+a*n:]
			move.Transpose(rows, parts*stride, out[layer][i*width:], parts*count*width, n, width)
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
