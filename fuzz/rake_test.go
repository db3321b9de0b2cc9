package fuzz_test

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
)

// wholeSurvey has whole targets, so that exact arithmetic can judge it.
type wholeSurvey struct {
	margins []balance.Margin
	start   []float64
}

func exactly(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

// canWeigh reports whether weights of at least floor meet the margins, where a weight may be positive at all.
func (s wholeSurvey) canWeigh(floor float64) bool {
	var free []int
	for i, start := range s.start {
		hasZeroTarget := slices.ContainsFunc(s.margins, func(m balance.Margin) bool {
			return m.Targets[m.Codes[i]] == 0
		})
		if start > 0 && !hasZeroTarget {
			free = append(free, i)
		}
	}
	var equations [][]*big.Rat
	for _, margin := range s.margins {
		for c, target := range margin.Targets {
			var row []*big.Rat
			for _, i := range free {
				row = append(row, new(big.Rat))
				if int(margin.Codes[i]) == c {
					row[len(row)-1].SetInt64(1)
					target -= floor
				}
			}
			equations = append(equations, append(row, exactly(target)))
		}
	}
	return hasNonnegativeSolution(equations)
}

// hasNonnegativeSolution is the first phase of the simplex method, with Bland's rule. Each row ends in its right side,
// which must not be negative.
func hasNonnegativeSolution(rows [][]*big.Rat) bool {
	last := len(rows[0]) - 1
	var basis []int
	excess := make([]*big.Rat, last+1)
	for j := range excess {
		excess[j] = new(big.Rat)
		for _, row := range rows {
			excess[j].Add(excess[j], row[j])
		}
	}
	for i := range rows {
		basis = append(basis, last+i)
	}
	for {
		enters := slices.IndexFunc(excess[:last], func(v *big.Rat) bool { return v.Sign() > 0 })
		if enters < 0 {
			return excess[last].Sign() == 0
		}
		leaves := -1
		var least *big.Rat
		for i, row := range rows {
			if row[enters].Sign() <= 0 {
				continue
			}
			ratio := new(big.Rat).Quo(row[last], row[enters])
			winsTie := leaves >= 0 && ratio.Cmp(least) == 0 && basis[i] < basis[leaves]
			if leaves < 0 || ratio.Cmp(least) < 0 || winsTie {
				leaves, least = i, ratio
			}
		}
		basis[leaves] = enters
		pivot := rows[leaves]
		for i, row := range append(slices.Clone(rows), excess) {
			if i == leaves || row[enters].Sign() == 0 {
				continue
			}
			multiple := new(big.Rat).Quo(row[enters], pivot[enters])
			for j := range row {
				row[j].Sub(row[j], new(big.Rat).Mul(multiple, pivot[j]))
			}
		}
	}
}

// requireConflict checks a proof in exact arithmetic, and returns the number of categories in it.
func (s wholeSurvey) requireConflict(t require.TestingT, conflict *balance.Conflict) (involved int) {
	require.NotNil(t, conflict)
	for i, start := range s.start {
		score := new(big.Rat)
		for m, margin := range s.margins {
			score.Add(score, exactly(conflict.Scores[m][margin.Codes[i]]))
		}
		require.True(t, start == 0 || score.Cmp(exactly(conflict.Most)) <= 0, "record %d, %v", i, conflict)
	}
	mean, total := new(big.Rat), new(big.Rat)
	for m, margin := range s.margins {
		total.SetInt64(0)
		for c, target := range margin.Targets {
			score := conflict.Scores[m][c]
			require.InDelta(t, math.Round(score), score, 0, "%v", conflict)
			mean.Add(mean, new(big.Rat).Mul(exactly(score), exactly(target)))
			total.Add(total, exactly(target))
			if score != 0 {
				involved++
			}
		}
	}
	require.Positive(t, mean.Quo(mean, total).Cmp(exactly(conflict.Most)), "%v", conflict)
	rounded, _ := mean.Float64()
	require.InDelta(t, rounded, conflict.Mean, 1e-13)
	return involved
}

// requireMet checks that the weights meet the margins.
func (s wholeSurvey) requireMet(t require.TestingT, weights []float64) {
	for _, margin := range s.margins {
		sums := make([]float64, len(margin.Targets))
		for i, c := range margin.Codes {
			require.True(t, weights[i] == 0 || (weights[i] > 0 && s.start[i] > 0))
			sums[c] += weights[i]
		}
		for c, target := range margin.Targets {
			require.InDelta(t, target, sums[c], target*(1e-8+1e-14))
		}
	}
}

// drawWholeSurvey takes its targets from counts on the records, and then moves some units between categories.
func drawWholeSurvey(t *rapid.T) wholeSurvey {
	var s wholeSurvey
	counts := rapid.SliceOfN(rapid.IntRange(0, 6), 2, 14).Draw(t, "counts")
	counts[0]++
	for range counts {
		s.start = append(s.start, rapid.SampledFrom([]float64{1, 1, 1, 2, 0.01, 30, 1, 1, 1, 0}).Draw(t, "start"))
	}
	for range rapid.IntRange(1, 5).Draw(t, "margins") {
		margin := balance.Margin{Targets: make([]float64, rapid.IntRange(1, 5).Draw(t, "categories"))}
		for _, count := range counts {
			c := rapid.IntRange(0, len(margin.Targets)-1).Draw(t, "category")
			margin.Codes = append(margin.Codes, int32(c))
			margin.Targets[c] += float64(count)
		}
		from := rapid.SampledFrom(margin.Codes).Draw(t, "from")
		to := rapid.SampledFrom(margin.Codes).Draw(t, "to")
		moved := min(margin.Targets[from], float64(rapid.IntRange(0, 3).Draw(t, "moved")))
		margin.Targets[from] -= moved
		margin.Targets[to] += moved
		s.margins = append(s.margins, margin)
	}
	return s
}

func TestRakingAgreesWithExactLinearProgramming(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		s := drawWholeSurvey(r)
		result, err := balance.Rake(t.Context(), s.margins, balance.RakeOptions{Weights: s.start})
		if !s.canWeigh(0) {
			require.ErrorIs(r, err, scaling.ErrNotScalable)
			s.requireConflict(r, result.Conflict)
			return
		}
		require.NoError(r, err)
		s.requireMet(r, result.Weights)
		if s.canWeigh(0x1p-30) { // the warning of a limit is a judgement, which may miss one but must not invent one
			require.Empty(r, result.Warnings)
		}
	})
}

