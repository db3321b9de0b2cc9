package linalg

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/internal/tiny"
)

// tinySide is the size up to which planning blocks takes longer than the
// arithmetic. The routines here are the textbook ones.
const tinySide = tiny.Side

// isTiny reports a product with a tiny factor on either side, and little work in all.
func (p *product) isTiny() bool {
	const longest = tiny.Length
	m, n, k := p.c.Rows, p.c.Cols, p.a.cols
	if p.b.colStep != 1 {
		return n <= tinySide && k <= tinySide && m <= longest
	}
	return min(m, k) <= tinySide && min(n, max(m, k)) <= tinySide && max(m, n, k) <= longest
}

// multiplyTiny calls the kernel once, on the whole of every triangle.
func (w *Workspace) multiplyTiny(p *product) {
	var block kernel.Block
	block.M, block.N, block.K = p.c.Rows, p.c.Cols, p.a.cols
	block.A, block.ARow, block.ACol = p.a.data, p.a.rowStep, p.a.colStep
	block.B, block.BRow = p.b.data, p.b.rowStep
	block.C, block.CRow = p.c.Data, p.c.Stride
	block.Alpha, block.Beta = p.alpha, p.beta
	_, block.BPanel = w.kernel.Tile()
	if p.b.colStep != 1 {
		block.B = w.packedB.take(tinySide * tinySide)
		block.BRow = tinySide
		w.kernel.Transpose(block.B, tinySide, p.b.data, p.b.colStep, block.N, block.K)
	}
	w.kernel.Mul(&block)
}

// choleskyTiny factors a = L·D·Lᵀ first, which keeps the square roots out of the
// chain in which each pivot waits for the one before.
func choleskyTiny(dst, a *dense.Matrix) error {
	var ld, l [tinySide][tinySide]float64 // L·D and L
	var inverse, root [tinySide]float64
	n := min(a.Rows, tinySide)
	for i := range n {
		row := a.Data[i*a.Stride:][:i+1]
		pivot := row[i]
		for j := range i {
			sum := row[j]
			for p := range j {
				sum -= ld[i][p] * l[j][p]
			}
			ld[i][j], l[i][j] = sum, sum*inverse[j]
			pivot -= sum * l[i][j]
		}
		if !tiny.IsPivot(pivot) {
			return &PivotError{Index: i, Value: pivot}
		}
		inverse[i] = 1 / pivot
		root[i] = math.Sqrt(pivot)
	}
	for i := range n {
		row := dst.Data[i*dst.Stride:][:n]
		l[i][i] = 1
		for j := range row {
			row[j] = l[i][j] * root[j]
		}
	}
	return nil
}

func invertTiny(dst, c *dense.Matrix) error {
	var x [tinySide][tinySide]float64
	var poison float64 // NaN once an entry is not finite
	n := min(c.Rows, tinySide)
	for i := range n {
		row, out := c.Data[i*c.Stride:][:i+1], dst.Data[i*dst.Stride:][:n]
		if !hasReciprocal(row[i]) {
			return &PivotError{Index: i, Value: row[i]}
		}
		x[i][i] = 1 / row[i]
		for j := range i {
			var sum float64
			for p := j; p < i; p++ {
				sum -= row[p] * x[p][j]
			}
			x[i][j] = sum * x[i][i]
			poison += 0 * x[i][j]
		}
		for j := range out {
			out[j] = x[i][j]
		}
	}
	if poison != 0 {
		return ErrNotFinite
	}
	return nil
}
