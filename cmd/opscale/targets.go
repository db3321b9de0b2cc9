package main

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/opscale/opscale/dense/matio"
)

// target is what --row-sums or --col-sums asks for.
type target struct {
	source string
	list   matio.Data
}

var targetFlags = [2]string{"--row-sums", "--col-sums"}

// readTarget takes a source as a list of numbers, or else as a file. One that is
// neither is taken for the name of a margin, which the table's reader must find.
func (b *balanceJob) readTarget(c *console, axis int) error {
	t := &b.targets[axis]
	if t.source == "" {
		return nil
	}
	numbers, err := parseList(t.source, "the list")
	isName := len(numbers) == 1 && strings.Contains(t.source, "/") // such as 2020/21
	if err == nil && !isName {
		t.list.Values = numbers
		return nil
	}
	t.list, err = b.readTargets(c, t.source)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		b.reading.Margins[axis] = t.source
	case err != nil:
		return fmt.Errorf("%s: %w", targetFlags[axis], err)
	}
	b.reading.KnownLabels[axis] = t.list.Labels[0]
	return nil
}

// forTable returns the targets in the table's order, and tells o how they were matched.
func (t target) forTable(data matio.Data, axis int, o *outcome) ([]float64, error) {
	if data.Margins[axis] != nil {
		return data.Margins[axis], nil
	}
	sums, warning, err := t.list.Aligned(data.Labels[axis])
	isUnmatched := warning != ""
	isLabelled := data.Labels[axis] != nil
	switch {
	case err != nil:
		return nil, err
	case isUnmatched && isLabelled && t.matches(data.Labels[1-axis]):
		return nil, errors.New("its names are those of the other axis, whose flag is " + targetFlags[1-axis])
	case isUnmatched:
		o.Warnings = append(o.Warnings, t.source+": "+warning)
	case t.list.Labels[0] != nil:
		o.notes = append(o.notes, remark{"targets", t.source + ", matched by name"})
	}
	return sums, nil
}

func (t target) matches(labels []string) bool {
	_, warning, err := t.list.Aligned(labels)
	return labels != nil && warning == "" && err == nil
}
