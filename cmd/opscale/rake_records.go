package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio"
)

// gaps marks the texts that stand for a missing value, in a column of FILE that raking needs.
type gaps struct {
	column int
	isGap  []bool
}

// findGaps passes over the texts that are listed: a margin that has a target for NA makes it a category.
func findGaps(data matio.Data, j int, listed []string) gaps {
	column := data.Columns[j]
	g := gaps{column: j, isGap: make([]bool, len(column.Texts))}
	for code, text := range column.Texts {
		g.isGap[code] = column.IsMissing(int32(code)) && !slices.Contains(listed, text)
	}
	return g
}

// neededColumns returns the gaps of the margins' columns and of the starting weights, where there are any.
func (r *rakeJob) neededColumns() ([]gaps, error) {
	var needed []gaps
	for _, margin := range r.margins {
		for _, key := range margin.keys {
			needed = append(needed, findGaps(r.data, key.inFile, margin.data.Columns[key.inMargin].Texts))
		}
	}
	if r.weightColumn != "" {
		j, err := findColumn(r.data.Names, r.weightColumn)
		if err != nil {
			return nil, fmt.Errorf("--weights: %w", err)
		}
		needed = append(needed, findGaps(r.data, j, nil))
	}
	return slices.DeleteFunc(needed, func(g gaps) bool { return !slices.Contains(g.isGap, true) }), nil
}

// completeRecords returns the records that lack no value. It refuses any other, unless --missing drops them.
func (r *rakeJob) completeRecords() ([]int32, error) {
	needed, err := r.neededColumns()
	if err != nil {
		return nil, err
	}
	columns := r.data.Columns
	kept := make([]int32, 0, r.data.Shape[0])
	for i := range r.data.Shape[0] {
		at := slices.IndexFunc(needed, func(g gaps) bool { return g.isGap[columns[g.column].Codes[i]] })
		switch {
		case at < 0:
			kept = append(kept, int32(i))
		case !r.reading.DropMissing:
			refusal := r.refuseCell(i, needed[at].column, "the value is missing (%q)")
			refusal.Remedies = []matio.Remedy{{Option: "DropMissing", Effect: "leaves out such records"}}
			return nil, refusal
		}
	}
	if len(kept) == 0 {
		return nil, errors.New("every record lacks a value")
	}
	return kept, nil
}

// omissions warns of the records that were left out, and of
// lines that hold none, since those shift the weights against the file's rows.
func omissions(data matio.Data, kept int) (warnings []string) {
	if dropped := data.Shape[0] - kept; dropped > 0 {
		records := counted(dropped, "record that lacks", "records that lack")
		warnings = append(warnings, "left out "+records+" a value, with the weight 0")
	}
	for i, next := range data.Lines[1:] {
		line := int(data.Lines[i]) + 1
		if line == int(next) {
			continue
		}
		for _, column := range data.Columns { // a quoted cell may span lines
			line += strings.Count(column.Texts[column.Codes[i]], "\n")
		}
		if line < int(next) {
			const format = "line %d is the first that holds no record; such lines get no weight, not even 0"
			return append(warnings, fmt.Sprintf(format, line))
		}
	}
	return warnings
}

// refuseCell blames record i's cell in column j. The format takes its text.
func (r *rakeJob) refuseCell(i, j int, format string) *matio.Error {
	column := r.data.Columns[j]
	cause := fmt.Errorf(format, column.Texts[column.Codes[i]])
	return &matio.Error{Line: int(r.data.Lines[i]), Column: j + 1, Name: r.data.Names[j], Cause: cause}
}

// startingWeights returns those of the kept records, or nil without --weights.
func (r *rakeJob) startingWeights(kept []int32) ([]float64, error) {
	if r.weightColumn == "" {
		return nil, nil
	}
	j := slices.Index(r.data.Names, r.weightColumn)
	numbers, err := withZerosForGaps(r.data, j).Numbers(j)
	if err != nil {
		return nil, err
	}
	weights := make([]float64, len(kept))
	for at, i := range kept {
		if numbers[i] < 0 {
			return nil, r.refuseCell(int(i), j, "the starting weight %s is negative")
		}
		weights[at] = numbers[i]
	}
	return weights, nil
}

// withZerosForGaps lets a column be read as numbers, though the records that are left out have none.
func withZerosForGaps(data matio.Data, j int) matio.Data {
	column := data.Columns[j]
	column.Texts = slices.Clone(column.Texts)
	for code := range column.Texts {
		if column.IsMissing(int32(code)) {
			column.Texts[code] = "0"
		}
	}
	data.Columns = slices.Clone(data.Columns)
	data.Columns[j] = column
	return data
}
