package raking

import (
	"math"

	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// judge forms the weights of the whole survey, and sums them as a user would. It shares no number with the cells.
type judge struct {
	*posed
	weights []float64      // the last answer
	factors [][]cells.Wide // and its factors, as the solver has them

	// These have an entry for each category of the whole survey. One that is not live has the factor 0.
	wide               [][]cells.Wide
	plain, sums, rests table

	byRecord, byMargin *cells.Bands
}

func newJudge(p *posed) *judge {
	const recordsPerThread, mostBands = 1 << 15, 32
	whole, memory := &p.whole, p.memory
	j := arena.Put(memory, judge{posed: p, weights: memory.Floats(len(whole.Weights))})
	j.wide = arena.Slice[[]cells.Wide](memory, len(whole.Targets))
	for m, targets := range whole.Targets {
		j.wide[m] = arena.Slice[cells.Wide](memory, len(targets))
	}
	j.plain = whole.zeros(memory)
	j.sums = whole.zeros(memory)
	j.rests = whole.zeros(memory)
	bands := min(len(j.weights)/recordsPerThread, mostBands)
	j.byRecord = cells.NewBands(len(j.weights), bands, 0, p.threads)
	j.byMargin = cells.NewBands(len(whole.Targets), bands, 0, p.threads)
	return j
}

// Evaluate is always precise: the weights are the answer as they are rounded, and their sums are compensated.
func (j *judge) Evaluate(ratios [][]float64, factors []*problem.Factor, _ bool) {
	j.takeFactors(factors)
	reach := j.spreadFactors()
	if reach < 1000 {
		j.byRecord.Each(nil, (*plainProducts)(j))
	} else {
		j.byRecord.Each(nil, (*wideProducts)(j))
	}
	j.byMargin.Each(nil, (*marginSums)(j))
	for m, kept := range j.kept {
		for at, c := range kept {
			ratios[m][at] = j.sums[m][c] / j.whole.Targets[m][c]
		}
	}
	if len(j.kept) == 1 { // the total stands in for a second margin
		ratios[1][0] = cells.Total(j.weights) / cells.Total(j.whole.Targets[0])
	}
}

// Noise is a rounding for each factor of a weight.
func (j *judge) Noise(factors []*problem.Factor) float64 {
	return float64(len(factors)) * precise.Epsilon / 2
}

func (j *judge) takeFactors(factors []*problem.Factor) {
	if j.factors == nil {
		j.factors = arena.Slice[[]cells.Wide](j.memory, len(factors))
		for m, f := range factors {
			j.factors[m] = arena.Slice[cells.Wide](j.memory, len(f.Data))
		}
	}
	for m, f := range factors {
		for at := range f.Data {
			j.factors[m][at] = cells.EntryOf(f, at)
		}
	}
}

// spreadFactors sets wide and plain. It returns a bound on the exponent of any product of a record's factors.
func (j *judge) spreadFactors() (reach float64) {
	common := cells.Widen(j.live.unit(), 0) // goes with the first margin's factors
	if len(j.kept) == 1 {
		common = common.Times(j.factors[1][0])
	}
	for m, kept := range j.kept {
		largest := 0.0
		for at, c := range kept {
			factor := j.factors[m][at]
			if m == 0 {
				factor = factor.Times(common)
			}
			j.wide[m][c] = factor
			j.plain[m][c] = factor.Float()
			largest = max(largest, math.Abs(factor.Exponent)+1)
		}
		reach += largest
	}
	return reach
}

// The walks are views of the judge, so that running one allocates nothing.
type (
	plainProducts judge
	wideProducts  judge
	marginSums    judge
)

func (j *plainProducts) Visit(first, end int, _ []float64) {
	const perBlock = 1 << 12
	for ; first < end; first += perBlock {
		weights := j.weights[first:min(first+perBlock, end)]
		for i := range weights {
			weights[i] = 1
		}
		for m, factors := range j.plain {
			for i, c := range j.whole.Codes[m][first:][:len(weights)] {
				weights[i] *= factors[c]
			}
		}
		for i, start := range j.whole.Weights[first:][:len(weights)] {
			weights[i] = finite(weights[i] * start)
		}
	}
}

func (j *wideProducts) Visit(first, end int, _ []float64) {
	for i := first; i < end; i++ {
		weight := cells.Widen(j.whole.Weights[i], 0)
		for m, codes := range j.whole.Codes {
			weight = weight.Times(j.wide[m][codes[i]])
		}
		j.weights[i] = finite(weight.Float())
	}
}

// finite cuts a weight that has overflowed, as one can far from a solution.
func finite(weight float64) float64 {
	if weight <= math.MaxFloat64 {
		return weight
	}
	return math.MaxFloat64
}

func (j *marginSums) Visit(first, end int, _ []float64) {
	for m := first; m < end; m++ {
		sums, rests := j.sums[m], j.rests[m]
		clear(sums)
		clear(rests)
		for i, c := range j.whole.Codes[m] {
			sum, rest := precise.TwoSum(sums[c], j.weights[i])
			sums[c] = sum
			rests[c] += rest
		}
		for c, rest := range rests {
			sums[c] += rest
		}
	}
}
