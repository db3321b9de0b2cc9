package matio

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/label"
	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// asTargets takes one row or one column, whose labels may be a column or a row of whole numbers.
func (d *Data) asTargets(w wanted) error {
	if len(d.Shape) != 2 {
		if len(d.Shape) > 2 || len(d.Values) == 0 {
			return errNoList
		}
		return nil
	}
	if min(d.Shape[rowAxis], d.Shape[columnAxis]) > 2 {
		return errNoList
	}
	a, err := d.Matrix()
	if err != nil {
		return err
	}
	names, hasHeader := d.Labels[rowAxis], d.Labels[columnAxis] != nil
	hasOwnNames := names != nil && !label.AreWhole(names)
	isOneRow := a.Rows == 1 && a.Cols > 1
	isRowBelowLabels := a.Rows == 2 && a.Cols > 2 && !hasHeader
	if isOneRow || isRowBelowLabels {
		a = a.Transposed()
		names = d.Labels[columnAxis]
		hasOwnNames = false
	}
	if a.Cols == 2 && !hasOwnNames {
		names = nil
		for i := range a.Rows {
			if !label.IsWhole(a.At(i, 0)) && !hasHeader {
				return errNoList
			}
			names = append(names, labelOf(a.At(i, 0)))
			d.mustMatch = d.mustMatch || !hasHeader || !label.IsWhole(a.At(i, 0))
		}
		a = a.View(0, 1, a.Rows, 1).Clone()
	}
	if a.Cols != 1 {
		return errNoList
	}
	d.Shape = []int{a.Rows, 1}
	d.Values = a.Data
	d.Labels = [2][]string{rowAxis: names}
	d.Sparse, d.Names = nil, nil
	w.Margins = [2]string{}
	err = d.takeMargins(w)
	if err != nil {
		return err
	}
	d.doubtLastRow(summaryLabel.MatchString)
	return nil
}

var errNoList = errors.New("expected one row or one column of numbers, with or without labels")

// Aligned returns a list of [Targets] in the order of a table's labels. They are matched by name,
// and by position if either has no labels or, with a warning, if the two have no name in common.
func (d Data) Aligned(labels []string) (values []float64, warning string, err error) {
	names := d.Labels[rowAxis]
	if names == nil || slices.Equal(names, labels) {
		return d.Values, "", nil
	}
	for _, key := range []func(string) string{strings.TrimSpace, label.Loose} {
		positions := map[string]int{}
		for i, text := range labels {
			positions[key(text)] = i
		}
		if slices.ContainsFunc(names, func(name string) bool { _, ok := positions[key(name)]; return ok }) {
			values, err = d.byName(labels, positions, key)
			return values, "", err
		}
	}
	if d.mustMatch {
		return nil, "", refuse("%w; the numbers %s are not labels of the table", errNoList, lex.QuoteAll(names))
	}
	const byPosition = "took the targets by position, since none of their names (%s) is a label of the table"
	return d.Values, fmt.Sprintf(byPosition, lex.QuoteAll(names)), nil
}

func (d Data) byName(labels []string, positions map[string]int, key func(string) string) ([]float64, error) {
	values := make([]float64, len(labels))
	isGiven := make([]bool, len(labels))
	var unknown, lacking, complaints []string
	for at, name := range d.Labels[rowAxis] {
		i, isKnown := positions[key(name)]
		switch {
		case isKnown && isGiven[i]:
			return nil, refuse("there are two targets for %s", lex.Quote(name))
		case isKnown:
			values[i], isGiven[i] = d.Values[at], true
		case d.Values[at] != 0: // a target of 0 asks nothing of a line that is not there
			unknown = append(unknown, name)
		}
	}
	for i, text := range labels {
		if positions[key(text)] != i {
			const twice = "the table has the label %s twice, so targets cannot be matched by name"
			return nil, refuse(twice, lex.Quote(text))
		}
		if !isGiven[i] {
			lacking = append(lacking, text)
		}
	}
	if unknown != nil {
		complaints = append(complaints, "the table has no "+lex.QuoteAll(unknown))
	}
	if lacking != nil {
		complaints = append(complaints, "there is no target for "+lex.QuoteAll(lacking))
	}
	if complaints != nil {
		return nil, refuse("the names do not match: %s", strings.Join(complaints, ", and "))
	}
	return values, nil
}
