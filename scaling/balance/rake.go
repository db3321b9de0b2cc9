package balance

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/auto"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/raking"
)

// Margin puts each record into a category, and gives each category a target.
type Margin struct {
	// Codes has each record's category, as an index into Targets.
	Codes []int32
	// Targets has the sum that each category's weights must reach. A target of 0 gives weights of 0.
	Targets []float64
	// Name and Labels, if set, are what messages call the margin and its categories.
	Name   string
	Labels []string
}

// RakeOptions control [Rake].
type RakeOptions struct {
	// Options control the solver. The method must be Auto.
	scaling.Options
	// Weights has each record's starting weight, or its count. Without it, all start at 1. A weight of 0 stays 0.
	Weights []float64
	// Rescale gives every margin the first one's total, however far apart they
	// are. Without it, they may differ by a relative 1e-6, with a warning.
	Rescale bool
}

// RakeResult has the weights, or the best ones found. Its residual is the largest relative error of a category's sum.
type RakeResult struct {
	scaling.Report
	// Weights has a weight for each record. It is nil when the status is NotScalable or Invalid.
	Weights []float64
	// DesignEffect is Kish's k·Σw²/(Σw)², over all k records.
	DesignEffect float64
	// Conflict is set exactly when the status is NotScalable.
	Conflict *Conflict
}

// Conflict proves that no weights meet the margins. A record's score is the sum of its categories' scores. No record
// with a positive starting weight scores over Most, yet any weights that met the targets would have a higher Mean.
type Conflict struct {
	// Scores has a number for each category of each margin. It is 0 for those that are not involved.
	Scores     [][]float64
	Most, Mean float64
}

// Rake finds a factor for each category of each margin, so that the weights
//
//	w_i = (starting weight of record i)·(the product of its categories' factors)
//
// sum to the target in every category. Of all weights that do, these are the nearest to the starting ones in relative
// entropy. A record may be a respondent of a survey, or a cell of a table of any number of ways.
// Errors are those of [scaling.Solve].
func Rake(ctx context.Context, margins []Margin, options RakeOptions) (RakeResult, error) {
	return new(Workspace).Rake(ctx, margins, options)
}

// Rake is the function [Rake].
func (w *Workspace) Rake(ctx context.Context, margins []Margin, options RakeOptions) (RakeResult, error) {
	started := time.Now()
	w.home.Spare(options.Weights)
	for _, margin := range margins {
		w.home.Spare(margin.Targets)
	}
	threads := w.home.Begin(options.Threads)
	survey, warnings, err := surveyOf(margins, options, arena.Of(threads))
	if err != nil {
		return RakeResult{}, err
	}
	if w.Warm {
		survey.Start = w.lastRaking
	}
	raked, err := raking.Solve(ctx, survey, options.Options, threads)
	mustStartCold := survey.Start != nil && !isExact(raked) && raked.Status != scaling.Canceled
	if mustStartCold {
		spent := raked.Passes
		survey.Start = nil
		raked, err = raking.Solve(ctx, survey, options.Options, threads)
		raked.Passes += spent
	}
	if isExact(raked) {
		w.rememberRaking(raked.Factors)
	}
	if ending.IsInvalid(err) {
		return RakeResult{}, err
	}

	result := RakeResult{Report: raked.Report, Weights: raked.Weights}
	if raked.Proof == nil {
		result.DesignEffect = designEffect(result.Weights)
	} else {
		result.Conflict = (*Conflict)(raked.Proof)
		err = ending.Impossible(&result.Report, options.Method, result.Conflict.describe(margins))
	}
	result.Warnings = append(warnings, result.Warnings...)
	result.Elapsed = time.Since(started)
	return result, err
}

func (w *Workspace) rememberRaking(factors [][]cells.Wide) {
	w.lastRaking = slices.Grow(w.lastRaking[:0], len(factors))[:len(factors)]
	for m, list := range factors {
		w.lastRaking[m] = append(w.lastRaking[m][:0], list...)
	}
}

// isExact reports a solution that is not only a limit. The steps show a limit, so a warm start could hide one.
func isExact(raked raking.Result) bool {
	return raked.Status == scaling.Converged && !slices.ContainsFunc(raked.Warnings, auto.IsLimitWarning)
}

// designEffect measures the weights against the largest, so that no square overflows.
func designEffect(weights []float64) float64 {
	largest := linalg.MaxAbs(dense.FromSlice(1, len(weights), weights))
	if largest == 0 {
		return 1
	}
	var sum, squares float64
	for _, weight := range weights {
		share := weight / largest
		sum += share
		squares += share * share
	}
	return float64(len(weights)) * squares / (sum * sum)
}

func (c *Conflict) describe(margins []Margin) string {
	var terms []string
	for m, scores := range c.Scores {
		byScore := map[float64][]int{}
		var order []float64
		for category, score := range scores {
			if score != 0 && byScore[score] == nil {
				order = append(order, score)
			}
			byScore[score] = append(byScore[score], category)
		}
		for _, score := range order {
			terms = append(terms, fmt.Sprintf("%+.6g for %s", score, margins[m].categories(m, byScore[score])))
		}
	}
	const mostTerms = 12
	if len(terms) > mostTerms {
		terms = append(terms[:mostTerms], fmt.Sprintf("%d more scores", len(terms)-mostTerms))
	}
	digits := 3 + int(min(math.Log10(1+math.Abs(c.Most)/(c.Mean-c.Most)), 14)) // enough to tell the two apart
	const format = "under the scores %s, no record that can carry weight scores over %.*g, " +
		"but the targets ask for a mean score of %.*g"
	return fmt.Sprintf(format, strings.Join(terms, "; "), digits, c.Most, digits, c.Mean)
}

// name returns what messages call the margin at an index.
func (m Margin) name(index int) string { return cmp.Or(m.Name, fmt.Sprint("margin ", index+1)) }

// categories names some categories of the margin at an index, such as `region "North", "West"`.
func (m Margin) categories(index int, codes []int) string {
	const most = 8
	var words []string
	for _, code := range codes[:min(len(codes), most)] {
		if code >= 0 && code < len(m.Labels) {
			words = append(words, fmt.Sprintf("%.60q", m.Labels[code]))
		} else {
			words = append(words, fmt.Sprint("code ", code))
		}
	}
	text := m.name(index) + " " + strings.Join(words, ", ")
	if len(codes) > most {
		text += fmt.Sprintf(" and %d more", len(codes)-most)
	}
	return text
}
