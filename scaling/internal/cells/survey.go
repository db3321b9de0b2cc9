package cells

import (
	"context"
	"math"
	"sync"

	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
)

// Extent describes some of the stored numbers that are entries.
type Extent struct {
	Least, Greatest float64
	Entries         int
}

func noExtent() Extent { return Extent{Least: math.Inf(1), Greatest: math.Inf(-1)} }

func (e *Extent) include(other Extent) {
	e.Least = min(e.Least, other.Least)
	e.Greatest = max(e.Greatest, other.Greatest)
	e.Entries += other.Entries
}

// BadEntry is a stored number that is neither an entry nor absent.
type BadEntry struct {
	Row, Col int
	Value    float64
}

// Survey notes the extent and the empty lines, and returns the first bad entry. It stops when ctx ends.
func (a *Input) Survey(ctx context.Context) *BadEntry {
	a.Extent = noExtent()
	isUsed := arena.Slice[bool](a.Memory, a.Rows+a.Cols)
	a.IsUsed = [2][]bool{isUsed[:a.Rows], isUsed[a.Rows:]}
	s := arena.New[surveying](a.Memory)
	s.Input = a
	s.ctx = ctx
	marks := a.Memory.Floats(a.Cols)
	a.Bands.Each(marks, s)
	for j, mark := range marks {
		a.IsUsed[1][j] = mark > 0
	}
	return s.bad
}

// surveying marks the columns that have an entry in a band.
type surveying struct {
	*Input
	ctx  context.Context
	lock sync.Mutex // guards the input's extent, and bad
	bad  *BadEntry
}

func (s *surveying) Visit(first, end int, marks []float64) {
	if s.ctx.Err() != nil {
		return
	}
	var bad *BadEntry
	extent, isFull := s.surveyFull(first, end, marks)
	if !isFull {
		extent, bad = s.surveyRows(first, end, marks)
	}

	s.lock.Lock()
	defer s.lock.Unlock()
	s.include(extent)
	if bad != nil && (s.bad == nil || bad.Row < s.bad.Row) {
		s.bad = bad
	}
}

// surveyFull takes a band in one run, if it is dense and has nothing but entries.
func (s *surveying) surveyFull(first, end int, marks []float64) (extent Extent, isFull bool) {
	d, isDense := s.rows.(*denseRows)
	if !isDense || d.Stride != d.Cols {
		return extent, false
	}
	extent, isFull = s.extentOfAll(d.Data[first*d.Cols : end*d.Cols])
	if !isFull {
		return extent, false
	}
	for i := first; i < end; i++ {
		s.IsUsed[0][i] = true
	}
	for j := range marks {
		marks[j] = 1
	}
	return extent, true
}

func (s *surveying) surveyRows(first, end int, marks []float64) (Extent, *BadEntry) {
	extent := noExtent()
	for i := first; i < end && s.ctx.Err() == nil; i++ {
		before := extent.Entries
		bad := s.surveyRow(&extent, i, marks)
		if bad != nil {
			return extent, bad
		}
		s.IsUsed[0][i] = extent.Entries > before
	}
	return extent, nil
}

// surveyRow widens the extent by a row's entries.
func (a *Input) surveyRow(extent *Extent, i int, marks []float64) *BadEntry {
	cols, values := a.Row(i)
	own, areAllEntries := a.extentOfAll(values)
	if areAllEntries {
		extent.include(own)
		for _, j := range cols {
			marks[j] = 1
		}
		return nil
	}
	least, greatest, entries := extent.Least, extent.Greatest, 0
	for e, v := range values {
		if v == a.Absent {
			continue
		}
		isKnown := v >= least && v <= greatest
		if !isKnown {
			if !a.isEntry(v) {
				return &BadEntry{i, int(cols[e]), v}
			}
			least, greatest = min(least, v), max(greatest, v)
		}
		marks[cols[e]] = 1
		entries++
	}
	extent.include(Extent{least, greatest, entries})
	return nil
}

// extentOfAll returns the extent of the values, which holds only if all of them are entries.
func (a *Input) extentOfAll(values []float64) (extent Extent, areAllEntries bool) {
	least, greatest, sum := kernel.Preferred().Survey(values)
	return Extent{least, greatest, len(values)}, !math.IsNaN(sum) && a.isEntry(least) && a.isEntry(greatest)
}

// isEntry reports a stored number that is neither absent nor refused. Such numbers form an interval.
func (a *Input) isEntry(v float64) bool {
	if a.Reg != 0 {
		return math.Abs(v) <= math.MaxFloat64
	}
	return v > 0 && v <= math.MaxFloat64
}
