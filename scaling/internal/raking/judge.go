package raking

import (
	"math"

	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// judge forms the weights, and sums them as a user would. It shares nothing with the cells.
type judge struct {
	Survey
	kept    [][]int // the categories that have a factor; the others have 0
	threads *linalg.Workspace
	weights []float64      // the last answer
	factors [][]cells.Wide // and its factors
}

func newJudge(s Survey, kept [][]int, threads int) *judge {
	weights := make([]float64, len(s.Weights))
	return &judge{Survey: s, kept: kept, threads: linalg.NewWorkspace(threads), weights: weights}
}

// Evaluate is always precise: the weights are the answer as they are rounded, and their sums are compensated.
func (j *judge) Evaluate(ratios [][]float64, factors []*problem.Factor, _ bool) {
	j.factors = make([][]cells.Wide, len(factors))
	for m, f := range factors {
		for at := range f.Data {
			j.factors[m] = append(j.factors[m], cells.EntryOf(f, at))
		}
	}
	j.formWeights(factors)
	j.threads.Each(len(j.Targets), func(m, _ int, _ *linalg.Workspace) {
		sums := j.sums(m)
		for at, c := range j.kept[m] {
			ratios[m][at] = sums[c] / j.Targets[m][c]
		}
	})
	if len(j.Targets) == 1 { // the total stands in for a second margin
		ratios[1][0] = cells.Total(j.weights) / cells.Total(j.Targets[0])
	}
}

// Noise is a rounding for each factor of a weight.
func (j *judge) Noise(factors []*problem.Factor) float64 {
	return float64(len(factors)) * precise.Epsilon / 2
}

func (j *judge) formWeights(factors []*problem.Factor) {
	common := cells.Widen(j.unit(), 0) // goes with the first margin's factors
	if len(j.Targets) == 1 {
		common = common.Times(cells.EntryOf(factors[1], 0))
	}
	wide := make([][]cells.Wide, len(j.Targets))
	reach := 0.0 // bounds the exponent of any product of factors
	for m, targets := range j.Targets {
		wide[m] = make([]cells.Wide, len(targets))
		largest := 0.0
		for at, c := range j.kept[m] {
			wide[m][c] = cells.EntryOf(factors[m], at)
			if m == 0 {
				wide[m][c] = wide[m][c].Times(common)
			}
			largest = max(largest, math.Abs(wide[m][c].Exponent)+1)
		}
		reach += largest
	}
	if reach < 1000 {
		j.multiplyPlainly(wide)
	} else {
		j.multiplyWidely(wide)
	}
	for i, weight := range j.weights {
		if isFinite := weight <= math.MaxFloat64; !isFinite { // only far from a solution
			j.weights[i] = math.MaxFloat64
		}
	}
}

func (j *judge) multiplyPlainly(wide [][]cells.Wide) {
	plain := make(table, len(wide))
	for m, factors := range wide {
		for _, factor := range factors {
			plain[m] = append(plain[m], factor.Float())
		}
	}
	const perBlock = 1 << 12
	j.threads.Each((len(j.weights)-1)/perBlock+1, func(block, _ int, _ *linalg.Workspace) {
		first := block * perBlock
		weights := j.weights[first:min(first+perBlock, len(j.weights))]
		for i := range weights {
			weights[i] = 1
		}
		for m, factors := range plain {
			for i, c := range j.Codes[m][first:][:len(weights)] {
				weights[i] *= factors[c]
			}
		}
		for i, start := range j.Weights[first:][:len(weights)] {
			weights[i] *= start
		}
	})
}

func (j *judge) multiplyWidely(wide [][]cells.Wide) {
	for i, start := range j.Weights {
		weight := cells.Widen(start, 0)
		for m, codes := range j.Codes {
			weight = weight.Times(wide[m][codes[i]])
		}
		j.weights[i] = weight.Float()
	}
}

func (j *judge) sums(m int) []float64 {
	sums := make([]float64, len(j.Targets[m]))
	rests := make([]float64, len(sums))
	for i, c := range j.Codes[m] {
		sum, rest := precise.TwoSum(sums[c], j.weights[i])
		sums[c] = sum
		rests[c] += rest
	}
	for c, rest := range rests {
		sums[c] += rest
	}
	return sums
}
