package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/opscale/opscale/bench"
)

var reproduceCommand = command{
	name: "reproduce", summary: "repeat the paper's experiments: table, CSV and figures",
	details: `Runs every method, and auto with --precise, on the hilbert, frame and extreme
instances, and prints the results beside the paper's. For each instance it writes
NAME.csv, NAME-sweeps.svg and NAME-time.svg.`,
	setup: func(flags *flag.FlagSet) action {
		r := &reproduction{}
		flags.StringVar(&r.folder, "out", "opscale-results", "write to the folder `DIR` (default opscale-results)")
		countFlag(flags, &r.seed, "seed", 0, "seed `S` of the random rotations (default 0)")
		countFlag(flags, &r.runs, "runs", 1, "time each method `N` times (default 200 for hilbert, 4\nfor the others)")
		return r.run
	},
}

type reproduction struct {
	folder     string
	seed, runs int
}

func (r *reproduction) run(c *console, _ string) (int, error) {
	if err := os.MkdirAll(r.folder, 0o777); err != nil {
		return exitBadInput, fmt.Errorf("cannot write %w", inFile(r.folder, err))
	}
	ctx, stop := c.interruptible()
	defer stop()
	for _, experiment := range bench.Experiments() {
		var outcome bench.Outcome
		stem := filepath.Join(r.folder, experiment.Name)
		outputs := []output{
			{stem + ".csv", func(w io.Writer) error { return bench.WriteCSV(w, outcome.Curves...) }},
			{stem + "-sweeps.svg", outcome.PlotPasses},
			{stem + "-time.svg", outcome.PlotTimes},
		}
		if err := checkOutputs(outputs); err != nil {
			return exitBadInput, err
		}
		experiment.Runs = cmp.Or(r.runs, experiment.Runs)
		outcome, err := experiment.Run(ctx, uint64(r.seed))
		if errors.Is(err, context.Canceled) {
			return exitCanceled, errors.New("interrupted")
		} else if err != nil {
			return exitNotSolved, err
		}
		if _, err := writeAll(outputs); err != nil {
			return exitWriteFailed, err
		}
		if err := outcome.WriteTable(c.out); err != nil {
			return exitWriteFailed, err
		}
		fmt.Fprintln(c.out)
	}
	fmt.Fprintln(c.out, "wrote three CSV files and six plots to", printable(r.folder))
	return exitOK, nil
}
