package matio

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/codec"
	"github.com/opscale/opscale/dense/matio/internal/sniff"
	"github.com/opscale/opscale/internal/advice"
)

// takeArray applies to a decoded array the options that a plan applies to a table of text.
func (d *Data) takeArray(a codec.Array, w wanted) error {
	if w.request.Text {
		return errors.New("expected records in a table of text, such as CSV, but the file holds an array")
	}
	d.Shape = a.Shape
	d.Values, d.Imag = a.Values, a.Imag
	d.Labels = a.Labels
	for _, text := range a.Warnings {
		d.warn(text)
	}
	if a.IsFrame {
		d.Names = slices.Clone(a.Labels[columnAxis])
	}
	if a.Entries != nil {
		_, err := d.compress(*a.Entries, w)
		if err != nil {
			return err
		}
	}
	hasLabels := w.RowLabels != "" && w.RowLabels != sniff.NoLabels
	if w.RowLabels == sniff.NoLabels {
		d.Labels[rowAxis] = nil
	}
	if w.Columns == "" && !hasLabels {
		return refuseGaps(a, func(int) bool { return true }, w)
	}

	err := d.checkMatrix()
	if err != nil {
		return refuse("cannot pick columns: %w", err)
	}
	names := sniff.Names(a.Labels[columnAxis])
	var labels []int
	if hasLabels {
		var err error
		labels, err = d.labelRows(names, w.RowLabels)
		if err != nil {
			return err
		}
	}
	picked := allBut(d.Shape[columnAxis], labels...)
	if w.Columns != "" {
		var err error
		picked, err = names.Pick(w.Columns, d.Shape[columnAxis])
		if err != nil {
			return err
		}
	}
	places := positions(picked, d.Shape[columnAxis])
	d.keep([2][]int{allBut(d.Shape[rowAxis]), picked})
	d.Names = names.Of(picked...)
	return refuseGaps(a, func(j int) bool { return places[j] >= 0 || slices.Contains(labels, j) }, w)
}

// labelRows takes the labels of the rows from the columns in a list, and returns those columns.
func (d *Data) labelRows(names sniff.Names, list string) ([]int, error) {
	columns, err := names.Pick(list, d.Shape[columnAxis])
	if err != nil {
		return nil, err
	}
	labels := make([]string, d.Shape[rowAxis])
	for _, j := range columns {
		for i, v := range d.line(columnAxis, j) {
			labels[i] = strings.TrimSpace(labels[i] + " " + labelOf(v))
		}
		d.LabelName = strings.TrimSpace(d.LabelName + " " + names.Given(j))
	}
	d.Labels[rowAxis] = labels
	d.note("labels", names.Quoted(columns...)+" labels the rows")
	return columns, nil
}

// labelOf names a row or a column that an array gives by a number.
func labelOf(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// refuseGaps names the first gap in the columns that are read, unless its row will be left out.
func refuseGaps(a codec.Array, isRead func(column int) bool, w wanted) error {
	at := slices.IndexFunc(a.Gaps, func(gap codec.Gap) bool { return isRead(gap.Column) })
	if at < 0 || w.dropsGaps {
		return nil
	}
	refusal := advice.From(&a.Gaps[at].Refusal)
	if len(a.Shape) == 2 {
		refusal.Remedies = w.forGaps
	}
	return refusal
}
