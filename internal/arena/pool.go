package arena

import "slices"

// pool cuts pieces from blocks of one type.
type pool[T any] struct {
	blocks   []block[T]
	full     int // the blocks before this one have no room
	hasGrown bool
}

type block[T any] struct {
	items []T
	used  int
}

// take returns n zeroed items from the first block that has room.
func (p *pool[T]) take(n int) []T {
	for p.full < len(p.blocks) && p.blocks[p.full].used == len(p.blocks[p.full].items) {
		p.full++
	}
	for i := p.full; i < len(p.blocks); i++ {
		b := &p.blocks[i]
		end := b.used + n
		if end <= len(b.items) {
			piece := b.items[b.used:end:end]
			b.used = end
			clear(piece)
			return piece
		}
	}
	items := make([]T, n)
	p.blocks = append(p.blocks, block[T]{items, n})
	p.hasGrown = true
	return items
}

// reset drops the blocks that a solve had no use for, although it needed more. Else growing inputs would pile them up.
func (p *pool[T]) reset() {
	if p.hasGrown {
		p.blocks = slices.DeleteFunc(p.blocks, func(b block[T]) bool { return b.used == 0 })
	}
	for i := range p.blocks {
		p.blocks[i].used = 0
	}
	p.full = 0
	p.hasGrown = false
}
