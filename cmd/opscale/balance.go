package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
)

var balanceCommand = command{
	name: "balance", operand: "FILE", summary: "scale a nonnegative matrix to given row and column sums",
	details: `Finds row and col so that diag(row) A diag(col) has the target sums (Sinkhorn-Knopp,
iterative proportional fitting). By default rows sum to 1 and columns to m/n; if only
one list is given, the other shares its total evenly. FILE is a table, an array, or a
sparse Matrix Market file. --out gets row and col, and scaled for dense input; a .csv
file gets the scaled matrix, or for sparse input its entries.

Example:
  opscale balance counts.csv --row-sums 30,70 --col-sums 20,30,50 --out fitted.csv`,
	setup: func(flags *flag.FlagSet) action {
		s, b := newTableSolver(flags), &balanceJob{}
		flags.StringVar(&b.sources[0], "row-sums", "", "the row targets: a `LIST` such as 30,70, or a file")
		flags.StringVar(&b.sources[1], "col-sums", "", "the column targets: a `LIST`, or a file")
		return func(c *console, file string) (int, error) {
			b.wantsSheet = extension(s.out) == ".csv"
			for side, name := range []string{"--row-sums", "--col-sums"} {
				var err error
				if b.sums[side], err = b.readSums(c, b.sources[side], s.reading); err != nil {
					return exitBadInput, fmt.Errorf("%s: %w", name, err)
				}
			}
			s.otherInputs = b.sources[:]
			return s.action(b.run)(c, file)
		}
	},
}

type balanceJob struct {
	sources    [2]string
	sums       [2][]float64
	warnings   []string
	wantsSheet bool
}

// readSums takes numbers separated by commas, or else the name of a file with one row or column.
func (b *balanceJob) readSums(c *console, source string, reading matio.Options) ([]float64, error) {
	if source == "" {
		return nil, nil
	}
	var list []float64
	for word := range strings.SplitSeq(source, ",") {
		v, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil {
			list = nil
			break
		}
		list = append(list, v)
	}
	if list != nil {
		return list, nil
	}
	data, err := c.read(source, matio.Options{MaxElements: reading.MaxElements, Decimal: reading.Decimal})
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%q is neither a list of numbers nor a file", source)
	} else if err != nil {
		return nil, inFile(source, withHint(err))
	}
	if len(data.Values) == 0 || len(data.Shape) > 2 || (len(data.Shape) == 2 && min(data.Shape[0], data.Shape[1]) != 1) {
		return nil, inFile(source, errors.New("expected one row or one column of numbers"))
	}
	for _, warning := range data.Warnings {
		b.warnings = append(b.warnings, source+": "+warning)
	}
	return data.Values, nil
}

func (b *balanceJob) run(ctx context.Context, data matio.Data, solver scaling.Options) (o outcome, err error) {
	options := balance.Options{Options: solver, RowSums: b.sums[0], ColSums: b.sums[1]}
	var result balance.Result
	if a := data.Sparse; a != nil {
		result, err = balance.Sparse(ctx, *a, options)
		o.input = describeTable(a.Rows, a.Cols) + ", " + counted(len(a.Values), "entry", "entries")
	} else {
		a, shapeErr := data.Matrix()
		if shapeErr != nil {
			return o, shapeErr
		}
		result, err = balance.Dense(ctx, a, options)
		o.input = describeTable(a.Rows, a.Cols)
	}
	o.Report = result.Report
	o.Warnings = append(b.warnings, o.Warnings...)
	if result.Fault != nil {
		err = o.addFault(result.Fault, data.Names, err)
	}
	if result.Row == nil {
		return o, err
	}
	o.arrays = []matio.Array{matio.Vector("row", result.Row), matio.Vector("col", result.Col)}
	if data.Sparse == nil {
		o.arrays, o.sheet = append(o.arrays, matio.Matrix("scaled", result.Scaled)), sheet{data.Names, result.Scaled}
	} else if b.wantsSheet {
		o.sheet = scaledEntries(data, result)
	}
	return o, err
}

func scaledEntries(data matio.Data, result balance.Result) sheet {
	entries := make([]float64, 0, 3*len(data.Sparse.Values))
	for i := range result.Row {
		cols, values := data.Sparse.Row(i)
		for e, j := range cols {
			entries = append(entries, float64(i+1), float64(j+1), result.Entry(i, int(j), values[e]))
		}
	}
	return sheet{[]string{"row", "column", "value"}, dense.FromSlice(len(entries)/3, 3, entries)}
}
