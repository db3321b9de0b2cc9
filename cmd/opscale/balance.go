package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
)

var balanceCommand = command{
	name: "balance", operand: "FILE", summary: "scale a nonnegative matrix to given row and column sums",
	details: `Finds row and col so that diag(row) A diag(col) has the target sums (Sinkhorn-Knopp,
iterative proportional fitting). By default rows sum to 1 and columns to m/n; if only
one list is given, the other shares its total evenly. FILE is a cross table, an array, a
list of entries, or a sparse Matrix Market file. Targets in a file are matched to the table
by name. --out gets row and col, their logarithms, and scaled for dense input; a .csv file gets the scaled
matrix, or for sparse input its entries.

Example:
  opscale balance counts.csv --row-sums 30,70 --col-sums 20,30,50 --out fitted.csv`,
	setup: func(flags *flag.FlagSet) action {
		s, b := newTableSolver(flags), &balanceJob{}
		s.reading.Expect = matio.CrossTable
		flags.StringVar(&b.sources[0], "row-sums", "", "the row targets: a `LIST` such as 30,70, a file, or the\nname of the table's column that holds them")
		flags.StringVar(&b.sources[1], "col-sums", "", "the column targets: a `LIST`, a file, or a row's name")
		flags.BoolVar(&b.options.Rescale, "rescale", false, "scale the column targets to the rows' total")
		flags.BoolVar(&b.options.SkipEmpty, "skip-empty", false, "give an empty row or column the target 0 and the factor 0")
		numberFlag(flags, &b.options.Regularization, "cost", "FILE holds costs C: balance exp(-C/`REG`). Inf forbids\nan entry",
			"positive and finite", func(v float64) bool { return v > 0 && v <= math.MaxFloat64 })
		choiceFlag(flags, "layout", "a line for each row; or a row label, a column label and a\nvalue on each line (default: as the file shows)", []string{"matrix", "entries"},
			func(i int) { s.reading.Layout = []matio.Layout{matio.MatrixLayout, matio.EntriesLayout}[i] })
		choiceFlag(flags, "totals", "what becomes of a line that is labelled as a total", []string{"auto", "keep", "drop"},
			func(i int) {
				s.reading.Totals = []matio.Totals{matio.DetectTotals, matio.KeepTotals, matio.DropTotals}[i]
			})
		flags.BoolVar(&s.reading.Symmetric, "symmetric", false, "the entries give one triangle, over one set of labels")
		return func(c *console, file string) (int, error) {
			if s.reading.Symmetric && s.reading.Layout == matio.MatrixLayout {
				return exitBadInput, errors.New("--symmetric is for a list of entries, and cannot go with --layout matrix")
			}
			if err := b.read(c, &s.reading); err != nil {
				return exitBadInput, err
			}
			b.out, s.otherInputs, s.reading.Infinite = extension(s.out), b.sources[:], b.options.Regularization != 0
			return s.action(b.run)(c, file)
		}
	},
}

type balanceJob struct {
	targets
	options balance.Options
	out     string // the extension of --out
}

func (b *balanceJob) run(ctx context.Context, data matio.Data, solver scaling.Options) (o outcome, err error) {
	sums, err := b.forTable(data)
	if err != nil {
		return o, err
	}
	options := b.options
	options.Options, options.RowSums, options.ColSums = solver, sums[0], sums[1]
	var result balance.Result
	if a := data.Sparse; a != nil {
		result, err = balance.Sparse(ctx, *a, options)
		o.input = describeTable(a.Rows, a.Cols) + ", " + counted(len(a.Values), "entry", "entries")
		if options.Regularization != 0 && int64(len(a.Values)) < int64(a.Rows)*int64(a.Cols) {
			b.warnings = append(b.warnings, "took each cost that the file does not list as forbidden, not as 0")
		}
	} else {
		a, shapeErr := data.Matrix()
		if shapeErr != nil {
			return o, shapeErr
		}
		result, err = balance.Dense(ctx, a, options)
		o.input = describeTable(a.Rows, a.Cols)
	}
	o.Report, o.notes = result.Report, b.notes
	o.Warnings = append(b.warnings, o.Warnings...)
	if result.Fault != nil {
		o.addFault(result.Fault)
	}
	if result.Row == nil {
		return o, err
	}
	o.arrays = []matio.Array{matio.Vector("row", result.Row), matio.Vector("col", result.Col)}
	if data.Sparse == nil {
		o.arrays = append(o.arrays, matio.Matrix("scaled", result.Scaled))
		o.sheet = sheet{names: data.Names, values: result.Scaled}.withLabels(data.LabelName, data.Labels[0], data.Labels[1])
	} else if b.out == ".csv" {
		o.sheet = scaledEntries(data, result)
	}
	b.addLogs(&o, result)
	return o, err
}

// addLogs adds the logarithms to an .npz file, and to JSON where the factors themselves may not do.
func (b *balanceJob) addLogs(o *outcome, result balance.Result) {
	isCost := b.options.Regularization != 0
	if isCost {
		o.figures.Cost = &result.Cost
		o.addDetail("cost", fmt.Sprintf("%.8g, the sum of each cost times its scaled entry", result.Cost))
	}
	if b.out == ".json" {
		if !isCost && result.Status != scaling.PrecisionLimit {
			return
		}
		for _, logs := range [][]float64{result.LogRow, result.LogCol} {
			for i, log := range logs {
				logs[i] = max(log, -math.MaxFloat64) // JSON has no -Inf
			}
		}
	}
	o.arrays = append(o.arrays, matio.Vector("log_row", result.LogRow), matio.Vector("log_col", result.LogCol))
}

func scaledEntries(data matio.Data, result balance.Result) sheet {
	entries := make([]float64, 0, 3*len(data.Sparse.Values))
	for i := range result.Row {
		cols, values := data.Sparse.Row(i)
		for e, j := range cols {
			entries = append(entries, float64(i+1), float64(j+1), result.Entry(i, int(j), values[e]))
		}
	}
	s := sheet{names: []string{"row", "column", "value"}, values: dense.FromSlice(len(entries)/3, 3, entries)}
	if data.Labels[0] == nil || data.Labels[1] == nil {
		return s
	}
	s.labelled = func() sheet {
		labelled := sheet{names: s.names, labels: make([][]string, 2), values: s.values.View(0, 2, s.values.Rows, 1)}
		for entry := range slices.Chunk(entries, 3) {
			for axis, number := range entry[:2] {
				labelled.labels[axis] = append(labelled.labels[axis], data.Labels[axis][int(number)-1])
			}
		}
		return labelled
	}
	return s
}
