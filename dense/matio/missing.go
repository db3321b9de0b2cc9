package matio

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// withoutMissing leaves out each sample, along the first axis, that holds a NaN.
func (d Data) withoutMissing() (Data, error) {
	hasGap := func(values []float64) bool { return slices.ContainsFunc(values, math.IsNaN) }
	if len(d.Shape) < 2 || (!hasGap(d.Values) && !hasGap(d.Imag)) {
		return d, nil
	}
	var kept, dropped []string
	size, imagSize, values, imaginary := len(d.Values)/d.Shape[0], len(d.Imag)/d.Shape[0], d.Values[:0], d.Imag[:0]
	for i := range d.Shape[0] {
		if re, im := d.Values[i*size:][:size], d.Imag[i*imagSize:][:imagSize]; hasGap(re) || hasGap(im) {
			dropped = append(dropped, d.label(rowAxis, i))
		} else {
			values, imaginary, kept = append(values, re...), append(imaginary, im...), append(kept, d.label(rowAxis, i))
		}
	}
	if kept == nil {
		return Data{}, errors.New("every row lacks a value; --columns can leave out the columns with the gaps")
	}
	d.warn(fmt.Sprintf("kept %d of %d rows, and left out those that lack a value: %s", len(kept), d.Shape[0], lex.QuoteAll(dropped)))
	d.Shape, d.Values, d.Imag, d.Labels[rowAxis] = append([]int{len(kept)}, d.Shape[1:]...), values, imaginary, kept
	return d, nil
}
