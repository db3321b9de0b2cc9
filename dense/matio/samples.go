package matio

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/label"
	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/sniff"
)

var (
	summaryLabel = regexp.MustCompile(`(?i)^(mean|average):?$`)
	timeName     = regexp.MustCompile(`(?i)^(date|datetime|day|time|modified|timestamp.*|.*_(at|time|date))$`)
)

// asSamples leaves out the samples with gaps if that is wanted, and names what may be no sample or no variable.
func (d *Data) asSamples(w wanted) error {
	if len(d.Shape) < 2 || w.request.Text {
		return nil
	}
	if w.dropsGaps {
		err := d.dropGaps()
		if err != nil {
			return err
		}
	}
	d.doubtLastRow(func(text string) bool { return label.IsTotal(text) || summaryLabel.MatchString(text) })
	if w.request.Variables && w.Columns == "" {
		d.doubtTimes()
	}
	return nil
}

func (d *Data) doubtLastRow(isSummary func(string) bool) {
	if labels := d.Labels[rowAxis]; len(labels) > 0 && isSummary(labels[len(labels)-1]) {
		last := lex.Quote(labels[len(labels)-1])
		d.warn(fmt.Sprintf("read the row %s as data, though its label says that it sums up the others", last))
	}
}

// doubtTimes names the columns that hold dates as pandas writes them in JSON, in milliseconds since 1970.
// Under a name such as date, they may also be a spreadsheet's days since 1900, or written as 20240131.
func (d *Data) doubtTimes() {
	const day, daysTo1954 = 86_400_000, 20_000
	var times []int
	for j, name := range d.Names {
		isNamed := timeName.MatchString(name)
		isTime := func(v float64) bool { return math.Mod(v, day) == 0 || (isNamed && v == math.Trunc(v)) }
		latest, at := 0.0, j
		for ; at < len(d.Values) && isTime(d.Values[at]); at += len(d.Names) {
			latest = max(latest, math.Abs(d.Values[at]))
		}
		isLate := latest >= day || (isNamed && latest >= daysTo1954)
		if at >= len(d.Values) && isLate {
			times = append(times, j)
		}
	}
	if times != nil {
		names := sniff.Names(d.Names).Quoted(times...)
		d.warn(fmt.Sprintf("read %s as data, though it may hold dates as milliseconds or days", names),
			Remedy{Option: "Columns", Effect: "can leave it out"})
	}
}

// dropGaps leaves out each sample, along the first axis, that holds a NaN.
// The rows that stay keep their numbers as labels.
func (d *Data) dropGaps() error {
	hasGap := func(values []float64) bool { return slices.ContainsFunc(values, math.IsNaN) }
	if d.Sparse != nil && hasGap(d.Sparse.Values) {
		a, err := d.Matrix()
		if err != nil {
			return err
		}
		d.Values, d.Sparse = a.Data, nil
	}
	if !hasGap(d.Values) && !hasGap(d.Imag) {
		return nil
	}
	var kept, dropped []string
	count := d.Shape[0]
	size, imagSize := len(d.Values)/count, len(d.Imag)/count
	values, imaginary := d.Values[:0], d.Imag[:0]
	for i := range count {
		re, im := d.Values[i*size:][:size], d.Imag[i*imagSize:][:imagSize]
		if hasGap(re) || hasGap(im) {
			dropped = append(dropped, d.label(rowAxis, i))
			continue
		}
		values = append(values, re...)
		imaginary = append(imaginary, im...)
		kept = append(kept, d.label(rowAxis, i))
	}
	if kept == nil {
		return &Error{
			Cause:    errors.New("every row lacks a value"),
			Remedies: []Remedy{{Option: "Columns", Effect: "can leave out the columns with the gaps"}},
		}
	}
	shown := lex.QuoteAll(dropped)
	if d.Labels[rowAxis] == nil {
		shown = strings.ReplaceAll(shown, `"`, "")
	}
	d.warn(fmt.Sprintf("kept %d of %d rows, and left out those that lack a value: %s", len(kept), count, shown))
	d.Shape[0] = len(kept)
	d.Values, d.Imag = values, imaginary
	d.Labels[rowAxis] = kept
	return nil
}
