package main

import (
	"io"
	"strconv"

	"github.com/opscale/opscale/dense/matio"
)

// sheet is a command's main result, for a spreadsheet.
type sheet struct {
	matrix
	names  []string   // the header, if any
	labels [][]string // columns of text before the numbers
	// labelled returns the sheet as --labels writes it. It is nil if that is no different.
	labelled func() sheet
}

// withLabels sets the labels that --labels gives the sheet. Lines that have none are numbered.
func (s sheet) withLabels(corner string, rows, columns []string) sheet {
	s.labelled = func() sheet {
		return sheet{
			matrix: s.matrix,
			names:  append([]string{corner}, orNumbers(columns, s.cols)...),
			labels: [][]string{orNumbers(rows, s.rows)},
		}
	}
	return s
}

// withLabelsOf is withLabels for a result that has the input's rows and columns.
func (s sheet) withLabelsOf(data matio.Data) sheet {
	return s.withLabels(data.LabelName, data.Labels[0], data.Labels[1])
}

func orNumbers(labels []string, count int) []string {
	for i := len(labels); i < count; i++ {
		labels = append(labels, strconv.Itoa(i+1))
	}
	return labels
}

func (s sheet) write(w io.Writer) error {
	switch {
	case s.isComplex && s.rows > 0:
		return matio.WriteComplexCSV(w, s.names, s.labels, s.complexValues)
	case s.labels == nil:
		return matio.WriteCSV(w, s.names, s.values)
	}
	return matio.WriteLabelledCSV(w, s.names, s.labels, s.values)
}

// carryLabels puts the input's labels into the output, or says that they are being left behind.
// The output of a list of entries means nothing without them.
func (s *solver) carryLabels(o *outcome) {
	data := s.data
	if s.out == "" || !s.hasSheet || len(data.Shape) < 2 {
		return
	}
	if s.withLabels || data.IsList {
		o.addArrays(matio.Text("row_labels", orNumbers(data.Labels[0], data.Shape[0])))
		o.addArrays(matio.Text("col_labels", orNumbers(data.Labels[1], data.Shape[1])))
		if o.sheet.labelled != nil {
			o.sheet = o.sheet.labelled()
		}
		return
	}
	keepsHeader := extension(s.out) == ".csv" && o.sheet.names != nil
	losesColumns := data.Labels[1] != nil && !keepsHeader
	if data.Labels[0] != nil || losesColumns {
		o.addDetail("note", "the output leaves out the input's labels; --labels keeps them")
	}
}
