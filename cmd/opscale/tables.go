package main

import (
	"flag"
	"fmt"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
)

// newTableSolver adds the flags of a command that reads a table.
func newTableSolver(flags *flag.FlagSet) *solver {
	s := newSolver(flags)
	s.writesCSV = true
	flags.Lookup("out").Usage = "write the results to `F`, a .npz or .json file; or the\nmain result to a .csv file"
	flags.StringVar(&s.reading.Columns, "columns", "", "read the columns in `LIST`, by number from 1 or by name,\nsuch as 3-32 or x,y (default: all that hold numbers)")
	choiceFlag(flags, "header", "whether a table has a line of names (default auto)", []string{"auto", "yes", "no"},
		func(i int) { s.reading.Header = []matio.Header{matio.DetectHeader, matio.HasHeader, matio.NoHeader}[i] })
	choiceFlag(flags, "decimal", "a table's decimal mark (default auto)", []string{"auto", "point", "comma"},
		func(i int) { s.reading.Decimal = []byte{0, '.', ','}[i] })
	return s
}

func describeTable(rows, cols int) string {
	return counted(rows, "row", "rows") + ", " + counted(cols, "column", "columns")
}

// sheet is a command's main result, for a spreadsheet.
type sheet struct {
	names  []string
	values dense.Matrix
}

// addFault writes out the rows and columns at fault, counted from 1. Messages count
// the columns that were read, so it adds the file's own names for them.
func (o *outcome) addFault(fault *scaling.Fault, names []string, err error) error {
	numbers := func(indices []int) []float64 {
		fromOne := make([]float64, len(indices))
		for i, index := range indices {
			fromOne[i] = float64(index + 1)
		}
		return fromOne
	}
	o.arrays = append(o.arrays, matio.Vector("fault_rows", numbers(fault.Rows)), matio.Vector("fault_columns", numbers(fault.Columns)))
	o.sheet = faultSheet(fault)

	const most = 12
	var named []string
	for _, j := range fault.Columns {
		if j < len(names) && len(named) < most && names[j] != "column "+strconv.Itoa(j+1) {
			named = append(named, fmt.Sprintf("%d is %q", j+1, names[j]))
		}
	}
	if named == nil {
		return err
	}
	return fmt.Errorf("%w (of the columns read, %s)", err, strings.Join(named, ", "))
}

// faultSheet takes the place of a result that does not exist. 0 stands for none.
func faultSheet(fault *scaling.Fault) sheet {
	s := sheet{[]string{"fault_row", "fault_column"}, dense.New(max(len(fault.Rows), len(fault.Columns)), 2)}
	for side, indices := range [][]int{fault.Rows, fault.Columns} {
		for at, i := range indices {
			s.values.Set(at, side, float64(i+1))
		}
	}
	return s
}
