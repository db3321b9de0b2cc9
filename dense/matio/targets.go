package matio

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// asTargets takes one row or one column, whose labels may be a column or a row of whole numbers.
func (d Data) asTargets() (Data, error) {
	if len(d.Shape) != 2 {
		if len(d.Shape) > 2 || len(d.Values) == 0 {
			return Data{}, errNoList
		}
		return d, nil
	}
	a, err := d.Matrix()
	if err != nil {
		return Data{}, err
	}
	hasHeader := d.Labels[columnAxis] != nil
	hasOwnLabels := d.Labels[rowAxis] != nil && wholeNumbers(d.Labels[rowAxis]) == nil
	if (a.Rows == 1 && a.Cols > 1) || (a.Rows == 2 && a.Cols > 2 && !hasHeader) {
		a, d.Labels[rowAxis], hasOwnLabels = a.Transposed(), d.Labels[columnAxis], false
	}
	if a.Cols == 2 && !hasOwnLabels {
		d.Labels[rowAxis], d.mustMatch = nil, !hasHeader
		for i := range a.Rows {
			d.Labels[rowAxis] = append(d.Labels[rowAxis], strconv.FormatFloat(a.At(i, 0), 'f', -1, 64))
		}
		if wholeNumbers(d.Labels[rowAxis]) != nil {
			a = a.View(0, 1, a.Rows, 1).Clone()
		}
	}
	if a.Cols != 1 {
		return Data{}, errNoList
	}
	d.Shape, d.Values, d.Sparse, d.Names, d.Labels[columnAxis] = []int{a.Rows, 1}, a.Data, nil, nil, nil
	d, err = d.withoutMargins([2]string{})
	if wrong := (*marginError)(nil); errors.As(err, &wrong) {
		err = fmt.Errorf("%s is not the sum of the other targets", lex.Quote(wrong.label))
	}
	return d, err
}

var errNoList = errors.New("expected one row or one column of numbers, with or without labels")

// Aligned returns a list of [Targets] in the order of a table's labels. They are matched by name,
// and by position if either has no labels or, with a warning, if the two have no name in common.
func (d Data) Aligned(labels []string) (values []float64, warning string, err error) {
	names := d.Labels[rowAxis]
	if names == nil || slices.Equal(names, labels) {
		return d.Values, "", nil
	}
	for _, key := range []func(string) string{strings.TrimSpace, looseLabel} {
		positions := map[string]int{}
		for i, label := range labels {
			positions[key(label)] = i
		}
		if slices.ContainsFunc(names, func(name string) bool { _, ok := positions[key(name)]; return ok }) {
			values, err = d.byName(labels, positions, key)
			return values, "", err
		}
	}
	if d.mustMatch {
		return nil, "", fmt.Errorf("%w; the numbers %s are not labels of the table", errNoList, lex.QuoteAll(names))
	}
	return d.Values, fmt.Sprintf("took the targets by position, since none of their names (%s) is a label of the table", lex.QuoteAll(names)), nil
}

func (d Data) byName(labels []string, positions map[string]int, key func(string) string) ([]float64, error) {
	values, isGiven := make([]float64, len(labels)), make([]bool, len(labels))
	var unknown, lacking, complaints []string
	for at, name := range d.Labels[rowAxis] {
		switch i, isKnown := positions[key(name)]; {
		case isKnown && isGiven[i]:
			return nil, fmt.Errorf("there are two targets for %s", lex.Quote(name))
		case isKnown:
			values[i], isGiven[i] = d.Values[at], true
		case d.Values[at] != 0: // a target of 0 asks nothing of a line that is not there
			unknown = append(unknown, name)
		}
	}
	for i, label := range labels {
		if positions[key(label)] != i {
			return nil, fmt.Errorf("the table has the label %s twice, so its targets cannot be matched by name", lex.Quote(label))
		} else if !isGiven[i] {
			lacking = append(lacking, label)
		}
	}
	if unknown != nil {
		complaints = append(complaints, "the table has no "+lex.QuoteAll(unknown))
	}
	if lacking != nil {
		complaints = append(complaints, "there is no target for "+lex.QuoteAll(lacking))
	}
	if complaints != nil {
		return nil, errors.New("the names do not match: " + strings.Join(complaints, ", and "))
	}
	return values, nil
}

// looseLabel forgets what tools change in a name: its case, its punctuation, a
// number's spelling, and the X that R puts before a digit.
func looseLabel(label string) string {
	label = strings.ToLower(label)
	if len(label) > 1 && label[0] == 'x' && label[1] >= '0' && label[1] <= '9' {
		label = label[1:]
	}
	if v, isWhole := wholeNumber(strings.TrimPrefix(label, "'")); isWhole {
		return strconv.FormatInt(v, 10)
	}
	return strings.Join(strings.FieldsFunc(label, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }), " ")
}
