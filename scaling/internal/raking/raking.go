// Package raking poses a list of records for package fitting, measures the weights against
// the input, and proves it when no weights meet the margins. Its input has been checked.
package raking

import (
	"context"
	"math"

	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/fitting"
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

// Solve rakes a survey, in the arena that the threads carry.
// With a proof, it leaves the wording of the error to its caller.
func Solve(ctx context.Context, s Survey, options scaling.Options, threads *linalg.Workspace) (Result, error) {
	p := pose(s, threads)
	proof := p.proveEmpty()
	if proof != nil {
		return Result{Proof: proof}, nil
	}
	result, scores, err := p.fit(ctx, options)
	if result.Status != scaling.NotScalable {
		return result, err
	}

	simpler := p.live.simplify(ctx, scores, result.Passes, options)
	proof = p.proveWhole(simpler, slackOf(options))
	if proof == nil {
		proof = p.proveWhole(scores, slackOf(options))
	}
	return Result{Report: result.Report, Proof: proof}, nil
}

// fit runs the solver on the live survey. If that ends as NotScalable, the scores refute it.
func (p *posed) fit(ctx context.Context, options scaling.Options) (Result, table, error) {
	judge := newJudge(p)
	refuter := newRefuter(p, slackOf(options))
	task := fitting.Task{Cells: p.records(), Judge: judge, Refuter: refuter, Start: p.whole.Start, Memory: p.memory}
	report, err := fitting.Solve(ctx, task, options)
	return Result{Report: report, Weights: judge.weights, Factors: judge.factors}, refuter.scores, err
}

// records returns the cells of the live survey, with factors of 1.
func (p *posed) records() *cells.Records {
	const leastMargins = 2
	count := max(len(p.live.Targets), leastMargins)
	codes := arena.Slice[[]int32](p.memory, count)
	margins := arena.Slice[*cells.Margin](p.memory, count)
	for m, targets := range p.live.Targets {
		codes[m] = p.live.Codes[m]
		margins[m] = p.marginInUnits(targets...)
	}
	if len(p.live.Targets) < leastMargins { // the total stands in for a second
		codes[1] = arena.Slice[int32](p.memory, len(p.live.Weights))
		margins[1] = p.marginInUnits(cells.Total(p.live.Targets[0]))
	}
	return cells.NewRecords(p.live.Weights, codes, margins, p.threads)
}

func (p *posed) marginInUnits(targets ...float64) *cells.Margin {
	unit := p.live.unit()
	inUnits := p.memory.Floats(len(targets))
	for c, target := range targets {
		inUnits[c] = max(target/unit, math.SmallestNonzeroFloat64)
	}
	return cells.NewMargin(inUnits, p.memory)
}

// unit is the power of two in which the cells count. It leaves room for sums that are far above their targets.
func (s Survey) unit() float64 {
	const largestExponent = 960
	return math.Ldexp(1, max(0, math.Ilogb(cells.Total(s.Targets[0]))-largestExponent))
}
