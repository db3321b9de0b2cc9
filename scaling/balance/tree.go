package balance

// branch is an edge between two nodes, which are the rows and then the columns.
type branch struct {
	from, to int32
	weight   float64
}

// groups is a partition of the nodes: each entry leads toward its group's root.
type groups []int32

func newGroups(nodes int) groups {
	g := make(groups, nodes)
	for node := range g {
		g[node] = int32(node)
	}
	return g
}

func (g groups) root(node int32) int32 {
	for g[node] != node {
		g[node] = g[g[node]]
		node = g[node]
	}
	return node
}

// join reports whether the two nodes were apart.
func (g groups) join(a, b int32) bool {
	a, b = g.root(a), g.root(b)
	g[max(a, b)] = min(a, b)
	return a != b
}

// spanningForest returns the heaviest one in the scaled matrix, by Borůvka's method: in each
// round, every group takes its heaviest edge to another. That needs no memory for the entries.
func (p *margins) spanningForest() []branch {
	nodes, rows, x, y := p.Rows+p.Cols, int32(p.Rows), p.working[0], p.working[1]
	g, heaviest, forest := newGroups(nodes), make([]branch, nodes), make([]branch, 0, nodes-1)
	for found := -1; found < len(forest) && len(forest) < nodes-1; {
		found = len(forest)
		clear(heaviest)
		for node := range g {
			g[node] = g[g[node]] // roots come first, so one pass reaches them
		}
		for i := range rows {
			cols, values := p.row(int(i))
			for e, j := range cols {
				own, other, w := &heaviest[g[i]], &heaviest[g[rows+j]], x[i]*values[e]*y[j]
				if w > own.weight && own != other {
					*own = branch{i, rows + j, w}
				}
				if w > other.weight && own != other {
					*other = branch{i, rows + j, w}
				}
			}
		}
		for _, b := range heaviest {
			if g.join(b.from, b.to) {
				forest = append(forest, b)
			}
		}
	}
	return forest
}

// leavesFirst orders a forest so that each branch leads from a node that has no later branch.
func leavesFirst(forest []branch, nodes int) []branch {
	// The exclusive or of a node's remaining branches is the branch itself, once only one is left.
	degree, remaining := make([]int32, nodes), make([]int32, nodes)
	for at, b := range forest {
		for _, node := range [2]int32{b.from, b.to} {
			degree[node], remaining[node] = degree[node]+1, remaining[node]^int32(at)
		}
	}
	ordered := make([]branch, 0, len(forest))
	for start := range int32(nodes) {
		for leaf := start; degree[leaf] == 1; {
			at := remaining[leaf]
			parent := forest[at].from ^ forest[at].to ^ leaf
			ordered = append(ordered, branch{leaf, parent, forest[at].weight})
			degree[leaf], degree[parent], remaining[parent] = 0, degree[parent]-1, remaining[parent]^at
			leaf = parent
		}
	}
	return ordered
}
