package cells

import (
	"math"

	"github.com/opscale/opscale/linalg"
)

// Records are cells in a list, such as the respondents of a survey. They are read once for each
// [joint] of margins, and not once for each margin.
type Records struct {
	weights []float64
	codes   [][]int32
	margins []*Margin
	joints  []*joint
	bands   *recordBands

	working []float64 // the weights, with the exponents absorbed; the weights themselves until a Rebuild
	scaled  []float64 // the working copy times the scales
	moves   [][]float64
}

// NewRecords returns cells that are ready for a sweep. Record i has the positive
// number weights[i], and is in the category codes[m][i] of margins[m].
func NewRecords(weights []float64, codes [][]int32, margins []*Margin, threads int) *Records {
	r := &Records{weights: weights, codes: codes, margins: margins, working: weights}
	r.scaled = make([]float64, len(weights))
	r.joints = join(margins, codes)
	r.bands = newRecordBands(len(weights), r.joints, linalg.NewWorkspace(threads))
	for _, margin := range margins {
		r.moves = append(r.moves, make([]float64, len(margin.Targets)))
	}
	r.measure()
	return r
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
	r.bands.sum(r.joints[to:to+1], sumsOf, func(first, end int, _ []float64) []float64 {
		scaled := r.scaled[first:end]
		multiplyByCode(scaled, scaled, from.table, from.codes[first:end])
		return scaled
	})
}

// measure sets all the ratios. It scales the working copy afresh, so the steps leave no rounding behind.
func (r *Records) measure() {
	for _, j := range r.joints {
		j.tabulateScales()
	}
	r.bands.sum(r.joints, sumsOf, func(first, end int, _ []float64) []float64 {
		scaled := r.scaled[first:end]
		source := r.working[first:end]
		for _, j := range r.joints {
			multiplyByCode(scaled, source, j.table, j.codes[first:end])
			source = scaled
		}
		return scaled
	})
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
	r.sumChanges(r.joints[:1])

	exact, means := r.margins[0], r.moves[0]
	r.joints[0].collapse(means, r.joints[0].changes, 0)
	for c, target := range exact.Targets {
		means[c] /= -target * exact.Ratios[c]
	}
	r.sumChanges(r.joints)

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
func (r *Records) sumChanges(joints []*joint) {
	for _, j := range r.joints {
		j.tabulateMoves(r.moves[j.first:])
	}
	r.bands.sum(joints, changesOf, func(first, end int, changes []float64) []float64 {
		clear(changes)
		for _, j := range r.joints {
			addByCode(changes, j.table, j.codes[first:end])
		}
		for i, scaled := range r.scaled[first:end] {
			changes[i] *= scaled
		}
		return changes
	})
}

// Diagonal implements [Cells]. It leaves out what the first margin takes back.
func (r *Records) Diagonal(dst []float64) {
	for _, margin := range r.margins[1:] {
		dst = dst[copy(dst, margin.Ratios):]
	}
}

// Peaks implements [Cells].
func (r *Records) Peaks(dst []float64, margin int) {
	potentials := make([][]float64, len(r.margins))
	for m, other := range r.margins {
		potentials[m] = make([]float64, len(other.Targets))
		if m == margin {
			continue
		}
		for c := range other.Targets {
			potentials[m][c] = other.Factor(c).Log()
		}
	}
	for c := range dst {
		dst[c] = math.Inf(-1)
	}
	for i, c := range r.codes[margin] {
		log := Log(r.weights[i])
		for m, codes := range r.codes {
			log += potentials[m][codes[i]]
		}
		dst[c] = max(dst[c], log)
	}
}

// Rebuild implements [Cells]. With scales of about 1, the working copy is about the scaled records.
func (r *Records) Rebuild() {
	if &r.working[0] == &r.weights[0] {
		r.working = make([]float64, len(r.weights))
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
