package flow

import "math"

// components numbers the strongly connected components of the moves, by Tarjan's
// method, so that every move leads to the same number or a lower one.
func (f *flow) components() (component []int32, count int32) {
	component = f.list(len(f.level), none)
	order, low := f.level, f.list(len(f.level), 0) // both are 0 until a node is seen
	clear(order)
	f.rewind()
	path := f.queue[:0]
	open := f.list(len(order), 0)[:0]
	var seen int32
	enter := func(node int32) {
		seen++
		order[node], low[node] = seen, seen
		path = append(path, node)
		open = append(open, node)
	}
	for root := range order {
		if order[root] == 0 {
			enter(int32(root))
		}
		for len(path) > 0 {
			if f.ctx.Err() != nil {
				return component, count
			}
			node := path[len(path)-1]
			// The cursor stays on a child, so that its low link is handed up when it has finished.
			next := f.neighbour(node, low, 0, low[node]-1)
			if next != none {
				if low[next] == 0 {
					enter(next)
				} else {
					low[node] = low[next]
				}
				continue
			}
			path = path[:len(path)-1]
			if low[node] == order[node] {
				for ; component[node] == none; open = open[:len(open)-1] {
					last := open[len(open)-1]
					component[last] = count
					low[last] = math.MaxInt32
				}
				count++
			}
		}
	}
	return component, count
}
