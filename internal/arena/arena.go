// Package arena lends memory to one solve after another. All that it hands out is zeroed, as from make, so
// a solve cannot tell used memory from new. A sequence of requests that is repeated allocates nothing.
//
// Nothing comes back before [Arena.Reset], so a loop must take its memory before it starts.
package arena

import "github.com/opscale/opscale/dense"

// Arena is for one goroutine at a time. Its zero value is ready, and a nil one takes everything from the heap.
type Arena struct {
	floats pool[float64]
	slab   []float64 // the rest of a piece of floats, from which short lists are cut
	gap    span      // addresses known to lie outside floats

	others []resetter // a pool for each other type
	// route has the pool that last served each request, by its number since the reset.
	route    [128]resetter
	requests uint
}

type resetter interface{ reset() }

// Reset takes back everything that was handed out.
func (a *Arena) Reset() {
	a.floats.reset()
	for _, p := range a.others {
		p.reset()
	}
	a.slab = nil
	a.requests = 0
}

// Floats is make([]float64, n).
func (a *Arena) Floats(n int) []float64 {
	const (
		line       = 8 // whole cache lines keep the vector loops aligned
		slabLength = 512
		shortList  = slabLength / 4
	)
	if a == nil || n == 0 {
		return make([]float64, n)
	}
	a.gap = span{}
	padded := (n + line - 1) &^ (line - 1)
	if padded > shortList {
		return a.floats.take(padded)[:n:n]
	}
	if padded > len(a.slab) {
		a.slab = a.floats.take(slabLength)
	}
	list := a.slab[:n:n]
	a.slab = a.slab[padded:]
	return list
}

// Repeat returns n copies of v.
func (a *Arena) Repeat(v float64, n int) []float64 {
	list := a.Floats(n)
	for i := range list {
		list[i] = v
	}
	return list
}

// Clone returns a copy of the numbers.
func (a *Arena) Clone(numbers []float64) []float64 {
	list := a.Floats(len(numbers))
	copy(list, numbers)
	return list
}

// Matrix is [dense.New].
func (a *Arena) Matrix(rows, cols int) dense.Matrix {
	return dense.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: a.Floats(rows * cols)}
}

// Identity is [dense.Identity].
func (a *Arena) Identity(n int) dense.Matrix {
	data := a.Floats(n * n)
	for i := range n {
		data[i*n+i] = 1
	}
	return dense.Matrix{Rows: n, Cols: n, Stride: n, Data: data}
}

// Slice is make([]T, n). For float64, use [Arena.Floats].
func Slice[T any](a *Arena, n int) []T {
	if a == nil || n == 0 {
		return make([]T, n)
	}
	return poolOf[T](a).take(n)
}

// New is new(T).
func New[T any](a *Arena) *T {
	var zero T
	place := placeFor[T](a)
	*place = zero
	return place
}

// Put returns a pointer to a copy of value.
func Put[T any](a *Arena, value T) *T {
	place := placeFor[T](a)
	*place = value
	return place
}

// placeFor returns room that the caller must overwrite.
func placeFor[T any](a *Arena) *T {
	if a == nil {
		return new(T)
	}
	piece, _ := poolOf[T](a).cut(1)
	return &piece[0]
}

// poolOf tries the route first, since a repeated solve asks for its types in the same order.
func poolOf[T any](a *Arena) *pool[T] {
	at := a.requests % uint(len(a.route))
	a.requests++
	p, isRight := a.route[at].(*pool[T])
	if !isRight {
		p = findPool[T](a)
		a.route[at] = p
	}
	return p
}

func findPool[T any](a *Arena) *pool[T] {
	for _, other := range a.others {
		if p, isRight := other.(*pool[T]); isRight {
			return p
		}
	}
	p := &pool[T]{}
	a.others = append(a.others, p)
	return p
}
