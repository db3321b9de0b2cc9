package linalg

import (
	"context"
	"math/bits"
	"runtime"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
)

// Workspace holds scratch memory and a thread budget. It grows to fit the work
// it is given, so a repeated call on one thread allocates nothing. Only one
// goroutine may use it at a time. The zero value uses all cores.
type Workspace struct {
	arenaSlot //nolint:unused // package arena reaches it through a promoted method
	threads   int
	kernel    kernel.Set
	tuning    tuning
	crew      *crew
	ctx       context.Context // nil unless from WithContext

	packedA, packedB, partialSums, factor, rotated, norms, reflectors scratch
	order                                                             []int
}

type arenaSlot = arena.Slot //nolint:unused // the alias keeps the field unexported

// tuning holds the sizes at which routines change their method. Tests shrink
// them, so that small matrices cross every edge.
type tuning struct {
	depth         int // terms of a sum taken in one pass over C
	packedEntries int // of B in one block: half of a 1 MB second-level cache
	deepTerms     int // in each fixed part of a long sum
	leafRows      int // handled one at a time, at the end of a recursion
	parallelWork  int // multiply-adds that repay waking another thread
}

var defaultTuning = tuning{depth: 256, packedEntries: 1 << 16, deepTerms: 1 << 14, leafRows: 8, parallelWork: 1 << 20}

// NewWorkspace returns a workspace that uses at most the given number of
// threads, or all cores if that is 0 or less.
func NewWorkspace(threads int) *Workspace {
	w := &Workspace{}
	w.setDefaults()
	if threads > 0 {
		w.threads = threads
	}
	return w
}

// ready gives a zero workspace its defaults. Every way into the package calls it
// before reading threads, kernel or tuning.
func (w *Workspace) ready() {
	if w.threads == 0 {
		w.setDefaults()
	}
}

// setDefaults stays out of line so that ready, which every product calls, is small enough to inline.
//
//go:noinline
func (w *Workspace) setDefaults() {
	w.threads = runtime.GOMAXPROCS(0)
	w.kernel = kernel.Preferred()
	w.tuning = defaultTuning
}

// Threads returns the most threads that w uses.
func (w *Workspace) Threads() int {
	w.ready()
	return w.threads
}

// Kernel names the inner loops in use, such as "avx512", "avx2", "neon" or "go". The
// environment variable OPSCALE_KERNEL selects one other than the fastest.
func Kernel() string { return kernel.Preferred().String() }

// scratch is a buffer that only grows. Its contents are left over from its last use.
type scratch []float64

func (s *scratch) take(n int) []float64 {
	if cap(*s) < n {
		// The allocator starts powers of two, and all large blocks, on a cache line.
		*s = make([]float64, max(n, min(1<<bits.Len(uint(n-1)), 1<<13)))
	}
	return (*s)[:n]
}

// matrix pads rows to an odd number of cache lines, so that a column spreads
// over all sets of the cache.
func (s *scratch) matrix(rows, cols int) dense.Matrix {
	stride := ((cols+7)/8 | 1) * 8
	return dense.Matrix{Rows: rows, Cols: cols, Stride: stride, Data: s.take(rows * stride)}
}
