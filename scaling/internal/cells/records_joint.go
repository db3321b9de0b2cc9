package cells

import (
	"iter"

	"github.com/opscale/opscale/internal/arena"
)

// mostJointEntries keeps a joint's tables in the processor's nearest caches.
const mostJointEntries = 1 << 12

// joint is the cross table of some consecutive margins. Its sums are all that a step on any of them needs.
type joint struct {
	first   int // the index of margins[0] among all
	margins []*Margin
	strides []int     // an entry's index is Σ category·stride
	given   [][]int32 // each record's category, for each of the margins
	codes   []int32   // each record's entry

	sums    []float64 // of the scaled records
	changes []float64 // of those sums, in a Hessian product
	table   []float64 // what the next reading of the records applies to them
	steps   []float64 // one margin's
}

// join puts the margins into joints that have far fewer entries than there are records.
func join(margins []*Margin, codes [][]int32, memory *arena.Arena) []*joint {
	most := min(mostJointEntries, len(codes[0])/16)
	joints := arena.Slice[*joint](memory, len(margins))[:0]
	for first := 0; first < len(margins); {
		entries := len(margins[first].Targets)
		end := first + 1
		for end < len(margins) && len(margins[end].Targets) <= most/entries {
			entries *= len(margins[end].Targets)
			end++
		}
		joints = append(joints, newJoint(first, margins[first:end], codes[first:end], memory))
		first = end
	}
	return joints
}

// newJoint leaves the sums, the changes and the codes to be set.
func newJoint(first int, margins []*Margin, codes [][]int32, memory *arena.Arena) *joint {
	j := arena.Put(memory, joint{first: first, margins: margins, given: codes})
	j.strides = arena.Slice[int](memory, len(margins))
	entries := 1
	for m, margin := range margins {
		j.strides[m] = entries
		entries *= len(margin.Targets)
	}
	j.table = memory.Floats(entries)
	j.steps = memory.Floats(entries)
	return j
}

// encode finds each record's entry.
func (j *joint) encode(records *Bands, memory *arena.Arena) {
	if len(j.margins) == 1 {
		j.codes = j.given[0]
		return
	}
	j.codes = arena.Slice[int32](memory, len(j.given[0]))
	records.Each(nil, (*encoding)(j))
}

type encoding joint

func (j *encoding) Visit(first, end int, _ []float64) {
	joined := j.codes[first:end]
	for m, stride := range j.strides {
		for i, c := range j.given[m][first:end] {
			joined[i] += c * int32(stride)
		}
	}
}

// entries yields each entry's index, with its category in margin m.
func (j *joint) entries(m int) iter.Seq2[int, int] {
	return func(yield func(entry, category int) bool) {
		stride, categories := j.strides[m], len(j.margins[m].Targets)
		category, left := 0, stride
		for entry := range j.sums {
			if !yield(entry, category) {
				return
			}
			left--
			if left == 0 {
				left = stride
				category++
			}
			if category == categories {
				category = 0
			}
		}
	}
}

// collapse sets dst to margin m of a table.
func (j *joint) collapse(dst, table []float64, m int) {
	clear(dst)
	for entry, c := range j.entries(m) {
		dst[c] += table[entry]
	}
}

func (j *joint) setRatios(m int) {
	margin := j.margins[m]
	j.collapse(margin.Ratios, j.sums, m)
	for c, target := range margin.Targets {
		margin.Ratios[c] /= target
	}
}

// sweep updates its margins among the first count of all, from the last down. The table gets the steps' product.
func (j *joint) sweep(count int, omega float64) {
	j.fillTable(1)
	for m := min(len(j.margins), count-j.first) - 1; m >= 0; m-- {
		margin := j.margins[m]
		j.setRatios(m)
		copy(j.steps, margin.Scales)
		margin.Update(omega)
		for c, scale := range margin.Scales {
			j.steps[c] = scale / j.steps[c]
		}
		for entry, c := range j.entries(m) {
			j.sums[entry] *= j.steps[c]
			j.table[entry] *= j.steps[c]
		}
	}
}

// tabulateScales gives each entry of the table the product of its categories' scales.
func (j *joint) tabulateScales() {
	j.fillTable(1)
	for m, margin := range j.margins {
		for entry, c := range j.entries(m) {
			j.table[entry] *= margin.Scales[c]
		}
	}
}

// tabulateMoves gives each entry of the table the sum of its categories' moves.
func (j *joint) tabulateMoves(moves [][]float64) {
	j.fillTable(0)
	for m := range j.margins {
		for entry, c := range j.entries(m) {
			j.table[entry] += moves[m][c]
		}
	}
}

func (j *joint) fillTable(v float64) {
	for entry := range j.table {
		j.table[entry] = v
	}
}
