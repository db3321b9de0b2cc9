// Package flow decides from the zeros of a matrix whether it can be balanced, and splits one
// that can be so only in the limit into blocks. It only reads the input.
package flow

import (
	"context"

	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/cells"
)

// flow ships each row's sum to the columns, along positive entries and up to
// each column's sum, by Dinic's method. Only the few entries that carry something
// are stored, so it takes memory by rows and columns, not by entries. Every
// walk stops where it is when ctx ends, and its result then means nothing.
type flow struct {
	ctx            context.Context
	a              *cells.Input
	supply, demand []float64 // what is left of each
	first          []int32   // each column's first shipment, or none
	shipments      []shipment
	free           int32 // a list of shipments to reuse

	// Nodes are the rows, then the columns. From a row one can move along any
	// positive entry; from a column, back along a shipment.
	level  []int32 // the distance from a row with supply, or none
	cursor []int32 // the next entry of a row, or shipment of a column, to try
	queue  []int32
}

type shipment struct {
	row, next int32
	amount    float64
}

const none = -1

func maximumFlow(ctx context.Context, a *cells.Input, supply, demand []float64) *flow {
	nodes := a.Rows + a.Cols
	f := arena.Put(a.Memory, flow{ctx: ctx, a: a, supply: supply, demand: demand, free: none})
	f.first = f.list(a.Cols, none)
	f.shipments = arena.Slice[shipment](a.Memory, nodes)[:0]
	f.level = f.list(nodes, 0)
	f.cursor = f.list(nodes, 0)
	f.queue = f.list(nodes, 0)[:0]
	for f.layer() {
		f.rewind()
		for row := range a.Rows {
			for f.supply[row] > 0 && f.augment(int32(row)) {
				continue
			}
		}
	}
	return f
}

// list returns n copies of a value.
func (f *flow) list(n int, value int32) []int32 {
	list := arena.Slice[int32](f.a.Memory, n)
	for i := range list {
		list[i] = value
	}
	return list
}

// newShipment returns a free slot.
func (f *flow) newShipment() int32 {
	slot := f.free
	if slot != none {
		f.free = f.shipments[slot].next
		return slot
	}
	count := len(f.shipments)
	if count == cap(f.shipments) {
		f.shipments = append(arena.Slice[shipment](f.a.Memory, 2*count)[:0], f.shipments...)
	}
	f.shipments = f.shipments[:count+1]
	return int32(count)
}

func (f *flow) rewind() {
	clear(f.cursor[:f.a.Rows])
	copy(f.cursor[f.a.Rows:], f.first)
}

// layer numbers the nodes by distance, and reports whether it reached any demand.
func (f *flow) layer() (hasReached bool) {
	rows := int32(f.a.Rows)
	f.queue = f.queue[:0]
	for node := range f.level {
		f.level[node] = none
		if node < f.a.Rows && f.supply[node] > 0 {
			f.level[node] = 0
			f.queue = append(f.queue, int32(node))
		}
	}
	visit := func(node, level int32) {
		if f.level[node] == none {
			f.level[node] = level
			f.queue = append(f.queue, node)
		}
	}
	for at := 0; at < len(f.queue); at++ {
		if f.ctx.Err() != nil {
			return false
		}
		node := f.queue[at]
		if node < rows {
			f.cursor[node] = 0
			unseen := func() int32 { return f.neighbour(node, f.level, none, none) }
			for next := unseen(); next != none; next = unseen() {
				visit(next, f.level[node]+1)
			}
			continue
		}
		hasReached = hasReached || f.demand[node-rows] > 0
		for link := &f.first[node-rows]; *link != none; {
			s := &f.shipments[*link]
			if s.amount > 0 {
				visit(s.row, f.level[node]+1)
				link = &s.next
			} else {
				spent := *link
				*link = s.next
				s.next = f.free
				f.free = spent
			}
		}
	}
	return hasReached
}

// neighbour returns where the node's cursor points, after moving it past every move that is closed,
// or leads to a node whose mark is not in [low, high]. It returns none at the end.
func (f *flow) neighbour(node int32, marks []int32, low, high int32) int32 {
	rows, cursor := int32(f.a.Rows), &f.cursor[node]
	if node < rows {
		cols, values := f.a.Row(int(node))
		columns, areAllEntries := marks[rows:], !f.a.HasGaps()
		for e := int(*cursor); e < len(cols); e++ {
			isMarked := uint32(columns[cols[e]]-low) <= uint32(high-low)
			if isMarked && (areAllEntries || values[e] != f.a.Absent) {
				*cursor = int32(e)
				return rows + cols[e]
			}
		}
		*cursor = int32(len(cols))
		return none
	}
	for ; *cursor != none; *cursor = f.shipments[*cursor].next {
		s := f.shipments[*cursor]
		if s.amount > 0 && marks[s.row] >= low && marks[s.row] <= high {
			return s.row
		}
	}
	return none
}

// augment ships from a row along one path of rising levels, if there is one.
func (f *flow) augment(source int32) bool {
	rows, path := int32(f.a.Rows), f.queue[:1]
	path[0] = source
	for len(path) > 0 && f.ctx.Err() == nil {
		node := path[len(path)-1]
		if node >= rows && f.demand[node-rows] > 0 {
			f.ship(path)
			return true
		}
		next := f.neighbour(node, f.level, int32(len(path)), int32(len(path)))
		if next != none {
			path = append(path, next)
		} else {
			f.level[node] = none
			path = path[:len(path)-1]
		}
	}
	return false
}

// ship takes a path row, column, row, ..., column.
func (f *flow) ship(path []int32) {
	rows := int32(f.a.Rows)
	sink := path[len(path)-1] - rows
	amount := min(f.supply[path[0]], f.demand[sink])
	for at := 1; at < len(path)-1; at += 2 {
		amount = min(amount, f.shipments[f.cursor[path[at]]].amount)
	}
	f.supply[path[0]] -= amount
	f.demand[sink] -= amount
	for at := 1; at < len(path); at += 2 {
		if at < len(path)-1 {
			f.shipments[f.cursor[path[at]]].amount -= amount
		}
		slot := f.newShipment()
		column := path[at] - rows
		f.shipments[slot] = shipment{path[at-1], f.first[column], amount}
		f.first[column] = slot
	}
}
