package cells

import (
	"math"

	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
)

// Records are cells in a list, such as the respondents of a survey. They are read once for each
// [joint] of margins, and not once for each margin.
type Records struct {
	weights []float64
	codes   [][]int32
	margins []*Margin
	joints  []*joint
	bands   *Bands
	memory  *arena.Arena

	working []float64 // the weights, with the exponents absorbed; the weights themselves until a Rebuild
	scaled  []float64 // the working copy times the scales
	moves   [][]float64

	sums, changes []float64 // those of all joints, end to end

	// The arguments of a walk.
	summed  []*joint
	stepped *joint
}

// NewRecords returns cells that are ready for a sweep, in the arena that the threads carry. Record i
// has the positive number weights[i], and is in the category codes[m][i] of margins[m].
func NewRecords(weights []float64, codes [][]int32, margins []*Margin, threads *linalg.Workspace) *Records {
	memory := arena.Of(threads)
	r := arena.Put(memory, Records{weights: weights, codes: codes, margins: margins, memory: memory, working: weights})
	r.scaled = memory.Floats(len(weights))
	r.moves = arena.Slice[[]float64](memory, len(margins))
	for m, margin := range margins {
		r.moves[m] = memory.Floats(len(margin.Targets))
	}
	r.joints = join(margins, codes, memory)
	r.shareSums()

	// A band must repay its thread, and the adding of its sums.
	const leastRecords, leastPerSum, mostBands = 1 << 15, 16, 32
	count := min(len(weights)/leastRecords, len(weights)/len(r.sums)/leastPerSum, mostBands)
	r.bands = NewBands(len(weights), count, len(r.sums), threads)
	for _, j := range r.joints {
		j.encode(r.bands, memory)
	}
	r.measure()
	return r
}

// shareSums gives each joint its part of sums and of changes.
func (r *Records) shareSums() {
	size := 0
	for _, j := range r.joints {
		size += len(j.table)
	}
	r.sums = r.memory.Floats(size)
	r.changes = r.memory.Floats(size)
	start := 0
	for _, j := range r.joints {
		end := start + len(j.table)
		j.sums, j.changes = r.sums[start:end], r.changes[start:end]
		start = end
	}
}

// Margins implements [Cells].
func (r *Records) Margins() []*Margin { return r.margins }

// Sweep implements [Cells].
func (r *Records) Sweep(count int, omega float64) {
	if count < 2 {
		r.measure()
	}
	if count == 0 {
		return
	}
	var previous *joint
	for at := len(r.joints) - 1; at >= 0; at-- {
		j := r.joints[at]
		if j.first >= count {
			continue
		}
		if previous != nil {
			r.carry(previous, at)
		}
		j.sweep(count, omega)
		previous = j
	}
	r.measure()
}

// carry applies one joint's steps to the records, and sums them for the next joint.
func (r *Records) carry(from *joint, to int) {
	r.stepped = from
	r.summed = r.joints[to : to+1]
	r.bands.Each(r.joints[to].sums, (*carrying)(r))
}

// measure sets all the ratios. It scales the working copy afresh, so the steps leave no rounding behind.
func (r *Records) measure() {
	for _, j := range r.joints {
		j.tabulateScales()
	}
	r.summed = r.joints
	r.bands.Each(r.sums, (*measuring)(r))
	for _, j := range r.joints {
		for m := range j.margins {
			j.setRatios(m)
		}
	}
}

// Hessian implements [Cells]. It reads the records twice: for the first margin's mean moves, and for the changes.
func (r *Records) Hessian(dst, z []float64) {
	clear(r.moves[0])
	for m, margin := range r.margins[1:] {
		for c, target := range margin.Targets {
			r.moves[m+1][c] = z[c] / math.Sqrt(target)
		}
		z = z[len(margin.Targets):]
	}
	r.sumChanges(r.joints[0].changes, r.joints[:1])

	exact, means := r.margins[0], r.moves[0]
	r.joints[0].collapse(means, r.joints[0].changes, 0)
	for c, target := range exact.Targets {
		means[c] /= -target * exact.Ratios[c]
	}
	r.sumChanges(r.changes, r.joints)

	for _, j := range r.joints {
		for m, margin := range j.margins {
			if margin == exact {
				continue
			}
			j.collapse(dst[:len(margin.Targets)], j.changes, m)
			for c, target := range margin.Targets {
				dst[c] /= math.Sqrt(target)
			}
			dst = dst[len(margin.Targets):]
		}
	}
}

// sumChanges sets these joints' changes to the sums of each scaled record times its move.
func (r *Records) sumChanges(changes []float64, joints []*joint) {
	for _, j := range r.joints {
		j.tabulateMoves(r.moves[j.first:])
	}
	r.summed = joints
	r.bands.Each(changes, (*changing)(r))
}

// Diagonal implements [Cells]. It leaves out what the first margin takes back.
func (r *Records) Diagonal(dst []float64) {
	for _, margin := range r.margins[1:] {
		dst = dst[copy(dst, margin.Ratios):]
	}
}

// Peaks implements [Cells].
func (r *Records) Peaks(dst []float64, margin int) {
	for _, other := range r.margins {
		other.potentials()
	}
	clear(r.margins[margin].logs)
	for c := range dst {
		dst[c] = math.Inf(-1)
	}
	for i, c := range r.codes[margin] {
		log := Log(r.weights[i])
		for m, codes := range r.codes {
			log += r.margins[m].logs[codes[i]]
		}
		dst[c] = max(dst[c], log)
	}
}

// Rebuild implements [Cells]. With scales of about 1, the working copy is about the scaled records.
func (r *Records) Rebuild() {
	if &r.working[0] == &r.weights[0] {
		r.working = r.memory.Floats(len(r.weights))
	}
	clear(r.working)
	for m, margin := range r.margins {
		margin.Rebase(func(float64) float64 { return 0 })
		addByCode(r.working, margin.Exponents, r.codes[m])
	}
	for i, exponent := range r.working {
		r.working[i] = ldexp(r.weights[i], exponent)
	}
	r.measure()
}
