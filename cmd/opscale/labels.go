package main

import (
	"io"
	"strconv"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
)

// sheet is a command's main result, for a spreadsheet.
type sheet struct {
	names  []string   // the header, if any
	labels [][]string // columns of text before the numbers
	values dense.Matrix
	// complexValues takes the place of values in a complex result.
	complexValues dense.Complex
	// labelled returns the sheet as --labels writes it. It is nil if that is no different.
	labelled func() sheet
}

// withLabels sets the labels that --labels gives the sheet. Lines that have none are numbered.
func (s sheet) withLabels(corner string, rows, columns []string) sheet {
	s.labelled = func() sheet {
		labelled := s
		labelled.names = append([]string{corner}, orNumbers(columns, max(s.values.Cols, s.complexValues.Cols))...)
		labelled.labels, labelled.labelled = [][]string{orNumbers(rows, max(s.values.Rows, s.complexValues.Rows))}, nil
		return labelled
	}
	return s
}

func orNumbers(labels []string, count int) []string {
	for i := len(labels); i < count; i++ {
		labels = append(labels, strconv.Itoa(i+1))
	}
	return labels
}

func (s sheet) write(w io.Writer) error {
	if s.complexValues.Rows > 0 {
		return matio.WriteComplexCSV(w, s.names, s.labels, s.complexValues)
	}
	if s.labels == nil {
		return matio.WriteCSV(w, s.names, s.values)
	}
	return matio.WriteLabelledCSV(w, s.names, s.labels, s.values)
}

// carryLabels puts the input's labels into the output, or says that they are being left behind.
// The output of a list of entries means nothing without them.
func (s *solver) carryLabels(o *outcome, data matio.Data) {
	isLost := data.Labels[0] != nil || (data.Labels[1] != nil && (extension(s.out) != ".csv" || o.sheet.names == nil))
	switch {
	case s.out == "" || !s.writesCSV || len(data.Shape) < 2:
	case s.withLabels || data.IsList:
		o.arrays = append(o.arrays,
			matio.Text("row_labels", orNumbers(data.Labels[0], data.Shape[0])), matio.Text("col_labels", orNumbers(data.Labels[1], data.Shape[1])))
		if o.sheet.labelled != nil {
			o.sheet = o.sheet.labelled()
		}
	case isLost:
		o.addDetail("note", "the output leaves out the input's labels; --labels keeps them")
	}
}
