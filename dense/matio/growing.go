package matio

// growing collects items of unknown number in blocks. Unlike append it never
// copies while it grows, so a refused input has cost no more memory than its size.
type growing[T float64 | int32] struct {
	full   [][]T
	last   []T
	inFull int
}

func (g *growing[T]) len() int { return g.inFull + len(g.last) }

func (g *growing[T]) add(v T) {
	if len(g.last) == cap(g.last) {
		g.grow()
	}
	g.last = append(g.last, v)
}

func (g *growing[T]) grow() {
	const smallest, largest = 64, 1 << 17
	if len(g.last) > 0 {
		g.full, g.inFull = append(g.full, g.last), g.len()
	}
	g.last = make([]T, 0, min(max(smallest, g.inFull), largest))
}

// take returns all the items and empties g.
func (g *growing[T]) take() []T {
	all := g.last
	if len(g.full) > 0 {
		all = make([]T, 0, g.len())
		for _, block := range g.full {
			all = append(all, block...)
		}
		all = append(all, g.last...)
	}
	*g = growing[T]{}
	return all
}
