package matio

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// withoutMissing leaves out each sample, along the first axis, that holds a NaN.
func (d Data) withoutMissing() (Data, error) {
	if len(d.Shape) < 2 || !slices.ContainsFunc(d.Values, math.IsNaN) {
		return d, nil
	}
	var kept, dropped []string
	size, values := len(d.Values)/d.Shape[0], d.Values[:0]
	for i := range d.Shape[0] {
		if sample := d.Values[i*size:][:size]; slices.ContainsFunc(sample, math.IsNaN) {
			dropped = append(dropped, d.label(rowAxis, i))
		} else {
			values, kept = append(values, sample...), append(kept, d.label(rowAxis, i))
		}
	}
	if kept == nil {
		return Data{}, errors.New("every row lacks a value; --columns can leave out the columns with the gaps")
	}
	d.warn(fmt.Sprintf("kept %d of %d rows, and left out those that lack a value: %s", len(kept), d.Shape[0], quoteAll(dropped)))
	d.Shape, d.Values, d.Labels[rowAxis] = append([]int{len(kept)}, d.Shape[1:]...), values, kept
	return d, nil
}
