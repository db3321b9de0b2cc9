package sniff

import (
	"errors"
	"fmt"
	"slices"

	"github.com/opscale/opscale/dense/matio/internal/cell"
	"github.com/opscale/opscale/dense/matio/internal/label"
	"github.com/opscale/opscale/internal/advice"
)

// ErrManyWays is the cause for a list with three or more labels to a value.
var ErrManyWays = errors.New("a cross table has two ways")

var asMatrix = advice.Remedy{Option: "Layout", Value: "MatrixLayout", Effect: "reads it as a matrix"}

// MayBeList is the doubt about three columns.
func MayBeList() advice.Warning {
	return advice.Warning{
		Text: "this may be a list of entries, with a row, a column and a value on each line",
		Remedies: []advice.Remedy{
			{Option: "Layout", Value: "EntriesLayout", Effect: "reads it so"},
			{Option: "Symmetric", Effect: "as one triangle"},
			asMatrix,
		},
	}
}

// Refusal makes an error of a doubt.
func Refusal(doubt advice.Warning) error {
	return &advice.Error{Cause: errors.New(doubt.Text), Remedies: doubt.Remedies}
}

// NoList is the refusal to read other than three columns as a list.
func NoList() error {
	return &advice.Error{
		Cause:    errors.New("a list of entries needs a table of three columns: a row, a column and a value"),
		Remedies: []advice.Remedy{{Option: "Columns", Effect: "can pick them"}},
	}
}

// layout takes two columns of labels and one of numbers for a list of entries.
// Three columns of numbers alone are judged once they are read, as an array's are.
func (s *sniffer) layout() error {
	if !s.want.TwoWays || s.want.List == No {
		return nil
	}
	content, notes := s.content()
	keys := slices.DeleteFunc(slices.Clone(content), func(j int) bool { return s.roles[j] != labelsRole })
	values := slices.DeleteFunc(slices.Clone(content), func(j int) bool { return s.roles[j] == labelsRole })
	isDeclared := s.want.List == Yes || slices.Equal(s.plan.Names, Names{"row", "column", "value"})
	isPairWithNotes := len(values) == 1 && len(keys) == 2 && notes != nil
	hasValue := len(values) == 1 || (isDeclared && len(values) > 1)
	isWideWithNames := len(content) > 3 && s.plan.Names != nil
	switch {
	case len(values) == 1 && len(keys) > 2:
		return s.manyWays(keys, values[0])
	case isPairWithNotes && !isDeclared && label.Repeat(s.rows.tuples(keys)):
		return s.manyWays(append(keys, notes...), values[0])
	case len(content) == 3 && hasValue:
		value := values[len(values)-1]
		s.plan.IsList = true
		s.plan.Labels = nil
		s.plan.Numbers = []int{value}
		s.plan.Texts = slices.DeleteFunc(content, func(j int) bool { return j == value })
		return nil
	case s.want.List == Yes:
		return NoList()
	case len(content) == 3 && len(keys) == 1:
		return s.doubtList(content, keys[0], values)
	case isWideWithNames && s.rows.fillGrid(content[:len(content)-1]):
		return s.manyWays(content[:len(content)-1], content[len(content)-1])
	case s.want.Columns == "" && s.isBedGraph():
		return &advice.Error{
			Cause:    errors.New("this lists pairs of genomic intervals (.bg2); dump it with bin numbers instead"),
			Remedies: []advice.Remedy{asMatrix},
		}
	}
	return nil
}

// content returns the columns that could make up a list, and the columns of text that follow a whole one.
func (s *sniffer) content() (content, notes []int) {
	switch {
	case s.want.Columns == "":
		content = s.having(labelsRole, numbersRole)
	case len(s.plan.Numbers) == 1 && s.roles[s.plan.Numbers[0]] == numbersRole: // only the value is picked
		content = slices.Sorted(slices.Values(append(s.having(labelsRole), s.plan.Numbers[0])))
	default:
		return slices.Clone(s.plan.Numbers), nil
	}
	end := len(content)
	for end > 0 && s.roles[content[end-1]] == labelsRole {
		end--
	}
	if end < 3 || end == len(content) {
		return content, nil
	}
	return content[:end:end], content[end:]
}

func (s *sniffer) manyWays(keys []int, value int) error {
	names := s.plan.Names.Quoted(keys...)
	twoWays := List(keys[0]) + "," + List(keys[1]) + "," + List(value)
	return &advice.Error{
		Cause:    fmt.Errorf("this table has %s ways (%s), but %w", inWords(len(keys)), names, ErrManyWays),
		Remedies: []advice.Remedy{{Option: "Columns", Value: twoWays, Effect: "adds up over all but two"}, asMatrix},
	}
}

func inWords(count int) string {
	if count == 3 {
		return "three"
	}
	return fmt.Sprint(count)
}

// doubtList judges one column of labels beside two of numbers. A matrix would not repeat its labels.
func (s *sniffer) doubtList(content []int, key int, numbers []int) error {
	labels := s.rows.column(key)
	if !label.Repeat(labels) {
		return nil
	}
	first := s.rows.column(numbers[0])
	isSecondKey := label.Repeat(first) && !label.Repeat(s.rows.tuples([]int{key, numbers[0]}))
	startsWithPair := key != content[2] && (label.AreWhole(first) || isSecondKey)
	fillsGridWith := func(j int) bool { return s.rows.fillGrid([]int{key, j}) }
	if startsWithPair || fillsGridWith(numbers[0]) || fillsGridWith(numbers[1]) {
		return Refusal(MayBeList())
	}
	if label.Distinct(labels) > 1 {
		s.plan.Doubts = append(s.plan.Doubts, MayBeList())
	}
	return nil
}

// isBedGraph reports rows that start with two intervals, each a chromosome, a start and a greater end.
func (s *sniffer) isBedGraph() bool {
	isInterval := func(ends []string) bool { return label.AreWhole(ends) && label.Rise(ends) }
	hasChromosomes := len(s.kinds) > 6 && s.kinds[0] == cell.Word && s.kinds[3] == cell.Word
	return hasChromosomes && every(s.rows, func(r row) bool {
		return len(r.cells) > 6 && isInterval(r.cells[1:3]) && isInterval(r.cells[4:6])
	})
}
