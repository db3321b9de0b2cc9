package main

import (
	"flag"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
)

// newTableSolver adds the flags of a command that reads a table.
func newTableSolver(flags *flag.FlagSet) *solver {
	s := newArraySolver(flags)
	s.writesCSV = true
	flags.Lookup("out").Usage = "write the results to `F`, a .npz or .json file; or the\nmain result to a .csv file"
	flags.StringVar(&s.reading.Columns, "columns", "", "read the columns in `LIST`, by number from 1 or by name,\nsuch as 3-32 or x,y (default: all that hold numbers)")
	choiceFlag(flags, "header", "whether a table has a line of names (default auto)", []string{"auto", "yes", "no"},
		func(i int) { s.reading.Header = []matio.Header{matio.DetectHeader, matio.HasHeader, matio.NoHeader}[i] })
	choiceFlag(flags, "decimal", "a table's decimal mark (default auto)", []string{"auto", "point", "comma"},
		func(i int) { s.reading.Decimal = []byte{0, '.', ','}[i] })
	choiceFlag(flags, "delimiter", "what parts a table's cells (default: as the file shows)", []string{"comma", "semicolon", "tab", "bar", "blank"},
		func(i int) { s.reading.Delimiter = ",;\t| "[i] })
	countFlag(flags, &s.reading.Skip, "skip", 0, "pass over the first `N` lines of a table")
	flags.StringVar(&s.reading.RowLabels, "row-labels", "", "take the columns in `LIST` for the rows' labels, or none")
	flags.BoolVar(&s.withLabels, "labels", false, "carry the table's labels into --out")
	return s
}

// newSampleSolver adds the flags of a command that reads a table of samples.
func newSampleSolver(flags *flag.FlagSet) *solver {
	s := newTableSolver(flags)
	s.reading.Complex = true
	choiceFlag(flags, "missing", "refuse a row that lacks a value (default), or leave it out", []string{"error", "drop"},
		func(i int) { s.reading.DropMissing = i == 1 })
	return s
}

func describeTable(rows, cols int) string {
	return counted(rows, "row", "rows") + ", " + counted(cols, "column", "columns")
}

// addFault writes out the rows and columns at fault, counted from 1.
func (o *outcome) addFault(fault *scaling.Fault) {
	numbers := func(indices []int) []float64 {
		fromOne := make([]float64, len(indices))
		for i, index := range indices {
			fromOne[i] = float64(index + 1)
		}
		return fromOne
	}
	o.arrays = append(o.arrays, matio.Vector("fault_rows", numbers(fault.Rows)), matio.Vector("fault_columns", numbers(fault.Columns)))
	o.sheet = faultSheet(fault)
}

// faultSheet takes the place of a result that does not exist. 0 stands for none.
func faultSheet(fault *scaling.Fault) sheet {
	s := sheet{names: []string{"fault_row", "fault_column"}, values: dense.New(max(len(fault.Rows), len(fault.Columns)), 2)}
	for side, indices := range [][]int{fault.Rows, fault.Columns} {
		for at, i := range indices {
			s.values.Set(at, side, float64(i+1))
		}
	}
	return s
}
