package linalg

import (
	"runtime"
	"sync/atomic"
	"time"
)

// linger is how long an idle thread polls before it sleeps or exits. Waking a
// thread can take 100 µs, as long as half a sweep of a mid-sized problem, so one
// that has just had work waits for the next.
const linger = 200 * time.Microsecond

// crew is a workspace's other threads. Their goroutines end by themselves.
type crew struct {
	job     atomic.Pointer[job]
	members []*member
}

type member struct {
	Workspace
	isRunning atomic.Bool
}

type job struct {
	do       func(task, thread int, w *Workspace)
	threads  int
	isTaken  []atomic.Bool
	left     atomic.Int64
	finished chan struct{}
}

// Each runs do for the tasks 0..tasks−1 on w's threads, and waits for them.
// Each call gets its thread's number, below Threads, and a single-threaded
// workspace that no concurrent call shares.
func (w *Workspace) Each(tasks int, do func(task, thread int, w *Workspace)) {
	if tasks <= 0 {
		return
	}
	w.ready()
	if w.crew == nil {
		w.crew = &crew{}
	}
	c := w.crew
	j := &job{
		do:       do,
		threads:  min(w.threads, tasks),
		isTaken:  make([]atomic.Bool, tasks),
		finished: make(chan struct{}),
	}
	for len(c.members) < j.threads {
		c.members = append(c.members, &member{Workspace: Workspace{threads: 1, kernel: w.kernel, tuning: w.tuning}})
	}
	j.left.Store(int64(tasks))
	c.job.Store(j)
	for thread, m := range c.members[:j.threads] {
		if thread > 0 && !m.isRunning.Swap(true) {
			go c.help(thread, m)
		}
	}
	j.work(0, c.members[0])
	if !poll(func() bool { return j.left.Load() == 0 }) {
		<-j.finished
	}
	c.job.Store(nil)
}

func (c *crew) help(thread int, m *member) {
	defer m.isRunning.Store(false)
	var done, next *job
	for poll(func() bool { next = c.job.Load(); return next != nil && next != done }) {
		done = next
		if thread < next.threads {
			next.work(thread, m)
		}
	}
}

// work starts at the thread's own share, whose data its cache may still hold,
// then takes what the others have not reached.
func (j *job) work(thread int, m *member) {
	tasks := len(j.isTaken)
	for i := range tasks {
		task := (thread*(tasks/j.threads) + i) % tasks
		wasTaken := j.isTaken[task].Swap(true)
		if wasTaken {
			continue
		}
		j.do(task, thread, &m.Workspace)
		if j.left.Add(-1) == 0 {
			close(j.finished)
		}
	}
}

// poll reports whether isReady became true within the time to linger.
func poll(isReady func() bool) bool {
	const triesPerYield = 1000
	for start := time.Now(); time.Since(start) < linger; runtime.Gosched() {
		for range triesPerYield {
			if isReady() {
				return true
			}
		}
	}
	return false
}

// threadsFor returns how many threads an m x n x k product can keep busy.
func (w *Workspace) threadsFor(m, n, k int) int {
	if w.threads == 1 {
		return 1
	}
	work := int64(m) * int64(n) * int64(k)
	if work < 2*int64(w.tuning.parallelWork) {
		return 1
	}
	return int(min(int64(w.threads), work/int64(w.tuning.parallelWork)))
}
