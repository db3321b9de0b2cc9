package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/cmd/opscale/internal/memory"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/balance"
)

var balanceCommand = command{
	name: "balance", operand: "FILE", summary: "scale a nonnegative matrix to given row and column sums",
	details: `Finds row and col so that diag(row) A diag(col) has the target sums (Sinkhorn-Knopp,
iterative proportional fitting). By default rows sum to 1 and columns to m/n; if only
one list is given, the other shares its total evenly. FILE is a cross table, an array,
a list of entries, or a sparse Matrix Market file. Targets in a file are matched to the
table by name. --out gets row, col, log_row, log_col, and scaled for dense input.
JSON has the logarithms only under --cost or at precision_limit. A .csv file gets the
scaled matrix, or for sparse input its entries.

Example:
  opscale balance counts.csv --row-sums 30,70 --col-sums 20,30,50 --out fitted.csv`,
	memory: memory.Footprint{Number: 36, Entry: 56, Row: 170, Column: 170},
	setup: func(flags *flag.FlagSet) task {
		b := &balanceJob{solver: newTableSolver(flags, matio.CrossTable)}
		b.declareFlags(flags)
		return b.task(b.readTable, b.solve)
	},
}

type balanceJob struct {
	*solver
	targets   [2]target
	balancing balance.Options
}

func (b *balanceJob) declareFlags(flags *flag.FlagSet) {
	flags.StringVar(&b.targets[0].source, "row-sums", "", "the row targets: a `LIST` such as 30,70 or 1/3,2/3, "+
		"a file, or the name of the table's column that holds them")
	flags.StringVar(&b.targets[1].source, "col-sums", "", "the column targets: a `LIST`, a file, or a row's name")
	flags.BoolVar(&b.balancing.Rescale, "rescale", false, "scale the column targets to the rows' total")
	flags.BoolVar(&b.balancing.SkipEmpty, "skip-empty", false,
		"give an empty row or column the target 0 and the factor 0")
	positive := interval{math.SmallestNonzeroFloat64, math.MaxFloat64, "positive and finite"}
	numberFlag(flags, &b.balancing.Regularization, "cost", positive,
		"FILE holds costs C: balance exp(-C/`REG`). Inf forbids an entry")

	layouts := choices[matio.Layout]{{"matrix", matio.MatrixLayout}, {"entries", matio.EntriesLayout}}
	choiceFlag(flags, &b.reading.Layout, "layout", layouts,
		"a line for each row; or a row label, a column label and a value on each line (default: as the file shows)")
	flags.BoolVar(&b.reading.Symmetric, "symmetric", false, "the entries give one triangle, over one set of labels")
	totals := choices[matio.Totals]{
		{"auto", matio.DetectTotals}, {"keep", matio.KeepTotals}, {"drop", matio.DropTotals},
	}
	choiceFlag(flags, &b.reading.Totals, "totals", totals,
		"what becomes of a row or column with a label such as Total; auto leaves it out if it holds the sums")
}

func (b *balanceJob) hasCosts() bool { return b.balancing.Regularization != 0 }

// readTable reads the targets first, since their names help to read the table.
func (b *balanceJob) readTable(c *console, file string) (memory.Size, error) {
	if b.reading.Symmetric && b.reading.Layout == matio.MatrixLayout {
		return memory.Size{}, errors.New("--symmetric is for a list of entries, and cannot go with --layout matrix")
	}
	b.reading.KnownLabels = &[2][]string{}
	for axis := range b.targets {
		err := b.readTarget(c, axis)
		if err != nil {
			return memory.Size{}, err
		}
	}
	b.reading.Infinite = b.hasCosts()
	return b.read(c, file)
}

