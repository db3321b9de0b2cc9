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
	"github.com/opscale/opscale/cmd/opscale/internal/memory"
	"github.com/opscale/opscale/cmd/opscale/internal/safefile"
)

var reproduceCommand = command{
	name: "reproduce", summary: "repeat the paper's experiments: table, CSV and figures",
	details: `Runs every method on the hilbert, frame and extreme instances, and prints the
results beside the paper's. It also runs auto and osi-cholesky-sor with --precise
--tol 1e-14; the plots show the second. For each instance it writes NAME.csv,
NAME-sweeps.svg and NAME-time.svg, whose times leave out the true residuals.`,
	memory: memory.Footprint{Fixed: 15e6},
	setup: func(flags *flag.FlagSet) task {
		r := &reproduction{}
		flags.StringVar(&r.folder, "out", "opscale-results", "write to the folder `DIR` (default opscale-results)")
		countFlag(flags, &r.seed, "seed", 0, "seed `S` of the random rotations (default 0)")
		countFlag(flags, &r.runs, "runs", 1, "time each method `N` times (default 200 for hilbert, 4 for the others)")
		return task{input: noInput, run: r.run}
	},
}

type reproduction struct {
	folder     string
	seed, runs int
}

func (r *reproduction) run(c *console) (int, error) {
	err := os.MkdirAll(r.folder, 0o777)
	if err != nil {
		return exitBadInput, fmt.Errorf("cannot write %w", inFile(r.folder, err))
	}
	ctx, stop := c.interruptible()
	defer stop()
	for _, experiment := range bench.Experiments() {
		code, err := r.repeat(ctx, c, experiment)
		if err != nil {
			return code, err
		}
		fmt.Fprintln(c.out)
	}
	fmt.Fprintln(c.out, "wrote three CSV files and six plots to", printable(r.folder))
	return exitOK, nil
}

// repeat runs one experiment, writes its files and prints its table.
func (r *reproduction) repeat(ctx context.Context, c *console, experiment bench.Experiment) (int, error) {
	var result bench.Outcome
	writeCurves := func(w io.Writer) error { return bench.WriteCSV(w, result.Curves...) }
	stem := filepath.Join(r.folder, experiment.Name)
	err := c.claim(
		safefile.File{Path: stem + ".csv", Write: writeCurves},
		safefile.File{Path: stem + "-sweeps.svg", Write: result.PlotPasses},
		safefile.File{Path: stem + "-time.svg", Write: result.PlotTimes},
	)
	if err != nil {
		return exitBadInput, err
	}
	experiment.Runs = cmp.Or(r.runs, experiment.Runs)
	result, err = experiment.Run(ctx, uint64(r.seed))
	if errors.Is(err, context.Canceled) {
		return exitCanceled, errors.New("interrupted")
	}
	if err != nil {
		return exitNotSolved, err
	}
	_, err = safefile.WriteAll(c.outputs)
	if err != nil {
		return exitWriteFailed, err
	}
	return exitOfWriting(result.WriteTable(c.out))
}
