package matio

import (
	"fmt"
	"slices"

	"github.com/opscale/opscale/dense/matio/internal/codec"
	"github.com/opscale/opscale/dense/sparse"
)

// fromArray applies the options to what a codec decoded.
func fromArray(a codec.Array, options Options) (Data, error) {
	d := Data{Shape: a.Shape, Values: a.Values, Imag: a.Imag, Labels: a.Labels, limit: options.limit()}
	for _, text := range a.Warnings {
		d.warn(text)
	}
	if e := a.Entries; e != nil {
		matrix, err := sparse.FromEntries(a.Shape[0], a.Shape[1], e.Rows, e.Cols, e.Values)
		if err != nil {
			return Data{}, err
		}
		d.Sparse = &matrix
	}
	if err := refuseGaps(a, options); err != nil {
		return Data{}, err
	}
	if options.Columns != "" {
		return d.pickColumns(options.Columns)
	}
	if a.IsFrame {
		d.Names = slices.Clone(a.Labels[columnAxis])
	}
	return d, nil
}

// refuseGaps names the first gap in the columns that are read, unless its row will be left out.
func refuseGaps(a codec.Array, options Options) error {
	if a.Gaps == nil || (options.Expect == Samples && options.DropMissing) {
		return nil
	}
	isMatrix := len(a.Shape) == 2
	gaps := a.Gaps
	if isMatrix && options.Columns != "" {
		picked, err := parseColumns(options.Columns, a.Shape[1], a.Labels[columnAxis])
		if err != nil {
			return err
		}
		slices.Sort(picked)
		gaps = slices.DeleteFunc(slices.Clone(gaps), func(gap codec.Gap) bool {
			_, isPicked := slices.BinarySearch(picked, gap.Column)
			return !isPicked
		})
	}
	if len(gaps) == 0 {
		return nil
	}
	refusal := gaps[0].Refusal
	if isMatrix && options.Expect == Samples && !options.isBlock {
		return fmt.Errorf("%w; --missing drop leaves out such rows", &refusal)
	}
	return &refusal
}
