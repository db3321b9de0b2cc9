package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"slices"

	"github.com/opscale/opscale/cmd/opscale/internal/memory"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
)

var rakeCommand = command{
	name: "rake", operand: "FILE", summary: "weight a survey's records, or fit a table, to several margins",
	details: `Multiplies each record's weight by a factor for each of its categories, so that the
weights meet every margin (raking, iterative proportional fitting). FILE has a header,
and then a respondent or a cell of a table on each line. A margin's file has a header
that names one or more of FILE's columns, and the targets in its last column.
Categories match as text, in any order. --out gets weights, in FILE's order and with 0
for a record that is left out; a .csv file gets FILE's columns and weight.
A column of FILE that is called weight becomes old_weight.

Example:
  opscale rake survey.csv --margin sex.csv --margin age_by_region.csv --out weighted.csv`,
	memory: memory.Footprint{Number: 24, Row: 100},
	setup: func(flags *flag.FlagSet) task {
		r := &rakeJob{solver: newRecordSolver(flags)}
		r.declareFlags(flags)
		return r.task(r.readAll, r.solve)
	},
}

type rakeJob struct {
	*solver
	marginFiles  []string
	weightColumn string
	rescale      bool

	margins []marginFile
}

func (r *rakeJob) declareFlags(flags *flag.FlagSet) {
	flags.Func("margin", "read one margin's targets from the file `F`; give it once for each", func(file string) error {
		r.marginFiles = append(r.marginFiles, file)
		return nil
	})
	flags.StringVar(&r.weightColumn, "weights", "", "FILE's `COLUMN` of starting weights or counts (default: all 1)")
	flags.BoolVar(&r.rescale, "rescale", false, "give every margin the first one's total")
	flags.Lookup("method").Usage = "the algorithm's `NAME`: only auto applies to raking"
}

func (r *rakeJob) readAll(c *console, file string) (memory.Size, error) {
	if len(r.marginFiles) == 0 {
		return memory.Size{}, errors.New("rake needs --margin F, once for each margin; see opscale rake --help")
	}
	size, err := r.read(c, file)
	if err != nil {
		return size, err
	}
	for _, name := range r.marginFiles {
		margin, err := r.readMargin(c, name)
		if err != nil {
			return size, fmt.Errorf("--margin %w", err)
		}
		r.margins = append(r.margins, margin)
		size.Extra += margin.bytes(r.data.Shape[0])
	}
	return size, nil
}

func (r *rakeJob) solve(ctx context.Context, data matio.Data, shared scaling.Options) (outcome, error) {
	kept, err := r.completeRecords()
	if err != nil {
		return outcome{}, err
	}
	options := balance.RakeOptions{Options: shared, Rescale: r.rescale}
	options.Weights, err = r.startingWeights(kept)
	if err != nil {
		return outcome{}, err
	}
	var o outcome
	var margins []balance.Margin
	for _, margin := range r.margins {
		margins = append(margins, margin.forRecords(data, kept))
		o.notes = append(o.notes, remark{"margin", margin.describe()})
	}
	result, err := balance.Rake(ctx, margins, options)
	if result.Status == scaling.Invalid {
		return outcome{}, err
	}

	o.Report = result.Report
	o.input = counted(len(kept), "record", "records") + ", " + counted(len(margins), "margin", "margins")
	o.Warnings = append(omissions(data, len(kept)), o.Warnings...)
	if result.Conflict != nil {
		o.addConflict(result.Conflict, margins)
	} else {
		r.addWeights(&o, result, kept)
	}
	return o, err
}

func (r *rakeJob) addWeights(o *outcome, result balance.RakeResult, kept []int32) {
	least, most := slices.Min(result.Weights), slices.Max(result.Weights)
	o.addDetail("weights", fmt.Sprintf("from %.6g to %.6g", least, most))
	o.addDetail("variance", fmt.Sprintf("design effect %.4f (Kish), as for %.1f records of equal weight",
		result.DesignEffect, float64(len(kept))/result.DesignEffect))
	o.figures.DesignEffect = &result.DesignEffect

	weights := make([]float64, r.data.Shape[0])
	for at, i := range kept {
		weights[i] = result.Weights[at]
	}
	o.addArrays(matio.Vector("weights", weights))
	if extension(r.out) == ".csv" {
		r.addWeightedRecords(o, weights)
	}
}

// addWeightedRecords makes a sheet of FILE's columns and the weights.
func (r *rakeJob) addWeightedRecords(o *outcome, weights []float64) {
	const name = "weight"
	names := slices.Clone(r.data.Names)
	for j := range names {
		if names[j] != name {
			continue
		}
		renamed := name
		for slices.Contains(names, renamed) {
			renamed = "old_" + renamed
		}
		names[j] = renamed
		o.addDetail("note", "the output calls the input's own column weight "+renamed)
	}
	o.sheet = sheet{names: append(names, name), matrix: ofReal(dense.FromSlice(len(weights), 1, weights))}
	for _, column := range r.data.Columns {
		texts := make([]string, len(column.Codes))
		for i, code := range column.Codes {
			texts[i] = column.Texts[code]
		}
		o.sheet.labels = append(o.sheet.labels, texts)
	}
}

// addConflict writes out the categories involved and their scores, in place of the weights.
func (o *outcome) addConflict(conflict *balance.Conflict, margins []balance.Margin) {
	var names, categories []string
	var scores []float64
	for m, margin := range margins {
		for c, score := range conflict.Scores[m] {
			if score != 0 {
				names = append(names, margin.Name)
				categories = append(categories, margin.Labels[c])
				scores = append(scores, score)
			}
		}
	}
	o.addArrays(
		matio.Text("fault_margins", names), matio.Text("fault_categories", categories),
		matio.Vector("fault_scores", scores),
	)
	o.sheet = sheet{
		names:  []string{"fault_margin", "fault_category", "fault_score"},
		labels: [][]string{names, categories},
		matrix: ofReal(dense.FromSlice(len(scores), 1, scores)),
	}
}
