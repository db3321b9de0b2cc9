package linalg

import (
	"math/bits"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg/internal/kernel"
)

// Workspace holds scratch memory and a thread budget. It grows to fit the work
// it is given, so a repeated call on one thread allocates nothing. Only one
// goroutine may use it at a time.
type Workspace struct {
	threads int
	kernel  kernel.Set
	tuning  tuning
	workers []*Workspace // single-threaded, for Each

	packedA, packedB, partialSums, factor, rotated, norms, reflectors scratch
	order                                                             []int
}

// tuning holds the sizes at which routines change their method. Tests shrink
// them, so that small matrices cross every edge.
type tuning struct {
	depth         int // terms of a sum taken in one pass over C
	packedEntries int // of B in one block: half of a 1 MB second-level cache
	deepTerms     int // in each fixed part of a long sum
	leafRows      int // handled one at a time, at the end of a recursion
	parallelWork  int // multiply-adds that repay waking another thread
}

var defaultTuning = tuning{depth: 256, packedEntries: 1 << 16, deepTerms: 1 << 14, leafRows: 8, parallelWork: 1 << 22}

// NewWorkspace returns a workspace that uses at most the given number of
// threads, or all cores if that is 0 or less.
func NewWorkspace(threads int) *Workspace {
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	return &Workspace{threads: threads, kernel: kernel.Preferred(), tuning: defaultTuning}
}

// Threads returns the most threads that w uses.
func (w *Workspace) Threads() int { return w.threads }

// Kernel names the inner loops in use, such as "avx512", "avx2", "neon" or "go". The
// environment variable OPSCALE_KERNEL selects one other than the fastest.
func Kernel() string { return kernel.Preferred().String() }

// Each runs do for the tasks 0..tasks−1 on w's threads, and waits for them.
// Each call gets its thread's number, below Threads, and a single-threaded
// workspace that no concurrent call shares.
func (w *Workspace) Each(tasks int, do func(task, thread int, w *Workspace)) {
	threads := min(w.threads, tasks)
	for len(w.workers) < threads {
		w.workers = append(w.workers, &Workspace{threads: 1, kernel: w.kernel, tuning: w.tuning})
	}
	var next atomic.Int64
	var running sync.WaitGroup
	work := func(thread int) {
		defer running.Done()
		for task := int(next.Add(1) - 1); task < tasks; task = int(next.Add(1) - 1) {
			do(task, thread, w.workers[thread])
		}
	}
	running.Add(threads)
	for thread := 1; thread < threads; thread++ {
		go work(thread)
	}
	if threads > 0 {
		work(0)
	}
	running.Wait()
}

// threadsFor returns how many threads an m x n x k product can keep busy.
func (w *Workspace) threadsFor(m, n, k int) int {
	if w.threads == 1 {
		return 1
	}
	return int(max(1, min(int64(w.threads), int64(m)*int64(n)*int64(k)/int64(w.tuning.parallelWork))))
}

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
