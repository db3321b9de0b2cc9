package store

// Growing collects items of unknown number in blocks. Unlike append it never
// copies while it grows, so a refused input has cost no more memory than its size.
type Growing[T float64 | int32] struct {
	full   [][]T
	last   []T
	inFull int
}

// Len is the number of items.
func (g *Growing[T]) Len() int { return g.inFull + len(g.last) }

// Add appends an item.
func (g *Growing[T]) Add(v T) {
	if len(g.last) == cap(g.last) {
		g.grow()
	}
	g.last = append(g.last, v)
}

func (g *Growing[T]) grow() {
	const smallest, largest = 64, 1 << 17
	if len(g.last) > 0 {
		g.full = append(g.full, g.last)
		g.inFull += len(g.last)
	}
	g.last = make([]T, 0, min(max(smallest, g.inFull), largest))
}

// Take returns all the items and empties g.
func (g *Growing[T]) Take() []T {
	all := g.last
	if len(g.full) > 0 {
		all = make([]T, 0, g.Len())
		for _, block := range g.full {
			all = append(all, block...)
		}
		all = append(all, g.last...)
	}
	*g = Growing[T]{}
	return all
}

// Reserve makes room for count items in one piece. It comes before the first of them.
func (g *Growing[T]) Reserve(count int) { g.last = make([]T, 0, count) }
