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
	tree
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

// watch follows a solve, through the residual before each product.
func (c *treeChoice) watch(residual dense.Matrix) {
	c.last = linalg.Norm(residual)
	if c.products == 0 {
		c.first = c.last
	}
	c.products++
}

// tree is a preconditioner. The Hessian is the Laplacian of the graph of rows and columns, weighted by the
// scaled entries, with the rows eliminated. This keeps only the heaviest spanning tree, whose system is
// solved from the leaves inward. With the whole graph's diagonal, the tree would gain little.
type tree struct {
	matrix    *cells.Matrix
	finder    forest.Finder
	branches  []forest.Branch
	pivots, z []float64 // for each row, then each column
	unit      float64
}

// factor finds the tree of the matrix as it is scaled now, and eliminates along it.
func (t *tree) factor(shifts []float64) {
	x, y := t.matrix.Margins()[0], t.matrix.Margins()[1]
	rows := len(x.Scales)
	if t.pivots == nil {
		memory, nodes := t.matrix.Input.Memory, rows+len(y.Scales)
		t.finder = forest.NewFinder(nodes, memory)
		t.pivots = memory.Floats(nodes)
		t.z = memory.Floats(nodes)
	}
	t.unit = t.matrix.Unit()
	t.branches = t.finder.Heaviest(t.matrix.WorkingRow, t.unit, x.Scales, y.Scales)
	clear(t.pivots[:rows])
	for j, target := range y.Targets {
		t.pivots[rows+j] = t.unit * target * shifts[j]
	}
	for _, b := range t.branches {
		ground := t.pivots[b.From]
		t.pivots[b.From] += b.Weight
		t.pivots[b.To] += ground * (b.Weight / t.pivots[b.From])
	}
}

func (t *tree) solve(dst, residual dense.Matrix) {
	roots, rootOfUnit := t.matrix.Margins()[1].Roots(), math.Sqrt(t.unit)
	z, rows := t.z, t.matrix.Input.Rows
	clear(z[:rows])
	for j, root := range roots {
		z[rows+j] = rootOfUnit * root * residual.Data[j]
	}
	for _, b := range t.branches {
		z[b.To] += z[b.From] * (b.Weight / t.pivots[b.From])
	}
	for node, pivot := range t.pivots {
		z[node] /= pivot
	}
	for _, b := range slices.Backward(t.branches) {
		z[b.From] += z[b.To] * (b.Weight / t.pivots[b.From])
	}
	for j, root := range roots {
		dst.Data[j] = rootOfUnit * root * z[rows+j]
	}
}
