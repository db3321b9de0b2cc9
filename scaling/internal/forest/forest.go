// Package forest joins the rows and columns of a matrix along its entries. Nodes are the rows, then the columns.
package forest

import "github.com/opscale/opscale/internal/arena"

// Groups is a partition of the nodes: each entry leads toward its group's root, which is its least node.
type Groups []int32

// NewGroups puts each node in a group of its own.
func NewGroups(nodes int, memory *arena.Arena) Groups {
	g := Groups(arena.Slice[int32](memory, nodes))
	g.part()
	return g
}

func (g Groups) part() {
	for node := range g {
		g[node] = int32(node)
	}
}

func (g Groups) root(node int32) int32 {
	for g[node] != node {
		g[node] = g[g[node]]
		node = g[node]
	}
	return node
}

// AreSiblings is a quick test that is true only of nodes in one group.
func (g Groups) AreSiblings(a, b int32) bool { return g[a] == g[b] }

// Join reports whether the two nodes were apart.
func (g Groups) Join(a, b int32) bool {
	a, b = g.root(a), g.root(b)
	g[max(a, b)] = min(a, b)
	return a != b
}

// Branch is an edge between two nodes.
type Branch struct {
	From, To int32
	Weight   float64
}

// Finder has the memory to find forests on a number of nodes, one after another.
type Finder struct {
	groups            Groups
	heaviest, forest  []Branch
	degree, remaining []int32
}

// NewFinder makes a finder for this many rows and columns together.
func NewFinder(nodes int, memory *arena.Arena) Finder {
	return Finder{
		groups:    NewGroups(nodes, memory),
		heaviest:  arena.Slice[Branch](memory, nodes),
		forest:    arena.Slice[Branch](memory, nodes),
		degree:    arena.Slice[int32](memory, nodes),
		remaining: arena.Slice[int32](memory, nodes),
	}
}

// Heaviest returns the heaviest spanning forest of unit·diag(x)·A·diag(y), ordered so that each branch leads from
// a node that has no later branch. It follows Borůvka: in each round, every group takes its heaviest edge to
// another. That needs no memory for the entries.
func (f *Finder) Heaviest(rowOf func(i int) ([]int32, []float64), unit float64, x, y []float64) []Branch {
	rows, nodes := int32(len(x)), len(x)+len(y)
	g, heaviest, forest := f.groups, f.heaviest, f.forest[:0]
	g.part()
	for found := -1; found < len(forest) && len(forest) < nodes-1; {
		found = len(forest)
		clear(heaviest)
		for node := range g {
			g[node] = g[g[node]] // roots come first, so one pass reaches them
		}
		for i := range rows {
			cols, values := rowOf(int(i))
			own, factor := &heaviest[g[i]], unit*x[i]
			for e, j := range cols {
				other, weight := &heaviest[g[rows+j]], factor*values[e]*y[j]
				if weight > own.Weight && own != other {
					*own = Branch{i, rows + j, weight}
				}
				if weight > other.Weight && own != other {
					*other = Branch{i, rows + j, weight}
				}
			}
		}
		for _, b := range heaviest {
			if g.Join(b.From, b.To) {
				forest = append(forest, b)
			}
		}
	}
	return f.leavesFirst(forest)
}

func (f *Finder) leavesFirst(forest []Branch) []Branch {
	// The exclusive or of a node's remaining branches is the branch itself, once only one is left.
	degree, remaining := f.degree, f.remaining
	clear(degree)
	clear(remaining)
	for at, b := range forest {
		for _, node := range [2]int32{b.From, b.To} {
			degree[node]++
			remaining[node] ^= int32(at)
		}
	}
	ordered := f.heaviest[:0]
	for start := range int32(len(degree)) {
		for leaf := start; degree[leaf] == 1; {
			at := remaining[leaf]
			parent := forest[at].From ^ forest[at].To ^ leaf
			ordered = append(ordered, Branch{leaf, parent, forest[at].Weight})
			degree[leaf] = 0
			degree[parent]--
			remaining[parent] ^= at
			leaf = parent
		}
	}
	return ordered
}
