package raking

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/indices"
)

// simplifier looks for a proof that people can read. To pool some categories of a margin is to ask only for the sum
// of their targets. It pools all that it can while the survey stays impossible, which it learns by raking it.
type simplifier struct {
	Survey
	options scaling.Options
	threads *linalg.Workspace // without an arena, so that the trials do not pile up
	named   [][]int           // the categories that are not pooled
	scores  table             // a proof in which each pool has one score
	budget  float64           // the work left, in codes read
}

// simplify returns scores for a survey without zeros that are as few and as round as it can find, in about twenty
// times the passes that the given proof took, or in a second or so.
func (s Survey) simplify(ctx context.Context, scores table, passes int, options scaling.Options) table {
	const leastBudget, trialIterations = 3e8, 100
	p := simplifier{Survey: s, scores: scores.clone()}
	p.options = scaling.Options{Tol: options.Tol, Threads: options.Threads, MaxIter: trialIterations}
	p.threads = linalg.NewWorkspace(options.Threads)
	p.budget = leastBudget + 20*s.work(passes)
	for _, targets := range s.Targets {
		p.named = append(p.named, indices.Range(len(targets)))
	}

	// Whole margins go first, since each makes all later trials cheaper.
	for m := range p.named {
		p.tryPooling(ctx, m, p.named[m])
	}
	for m, named := range p.named {
		if len(named) > 0 {
			p.poolHalves(ctx, m, p.leastFirst(m))
		}
	}
	p.round(ctx, slackOf(options))
	for _, list := range p.scores {
		shift(list, commonest(list))
	}
	return p.scores
}

// work counts the codes that some passes read, with an allowance for what each costs besides.
func (s Survey) work(passes int) float64 {
	const overhead = 1000
	return float64(passes+1) * (float64(len(s.Weights))*float64(len(s.Codes)) + overhead)
}

// leastFirst orders a margin's categories by how far their scores are from the median.
func (p *simplifier) leastFirst(m int) []int {
	scores := p.scores[m]
	median := slices.Sorted(slices.Values(scores))[len(scores)/2]
	return slices.SortedStableFunc(slices.Values(p.named[m]), func(a, b int) int {
		return cmp.Compare(math.Abs(scores[a]-median), math.Abs(scores[b]-median))
	})
}

// poolHalves pools what it can of categories that cannot all be pooled.
func (p *simplifier) poolHalves(ctx context.Context, m int, categories []int) {
	if len(categories) < 2 {
		return
	}
	middle := len(categories) / 2
	for _, half := range [][]int{categories[:middle], categories[middle:]} {
		isPooled := p.tryPooling(ctx, m, half)
		if !isPooled {
			p.poolHalves(ctx, m, half)
		}
	}
}

// tryPooling adds the categories to their margin's pool, if a proof is left.
func (p *simplifier) tryPooling(ctx context.Context, m int, categories []int) bool {
	if p.budget < 0 || ctx.Err() != nil {
		return false
	}
	isLeaving := make([]bool, len(p.Targets[m]))
	for _, c := range categories {
		isLeaving[c] = true
	}
	named := slices.Clone(p.named)
	named[m] = slices.DeleteFunc(slices.Clone(named[m]), func(c int) bool { return isLeaving[c] })

	pooled, places := p.pool(named)
	report, scores, _ := pose(pooled, p.threads).fit(ctx, p.options)
	p.budget -= p.work(1) + pooled.work(report.Passes)
	if report.Status != scaling.NotScalable {
		return false
	}
	p.named = named
	p.scores = unpool(scores, places)
	return true
}

// pool returns the survey in which each margin's unnamed categories are one, and the place of each category in it.
// Only the pattern decides whether weights exist, so its records weigh the same.
func (s Survey) pool(named [][]int) (pooled Survey, places [][]int32) {
	for m, categories := range named {
		place := slices.Repeat([]int32{int32(len(categories))}, len(s.Targets[m]))
		for at, c := range categories {
			place[c] = int32(at)
		}
		targets := make([]float64, min(len(categories)+1, len(place)))
		for c, target := range s.Targets[m] {
			targets[place[c]] += target
		}
		places = append(places, place)
		pooled.Targets = append(pooled.Targets, targets)
	}
	records := s.representatives(places, pooled.Targets)
	pooled.Weights = slices.Repeat([]float64{1}, len(records))
	for m, codes := range s.Codes {
		placed := make([]int32, len(records))
		for at, i := range records {
			placed[at] = places[m][codes[i]]
		}
		pooled.Codes = append(pooled.Codes, placed)
	}
	return pooled, places
}

// representatives returns one record for each combination of places, or all records if there are too many to list.
func (s Survey) representatives(places [][]int32, targets [][]float64) (records []int) {
	combinations := 1.0
	for _, list := range targets {
		combinations *= float64(len(list))
	}
	if combinations > 8*float64(len(s.Weights)) {
		return indices.Range(len(s.Weights))
	}
	isSeen := make([]bool, int(combinations))
	for i := range s.Weights {
		combination := 0
		for m, codes := range s.Codes {
			combination = combination*len(targets[m]) + int(places[m][codes[i]])
		}
		if !isSeen[combination] {
			isSeen[combination] = true
			records = append(records, i)
		}
	}
	return records
}

func unpool(pooled table, places [][]int32) table {
	scores := make(table, len(places))
	for m, place := range places {
		for _, at := range place {
			scores[m] = append(scores[m], pooled[m][at])
		}
	}
	return scores
}

// round replaces the scores by the smallest whole numbers, in about their proportions, that are still a proof.
func (p *simplifier) round(ctx context.Context, slack float64) {
	pooled, places := p.pool(p.named)
	exact := pooled.zeros(nil)
	for m, place := range places {
		for c, at := range place {
			exact[m][at] = p.scores[m][c]
		}
	}
	for m := range exact {
		pooled.tighten(exact, m)
	}
	spread := 0.0
	for _, list := range exact {
		shift(list, slices.Min(list))
		spread = max(spread, slices.Max(list))
	}

	for top := 1.0; top < 1<<40 && ctx.Err() == nil; top = math.Ceil(1.4 * top) {
		for _, offset := range []float64{0.5, 0.25, 0.75} {
			scores := exact.floored(top/spread, offset)
			for m := range scores {
				pooled.tighten(scores, m)
			}
			if pooled.prove(scores, slack) != nil {
				p.scores = unpool(scores, places)
				return
			}
		}
	}
}

// floored returns ⌊scale·v + offset⌋ for each number v.
func (t table) floored(scale, offset float64) table {
	whole := t.clone()
	for _, list := range whole {
		for c, v := range list {
			list[c] = math.Floor(scale*v + offset)
		}
	}
	return whole
}

// commonest returns the number that a list holds most often, and the least of several.
func commonest(list []float64) float64 {
	sorted := slices.Sorted(slices.Values(list))
	best, longest := 0, 0
	first := 0
	for i, v := range sorted {
		if v != sorted[first] {
			first = i
		}
		if i-first > longest {
			best, longest = first, i-first
		}
	}
	return sorted[best]
}
