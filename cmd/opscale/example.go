package main

import (
	"cmp"
	"flag"
	"fmt"
	"io"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense/matio"
)

var exampleCommand = command{
	name: "example", operand: "NAME", summary: "write one of the paper's instances: hilbert, frame or extreme",
	details: `Writes a k x m x n array for opscale solve: as JSON to standard output, or to --out.

  hilbert  7 random rotations of the 5 x 5 Hilbert matrix
  frame    55 vectors in 50 dimensions with condition number 1e7, as rank-one matrices
  extreme  52 such vectors, within about 1e-7 of a frame that cannot be scaled`,
	setup: func(flags *flag.FlagSet) action {
		e := &example{}
		flags.StringVar(&e.out, "out", "", "write to `F`, a .npy, .npz or .json file")
		countFlag(flags, &e.seed, "seed", 0, "seed `S` of the random rotations (default 0)")
		countFlag(flags, &e.n, "n", 1, "the dimension `N`, in place of the paper's")
		countFlag(flags, &e.k, "k", 1, "the number `K` of matrices, in place of the paper's")
		return e.run
	},
}

type example struct {
	out        string
	seed, n, k int
}

func (e *example) run(c *console, name string) (int, error) {
	experiment, err := e.experiment(name)
	if err != nil {
		return exitBadInput, err
	}
	matrices := experiment.Matrices(uint64(e.seed))
	array := matio.Stack("matrices", matrices)
	writers := map[string]func(io.Writer) error{
		".npy":  func(w io.Writer) error { return matio.WriteNPY(w, array) },
		".npz":  func(w io.Writer) error { return matio.WriteNPZ(w, array) },
		".json": func(w io.Writer) error { return matio.WriteJSON(w, array) },
	}
	if e.out == "" || e.out == "-" {
		if err := writers[".json"](c.out); err != nil {
			return exitWriteFailed, err
		}
		return exitOK, nil
	}
	outputs := []output{{e.out, writers[extension(e.out)]}}
	if outputs[0].write == nil {
		return exitBadInput, fmt.Errorf("--out %s: the name must end in .npy, .npz or .json", e.out)
	}
	if err := checkOutputs(outputs); err != nil {
		return exitBadInput, err
	}
	if _, err := writeAll(outputs); err != nil {
		return exitWriteFailed, err
	}
	fmt.Fprintf(c.out, "wrote %s to %s\n", describeStack([]int{len(matrices), matrices[0].Rows, matrices[0].Cols}), printable(e.out))
	return exitOK, nil
}

func (e *example) experiment(name string) (bench.Experiment, error) {
	experiment, err := bench.FindExperiment(name)
	if err != nil {
		return experiment, err
	}
	experiment.N, experiment.K = cmp.Or(e.n, experiment.N), cmp.Or(e.k, experiment.K)
	n, k := float64(experiment.N), float64(experiment.K)
	numbers := k * n * n
	if name != "hilbert" {
		if k < n {
			return experiment, fmt.Errorf("a frame needs --k (%d) of at least --n (%d)", experiment.K, experiment.N)
		}
		numbers = k * n * k
	}
	if numbers > matio.DefaultMaxElements {
		return experiment, fmt.Errorf("that instance has %.3g numbers, and the limit is %d", numbers, matio.DefaultMaxElements)
	}
	return experiment, nil
}
