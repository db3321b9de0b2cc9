package balance

import (
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/cg"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// choice picks Newton's preconditioner by what each has cost so far.
type choice struct {
	isTree   bool
	diagonal []float64 // storage for it
	// These describe the solve under way.
	products    int
	first, last float64 // squared norms of its residual
	// cost holds the products for each factor e of the residual in the last long solve: with the diagonal, and with the tree.
	cost [2]float64
}

// next judges the solve that has ended, and reports whether the coming one should use the tree.
func (c *choice) next() bool {
	const treeProducts = 10 // finding the tree takes about as long as this many
	cost := func(products int) float64 { return float64(products) / max(math.Log(c.first/c.last)/2, 0.1) }
	switch {
	case c.isTree:
		c.cost[1] = 0
		if c.products > treeProducts {
			c.cost[1] = cost(c.products + treeProducts)
		}
	case c.products > 2*treeProducts:
		c.cost[0] = cost(c.products)
	}
	c.isTree, c.products = c.cost[1] < c.cost[0], 0
	return c.isTree
}

// Preconditioner starts with the Hessian's diagonal, and tries a spanning tree once solves grow long.
func (p *margins) Preconditioner(shifts dense.Matrix) func(dst, residual dense.Matrix) {
	invert := p.invertDiagonal
	if p.choice.next() {
		invert = p.invertTree
	}
	apply, c := invert(shifts.Data), &p.choice
	return func(dst, residual dense.Matrix) {
		if c.last = p.spaces[problem.Right].Inner(residual, residual); c.products == 0 {
			c.first = c.last
		}
		c.products++
		apply(dst, residual)
	}
}

// invertDiagonal uses that an entry w in a row of sum r adds w·(1 − w/r) to the
// diagonal, which is tiny if the entry has that row nearly to itself.
func (p *margins) invertDiagonal(shifts []float64) func(dst, residual dense.Matrix) {
	if p.choice.diagonal == nil {
		p.choice.diagonal = make([]float64, p.Cols)
	}
	diagonal, x, y := p.choice.diagonal, p.working[0], p.working[1]
	p.products.eachBand(diagonal, func(first, end int, own []float64) {
		for i := first; i < end; i++ {
			p.addVariance(own, i, x[i], y, p.shares[0][i])
		}
	})
	for j, share := range p.shares[1] {
		diagonal[j] = 1 / (diagonal[j]/share + shifts[j] + precise.Epsilon)
	}
	return cg.Weighted(diagonal)
}

// invertTree uses that the Hessian is the Laplacian of the graph of rows and columns, weighted by the scaled
// entries, with the rows eliminated. It keeps only the heaviest spanning tree, whose system is
// solved from the leaves inward. With the whole graph's diagonal, the tree would gain little.
func (p *margins) invertTree(shifts []float64) func(dst, residual dense.Matrix) {
	branches := leavesFirst(p.spanningForest(), p.Rows+p.Cols)
	pivots, z := make([]float64, p.Rows+p.Cols), make([]float64, p.Rows+p.Cols)
	for j, share := range p.shares[1] {
		pivots[p.Rows+j] = share * (shifts[j] + precise.Epsilon)
	}
	for _, b := range branches {
		ground := pivots[b.from]
		pivots[b.from] += b.weight
		pivots[b.to] += ground * (b.weight / pivots[b.from])
	}
	return func(dst, residual dense.Matrix) {
		clear(z[:p.Rows])
		for j, share := range p.shares[1] {
			z[p.Rows+j] = share * residual.Data[j]
		}
		for _, b := range branches {
			z[b.to] += z[b.from] * (b.weight / pivots[b.from])
		}
		for node, pivot := range pivots {
			z[node] /= pivot
		}
		for _, b := range slices.Backward(branches) {
			z[b.from] += z[b.to] * (b.weight / pivots[b.from])
		}
		copy(dst.Data, z[p.Rows:])
	}
}