func (b *balanceJob) solve(ctx context.Context, data matio.Data, shared scaling.Options) (outcome, error) {
	var o outcome
	var sums [2][]float64
	for axis, t := range b.targets {
		var err error
		sums[axis], err = t.forTable(data, axis, &o)
		if err != nil {
			return outcome{}, fmt.Errorf("%s %s: %w", targetFlags[axis], t.source, withFlags(err))
		}
	}
	options := b.balancing
	options.Options = shared
	options.RowSums, options.ColSums = sums[0], sums[1]
	result, err := balanceData(ctx, data, options)
	if result.Status == scaling.Invalid {
		return outcome{}, err
	}

	o.input = describeTable(data.Shape)
	if data.Sparse != nil {
		listed := len(data.Sparse.Values)
		o.input += ", " + counted(listed, "entry", "entries")
		isPartial := int64(listed) < int64(data.Shape[0])*int64(data.Shape[1])
		if b.hasCosts() && isPartial {
			o.Warnings = append(o.Warnings, "took each cost that the file does not list as forbidden, not as 0")
		}
	}
	result.Warnings = append(o.Warnings, result.Warnings...)
	o.Report = result.Report
	o.addFault(result.Fault)
	if result.Row != nil {
		b.addResult(&o, result)
	}
	return o, err
}

func balanceData(ctx context.Context, data matio.Data, options balance.Options) (balance.Result, error) {
	if data.Sparse != nil {
		return balance.Sparse(ctx, *data.Sparse, options)
	}
	a, err := data.Matrix()
	if err != nil {
		return balance.Result{}, err
	}
	return balance.Dense(ctx, a, options)
}

func (b *balanceJob) addResult(o *outcome, result balance.Result) {
	o.arrays = []matio.Array{matio.Vector("row", result.Row), matio.Vector("col", result.Col)}
	if b.data.Sparse == nil {
		o.addArrays(matio.Matrix("scaled", result.Scaled))
		o.sheet = sheet{matrix: ofReal(result.Scaled), names: b.data.Names}.withLabelsOf(b.data)
	} else if extension(b.out) == ".csv" {
		o.sheet = scaledEntries(b.data, result)
	}
	if b.hasCosts() {
		o.figures.Cost = &result.Cost
		o.addDetail("cost", fmt.Sprintf("%.8g, the sum of each cost times its scaled entry", result.Cost))
		o.figures.Objective = &result.Objective
		o.addDetail("objective", fmt.Sprintf("%.8g, the cost plus reg times the relative entropy", result.Objective))
	}

	// JSON gets the logarithms only where the factors themselves may not do.
	if extension(b.out) == ".json" {
		if !b.hasCosts() && result.Status != scaling.PrecisionLimit {
			return
		}
		for _, logs := range [][]float64{result.LogRow, result.LogCol} {
			for i, log := range logs {
				logs[i] = max(log, -math.MaxFloat64) // JSON has no -Inf
			}
		}
	}
	o.addArrays(matio.Vector("log_row", result.LogRow), matio.Vector("log_col", result.LogCol))
}

// scaledEntries lists a sparse result, an entry a line.
func scaledEntries(data matio.Data, result balance.Result) sheet {
	entries := make([]float64, 0, 3*len(data.Sparse.Values))
	for i := range result.Row {
		cols, values := data.Sparse.Row(i)
		for e, j := range cols {
			entries = append(entries, float64(i+1), float64(j+1), result.Entry(i, int(j), values[e]))
		}
	}
	table := dense.FromSlice(len(entries)/3, 3, entries)
	s := sheet{matrix: ofReal(table), names: []string{"row", "column", "value"}}
	if data.Labels[0] == nil || data.Labels[1] == nil {
		return s
	}
	s.labelled = func() sheet {
		labels := make([][]string, 2)
		for entry := range slices.Chunk(entries, 3) {
			for axis, number := range entry[:2] {
				labels[axis] = append(labels[axis], data.Labels[axis][int(number)-1])
			}
		}
		return sheet{matrix: ofReal(table.View(0, 2, table.Rows, 1)), names: s.names, labels: labels}
	}
	return s
}
