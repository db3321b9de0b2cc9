package matio

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

var marginLabel = regexp.MustCompile(`(?i)^((grand|row|col|column)[ _.]?)?(totals?|sums?|all|\(all\)|summe|gesamt):?$`)

// marginFlags holds the flag whose targets a margin holds: a row holds those of the columns.
var marginFlags = [2]string{rowAxis: "--col-sums", columnAxis: "--row-sums"}

// withoutMargins takes out the lines that are named as targets, and then a first or last line that is labelled as a total.
func (d Data) withoutMargins(named [2]string) (Data, error) {
	var kept [2][]int
	targets, totals := [2]int{-1, -1}, [2]int{-1, -1}
	for axis, labels := range d.Labels {
		for i := range d.Shape[axis] {
			kept[axis] = append(kept[axis], i)
		}
		if name := named[1-axis]; name != "" {
			if targets[axis] = slices.IndexFunc(labels, func(label string) bool { return strings.EqualFold(label, name) }); targets[axis] < 0 {
				return Data{}, fmt.Errorf("%s: %s is neither a list of numbers nor a file, nor a %s of this table", marginFlags[axis], lex.Quote(name), axisNames[axis])
			}
			kept[axis] = slices.Delete(kept[axis], targets[axis], targets[axis]+1)
		}
		for _, end := range []int{len(kept[axis]) - 1, 0} {
			if labels != nil && len(kept[axis]) > 1 && totals[axis] < 0 && marginLabel.MatchString(labels[kept[axis][end]]) {
				totals[axis] = kept[axis][end]
				kept[axis] = slices.Delete(kept[axis], end, end+1)
			}
		}
	}
	if len(kept[rowAxis]) == d.Shape[rowAxis] && len(kept[columnAxis]) == d.Shape[columnAxis] {
		return d, nil
	}
	a, err := d.Matrix()
	if err != nil {
		return Data{}, err
	}
	// line returns the kept entries of row or column i.
	line := func(axis, i int) (values []float64) {
		for _, j := range kept[1-axis] {
			values = append(values, a.At([2]int{i, j}[axis], [2]int{j, i}[axis]))
		}
		return values
	}
	for axis, name := range axisNames {
		if i := targets[axis]; i >= 0 {
			d.Margins[1-axis] = line(axis, i)
			d.note("margin", fmt.Sprintf("%s %s gives the %s targets", name, lex.Quote(d.label(axis, i)), axisNames[1-axis]))
		}
		if totals[axis] < 0 {
			continue
		}
		label := d.label(axis, totals[axis])
		for at, total := range line(axis, totals[axis]) {
			if j := kept[1-axis][at]; !isSum(total, line(1-axis, j)) {
				return Data{}, &marginError{axis, label, d.label(1-axis, j)}
			}
		}
		d.note("margin", fmt.Sprintf("%s %s holds the sums", name, lex.Quote(label)))
		d.warn(fmt.Sprintf("left out the %s %s, which holds the sums of the others", name, lex.Quote(label)))
	}
	d.Shape, d.Values, d.Sparse = []int{len(kept[rowAxis]), len(kept[columnAxis])}, nil, nil
	for _, i := range kept[rowAxis] {
		d.Values = append(d.Values, line(rowAxis, i)...)
	}
	d.Labels, d.Names = [2][]string{pick(d.Labels[rowAxis], kept[rowAxis]), pick(d.Labels[columnAxis], kept[columnAxis])}, pick(d.Names, kept[columnAxis])
	return d, nil
}

// isSum allows for numbers that were written with the digits of a float32.
func isSum(total float64, terms []float64) bool {
	var size float64
	for _, v := range terms {
		total, size = total-v, size+math.Abs(v)
	}
	return math.Abs(total) <= 1e-6*size
}

// marginError is a line that is labelled as a total, and is none.
type marginError struct {
	axis         int
	label, place string
}

func (e *marginError) Error() string {
	return fmt.Sprintf("the %s %s does not hold the sum of %s %s; %s %s takes it for the targets, and another label makes it data",
		axisNames[e.axis], lex.Quote(e.label), axisNames[1-e.axis], lex.Quote(e.place), marginFlags[e.axis], asArgument(e.label))
}

// asArgument quotes a word for the shell, unless it needs none.
func asArgument(word string) string {
	if strings.ContainsAny(word, " ()") {
		return lex.Quote(word)
	}
	return word
}

func pick(labels []string, kept []int) (picked []string) {
	for _, i := range kept {
		if labels != nil {
			picked = append(picked, labels[i])
		}
	}
	return picked
}
