package fitting

import (
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/forest"
)

// treeChoice decides between the Hessian's diagonal and a spanning tree, by what each has cost so far.
type treeChoice struct {
	matrix *cells.Matrix
	isTree bool
	// These describe the solve under way.
	products    int
	first, last float64 // norms of its residual
	// These are the products for each factor e of the residual, in the last long solve of either kind.
	diagonalCost, treeCost float64
}

// isNext judges the solve that has ended, and reports whether the coming one should use the tree.
func (c *treeChoice) isNext() bool {
	const treeProducts = 10 // finding the tree takes about as long as this many
	cost := func(products int) float64 { return float64(products) / max(math.Log(c.first/c.last), 0.1) }
	switch {
	case c.isTree && c.products > treeProducts:
		c.treeCost = cost(c.products + treeProducts)
	case c.isTree:
		c.treeCost = 0
	case c.products > 2*treeProducts:
		c.diagonalCost = cost(c.products)
	}
	c.isTree = c.treeCost < c.diagonalCost
	c.products = 0
	return c.isTree
}

// watch follows the solve in which a preconditioner is used.
func (c *treeChoice) watch(apply func(dst, residual dense.Matrix)) func(dst, residual dense.Matrix) {
	return func(dst, residual dense.Matrix) {
		c.last = linalg.Norm(residual)
		if c.products == 0 {
			c.first = c.last
		}
		c.products++
		apply(dst, residual)
	}
}

// preconditioner uses that the Hessian is the Laplacian of the graph of rows and columns, weighted by the
// scaled entries, with the rows eliminated. It keeps only the heaviest spanning tree, whose system is
// solved from the leaves inward. With the whole graph's diagonal, the tree would gain little.
func (c *treeChoice) preconditioner(shifts []float64) func(dst, residual dense.Matrix) {
	x, y := c.matrix.Margins()[0], c.matrix.Margins()[1]
	unit, rows := c.matrix.Unit(), len(x.Scales)
	branches := forest.Heaviest(c.matrix.WorkingRow, unit, x.Scales, y.Scales)
	pivots := make([]float64, rows+len(y.Scales))
	for j, target := range y.Targets {
		pivots[rows+j] = unit * target * shifts[j]
	}
	for _, b := range branches {
		ground := pivots[b.From]
		pivots[b.From] += b.Weight
		pivots[b.To] += ground * (b.Weight / pivots[b.From])
	}
	z, rootOfUnit := make([]float64, len(pivots)), math.Sqrt(unit)
	return func(dst, residual dense.Matrix) {
		clear(z[:rows])
		for j, root := range y.Roots() {
			z[rows+j] = rootOfUnit * root * residual.Data[j]
		}
		for _, b := range branches {
			z[b.To] += z[b.From] * (b.Weight / pivots[b.From])
		}
		for node, pivot := range pivots {
			z[node] /= pivot
		}
		for _, b := range slices.Backward(branches) {
			z[b.From] += z[b.To] * (b.Weight / pivots[b.From])
		}
		for j, root := range y.Roots() {
			dst.Data[j] = rootOfUnit * root * z[rows+j]
		}
	}
}
