package main

import (
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio"
)

// targets holds what --row-sums and --col-sums ask for.
type targets struct {
	sources  [2]string
	lists    [2]matio.Data
	warnings []string
	notes    [][2]string
}

var targetFlags = [2]string{"--row-sums", "--col-sums"}

// read takes each source as numbers separated by commas, or else as a file. One that is
// neither is taken for the name of a margin, which the table's reader must find.
func (t *targets) read(c *console, reading *matio.Options) error {
	for side, source := range t.sources {
		if t.lists[side].Values = numberList(source); t.lists[side].Values != nil || source == "" {
			continue
		}
		var err error
		t.lists[side], err = c.read(source, matio.Options{Expect: matio.Targets, MaxElements: reading.MaxElements, Decimal: reading.Decimal})
		if errors.Is(err, fs.ErrNotExist) {
			reading.Margins[side] = source
		} else if err != nil {
			return fmt.Errorf("%s: %w", targetFlags[side], inFile(source, withHint(err)))
		}
		reading.KnownLabels[side] = t.lists[side].Labels[0]
		for _, warning := range t.lists[side].Warnings {
			t.warnings = append(t.warnings, source+": "+warning)
		}
	}
	return nil
}

func numberList(text string) (list []float64) {
	for word := range strings.SplitSeq(text, ",") {
		v, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil {
			return nil
		}
		list = append(list, v)
	}
	return list
}

// forTable returns the targets in the table's order.
func (t *targets) forTable(data matio.Data) (sums [2][]float64, err error) {
	for side, list := range t.lists {
		if sums[side] = data.Margins[side]; sums[side] != nil {
			continue
		}
		var warning string
		if sums[side], warning, err = list.Aligned(data.Labels[side]); err != nil {
			return sums, fmt.Errorf("%s %s: %w", targetFlags[side], t.sources[side], withFlags(err))
		}
		if other := data.Labels[1-side]; warning != "" && data.Labels[side] != nil && other != nil {
			if _, also, err := list.Aligned(other); also == "" && err == nil {
				return sums, fmt.Errorf("%s %s: its names are those of the other axis, whose flag is %s", targetFlags[side], t.sources[side], targetFlags[1-side])
			}
		}
		if warning != "" {
			t.warnings = append(t.warnings, t.sources[side]+": "+warning)
		} else if list.Labels[0] != nil {
			t.notes = append(t.notes, [2]string{"targets", t.sources[side] + ", matched by name"})
		}
	}
	return sums, nil
}
