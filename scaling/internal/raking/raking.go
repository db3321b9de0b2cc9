// Package raking poses a list of records for package fitting, measures the weights against
// the input, and proves it when no weights meet the margins. Its input has been checked.
package raking

import (
	"context"
	"math"
	"slices"

	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/fitting"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Survey is records and their margins. Record i starts with Weights[i], and is in the category Codes[m][i] of
// margin m. The margins' targets have the same total, to within a quarter of the tolerance.
type Survey struct {
	Weights []float64
	Codes   [][]int32
	Targets [][]float64
	// Start is as in a [fitting.Task].
	Start [][]cells.Wide
}

// Result has the best weights found, or else a proof that none meet the margins.
type Result struct {
	scaling.Report
	Weights []float64
	Proof   *Proof
	// Factors are those of the weights, as a start for another survey.
	Factors [][]cells.Wide
}

// Solve rakes a survey. With a proof, it leaves the wording of the error to its caller.
func Solve(ctx context.Context, s Survey, options scaling.Options) (Result, error) {
	slack := slackOf(options)
	live, kept := s.live()
	proof := s.proveEmpty(live, kept)
	if proof != nil {
		return Result{Proof: proof}, nil
	}

	live.Start = s.Start
	judge := newJudge(s, kept, options.Threads)
	report, scores, err := live.fit(ctx, judge, options, func(scores table) bool {
		return s.prove(s.extend(scores, kept), slack) != nil
	})
	if report.Status != scaling.NotScalable {
		return Result{Report: report, Weights: judge.weights, Factors: judge.factors}, err
	}
	live.Start = nil
	simpler := live.simplify(ctx, scores, report.Passes, options)
	proof = s.prove(s.extend(simpler, kept), slack)
	if proof == nil {
		proof = s.prove(s.extend(scores, kept), slack)
	}
	return Result{Report: report, Proof: proof}, nil
}

// fit runs the solver on a survey that has no zeros. It ends as NotScalable
// with the first scores that refute this survey and that are accepted.
func (s Survey) fit(
	ctx context.Context, judge fitting.Judge, options scaling.Options, accepts func(table) bool,
) (scaling.Report, table, error) {
	records := s.pose(options.Threads)
	slack := slackOf(options)
	var found table
	refute := func(_ context.Context, direction [][]float64) problem.Verdict {
		if direction == nil || len(s.Targets) == 1 {
			return problem.Verdict{}
		}
		scores := table(direction).clone()
		// More records only lower the gain, so the first few turn most steps away.
		for _, part := range []Survey{s.head(), s} {
			part.tighten(scores, 0)
			if part.gain(scores) <= 0 {
				return problem.Verdict{}
			}
		}
		s.centre(scores)
		if s.prove(scores, slack) == nil || !accepts(scores) {
			return problem.Verdict{}
		}
		found = scores
		return problem.Against(true, "the margins contradict each other")
	}
	report, err := fitting.Solve(ctx, fitting.Task{Cells: records, Judge: judge, Refuter: refuter(refute), Start: s.Start}, options)
	return report, found, err
}

type refuter func(ctx context.Context, direction [][]float64) problem.Verdict

func (f refuter) Refute(ctx context.Context, direction [][]float64) problem.Verdict {
	return f(ctx, direction)
}

// head returns the survey's first few records, with all its targets.
func (s Survey) head() Survey {
	count := min(len(s.Weights), 1<<12)
	head := Survey{Weights: s.Weights[:count], Targets: s.Targets}
	for _, codes := range s.Codes {
		head.Codes = append(head.Codes, codes[:count])
	}
	return head
}

// pose returns the cells, with factors of 1.
func (s Survey) pose(threads int) *cells.Records {
	codes, targets := s.Codes, s.Targets
	if len(targets) == 1 { // cells have two margins or more, and the total is one
		codes = [][]int32{codes[0], make([]int32, len(s.Weights))}
		targets = [][]float64{targets[0], {cells.Total(targets[0])}}
	}
	var margins []*cells.Margin
	unit := s.unit()
	for _, list := range targets {
		inUnits := make([]float64, len(list))
		for c, target := range list {
			inUnits[c] = max(target/unit, math.SmallestNonzeroFloat64)
		}
		margins = append(margins, cells.NewMargin(inUnits, nil))
	}
	return cells.NewRecords(s.Weights, codes, margins, threads)
}

// unit is the power of two in which the cells count. It leaves room for sums that are far above their targets.
func (s Survey) unit() float64 {
	const largestExponent = 960
	return math.Ldexp(1, max(0, math.Ilogb(cells.Total(s.Targets[0]))-largestExponent))
}

// live returns the survey without its targets of 0 and without the records that
// must weigh 0. For each margin, kept lists the categories that are left.
func (s Survey) live() (live Survey, kept [][]int) {
	hasZero := slices.Contains(s.Weights, 0)
	positions := make([][]int32, len(s.Targets))
	kept = make([][]int, len(s.Targets))
	live.Targets = make([][]float64, len(s.Targets))
	for m, targets := range s.Targets {
		for c, target := range targets {
			positions[m] = append(positions[m], int32(len(kept[m])))
			if target == 0 {
				hasZero = true
				continue
			}
			kept[m] = append(kept[m], c)
			live.Targets[m] = append(live.Targets[m], target)
		}
	}
	if !hasZero {
		return s, kept
	}

	live.Weights = make([]float64, 0, len(s.Weights))
	live.Codes = make([][]int32, len(s.Codes))
	for m := range live.Codes {
		live.Codes[m] = make([]int32, 0, len(s.Weights))
	}
	for i, weight := range s.Weights {
		if weight == 0 || s.marginOfZero(i) >= 0 {
			continue
		}
		live.Weights = append(live.Weights, weight)
		for m, codes := range s.Codes {
			live.Codes[m] = append(live.Codes[m], positions[m][codes[i]])
		}
	}
	return live, kept
}

// marginOfZero returns the first margin in which record i has the target 0, or −1.
func (s Survey) marginOfZero(i int) int {
	for m, codes := range s.Codes {
		if s.Targets[m][codes[i]] == 0 {
			return m
		}
	}
	return -1
}