// cube has the cells of a 2 x 2 x 2 table, and its two-way margins. In each, the two variables agree with this count.
func cube(agree, differ float64) wholeSurvey {
	s := wholeSurvey{start: slices.Repeat([]float64{1}, 8)}
	for _, pair := range [][2]int{{0, 1}, {0, 2}, {1, 2}} {
		margin := balance.Margin{Targets: []float64{agree, differ, differ, agree}}
		for cell := range int32(8) {
			margin.Codes = append(margin.Codes, 2*(cell>>pair[0]&1)+cell>>pair[1]&1)
		}
		s.margins = append(s.margins, margin)
	}
	return s
}

// Among three binary variables, some two agree. So on average, a pair must agree a third of the time.
func TestTwoWayMarginsThatAgreeInPairsMayHaveNoTable(t *testing.T) {
	for _, s := range []wholeSurvey{cube(1, 4), cube(1000, 2001), cube(1e6, 2e6+1)} {
		require.False(t, s.canWeigh(0))
		result, err := balance.Rake(t.Context(), s.margins, balance.RakeOptions{})
		require.ErrorIs(t, err, scaling.ErrNotScalable)
		assert.Equal(t, 3, s.requireConflict(t, result.Conflict), err)
	}
	for differ, warnings := range map[float64]int{2000: 1, 1999: 0} {
		s := cube(1000, differ)
		result, err := balance.Rake(t.Context(), s.margins, balance.RakeOptions{})
		require.NoError(t, err)
		s.requireMet(t, result.Weights)
		assert.Len(t, result.Warnings, warnings)
	}
}

// The targets are the sums of some positive weights, so a solution exists.
func TestRakingConvergesOverAnyRange(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		s := drawWholeSurvey(r)
		startRange := rapid.SampledFrom([]int{0, 30, 1000}).Draw(r, "range of the start")
		answerRange := rapid.SampledFrom([]int{0, 10, 30, 900}).Draw(r, "range of the answer")
		for _, margin := range s.margins {
			clear(margin.Targets)
		}
		for i := range s.start {
			s.start[i] = math.Ldexp(1, rapid.IntRange(-startRange, startRange).Draw(r, "start"))
			weight := math.Ldexp(1, rapid.IntRange(-answerRange, answerRange).Draw(r, "weight"))
			for _, margin := range s.margins {
				margin.Targets[margin.Codes[i]] += weight
			}
		}
		result, err := balance.Rake(t.Context(), s.margins, balance.RakeOptions{Weights: s.start})
		require.NoError(r, err, "%d %d %v", startRange, answerRange, s)
		s.requireMet(r, result.Weights)
	})
}

func TestTargetsThatConflictOnlyByTheirRoundingAreMet(t *testing.T) {
	s := cube(1e10, 2e10+1)
	require.False(t, s.canWeigh(0))
	result, err := balance.Rake(t.Context(), s.margins, balance.RakeOptions{})
	require.NoError(t, err)
	s.requireMet(t, result.Weights)
}
