package raking

import (
	"math"
	"slices"

	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// Proof gives each category a score, and each record the sum of its categories' scores. No record that starts with
// a positive weight scores over Most. So the weighted mean of the scores cannot, yet the targets make it Mean.
type Proof struct {
	Scores     [][]float64
	Most, Mean float64
}

// table has a number for each category of each margin.
type table [][]float64

func (t table) clone() table {
	duplicate := make(table, len(t))
	for m, list := range t {
		duplicate[m] = slices.Clone(list)
	}
	return duplicate
}

func (s Survey) zeros(memory *arena.Arena) table {
	zeros := arena.Slice[[]float64](memory, len(s.Targets))
	for m, targets := range s.Targets {
		zeros[m] = memory.Floats(len(targets))
	}
	return zeros
}

func (s Survey) score(scores table, record int) (sum float64) {
	for m, codes := range s.Codes {
		sum += scores[m][codes[record]]
	}
	return sum
}

// slackOf keeps rounded targets from being refuted. It is well below the tolerance, since
// the solver may not reach that on targets that are off by a little less.
func slackOf(options scaling.Options) float64 { return ending.Tolerance(options) / 8 }

// prove returns the proof that the scores make, or nil. It must survive
// its own rounding, and a change of each target by the relative slack.
func (s Survey) prove(scores table, slack float64) *Proof {
	most := math.Inf(-1)
	for i, weight := range s.Weights {
		if weight > 0 {
			most = max(most, s.score(scores, i))
		}
	}
	if math.IsInf(most, -1) { // there is no record, so any bound holds
		most = 0
	}

	total := cells.Total(s.Targets[0])
	var mean precise.Double
	size := math.Abs(most)
	for m, targets := range s.Targets {
		for c, target := range targets {
			mean.AddProduct(scores[m][c], target/total)
			size += math.Abs(scores[m][c]) * (target / total)
		}
	}
	doubt := (slack+4*precise.Epsilon)*size + scores.rounding()
	isProof := mean.Value()-most > doubt
	if !isProof {
		return nil
	}
	return &Proof{Scores: scores, Most: most, Mean: mean.Value()}
}

// rounding bounds the error of a record's score. Small whole numbers add exactly.
func (t table) rounding() float64 {
	size := 0.0
	areWhole := true
	for _, list := range t {
		largest := 0.0
		for _, v := range list {
			largest = max(largest, math.Abs(v))
			areWhole = areWhole && v == math.Trunc(v)
		}
		size += largest
	}
	if areWhole && size < 1<<53 {
		return 0
	}
	return float64(len(t)) * precise.Epsilon * size
}

// gain is the mean score that the targets ask for.
func (s Survey) gain(scores table) (mean float64) {
	total := cells.Total(s.Targets[0])
	for m, targets := range s.Targets {
		for c, target := range targets {
			mean += scores[m][c] * (target / total)
		}
	}
	return mean
}

// tighten gives a margin the highest scores under which no record scores over 0. An empty category gets +Inf.
func (s Survey) tighten(scores table, margin int) {
	highest := scores[margin]
	for c := range highest {
		highest[c] = math.Inf(1)
	}
	for i, c := range s.Codes[margin] {
		var others float64
		for m, codes := range s.Codes {
			if m != margin {
				others += scores[m][codes[i]]
			}
		}
		highest[c] = min(highest[c], -others)
	}
}

// centre gives the score 0 to each margin's largest category. A shift of one margin changes nothing in a proof.
func (s Survey) centre(scores table) {
	for m, targets := range s.Targets {
		shift(scores[m], scores[m][slices.Index(targets, slices.Max(targets))])
	}
}

func shift(scores []float64, origin float64) {
	for c := range scores {
		scores[c] -= origin
	}
}

// proveWhole is prove for the whole survey, given scores for the live one.
func (p *posed) proveWhole(liveScores table, slack float64) *Proof {
	return p.whole.prove(p.whole.extend(liveScores, p.kept), slack)
}

// extend turns scores for the live survey into scores for s. A target of 0 costs the
// proof nothing, so its category scores as low as its records need.
func (s Survey) extend(liveScores table, kept [][]int) table {
	scores := s.zeros(nil)
	for m, categories := range kept {
		for at, c := range categories {
			scores[m][c] = liveScores[m][at]
		}
	}
	most := math.Inf(-1)
	for i, weight := range s.Weights {
		if weight > 0 && s.marginOfZero(i) < 0 {
			most = max(most, s.score(scores, i))
		}
	}
	if math.IsInf(most, -1) {
		most = 0
	}
	for i, weight := range s.Weights {
		m := s.marginOfZero(i)
		if weight > 0 && m >= 0 {
			scores[m][s.Codes[m][i]] -= max(0, s.score(scores, i)-most)
		}
	}
	return scores
}

// proveEmpty returns the proof for a category that has a positive target and no live record, or nil.
func (p *posed) proveEmpty() *Proof {
	live := &p.live
	for m, codes := range live.Codes {
		empty := firstUnused(codes, len(live.Targets[m]), p.memory)
		if empty < 0 {
			continue
		}
		// No live record scores, and extend keeps the others at 0. That needs no rounding, and no slack.
		scores := live.zeros(nil)
		scores[m][empty] = 1
		mean := live.Targets[m][empty] / cells.Total(p.whole.Targets[0])
		return &Proof{Scores: p.whole.extend(scores, p.kept), Mean: mean}
	}
	return nil
}

// firstUnused returns the first of the categories that no code names, or −1.
func firstUnused(codes []int32, categories int, memory *arena.Arena) int {
	isUsed := arena.Slice[bool](memory, categories)
	left := categories
	for _, c := range codes {
		if !isUsed[c] {
			isUsed[c] = true
			left--
		}
		if left == 0 {
			return -1
		}
	}
	return slices.Index(isUsed, false)
}
