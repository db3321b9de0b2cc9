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

// take returns n zeroed items.
func (p *pool[T]) take(n int) []T {
	piece, isNew := p.cut(n)
	if !isNew {
		clear(piece)
	}
	return piece
}

// cut returns n items from the first block that has room. Unless they are new, they are as their last user left them.
func (p *pool[T]) cut(n int) (piece []T, isNew bool) {
	for i := p.full; i < len(p.blocks); i++ {
		b := &p.blocks[i]
		end := b.used + n
		if end > len(b.items) {
			continue
		}
		piece = b.items[b.used:end:end]
		b.used = end
		if i == p.full && end == len(b.items) {
			p.full++
		}
		return piece, false
	}
	piece = make([]T, n)
	p.blocks = append(p.blocks, block[T]{piece, n})
	p.hasGrown = true
	return piece, true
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
