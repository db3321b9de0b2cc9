package main

import (
	"cmp"
	"flag"
	"fmt"
	"io"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/cmd/opscale/internal/memory"
	"github.com/opscale/opscale/cmd/opscale/internal/safefile"
	"github.com/opscale/opscale/dense/matio"
)

var exampleCommand = command{
	name: "example", operand: "NAME", summary: "write one of the paper's instances: hilbert, frame or extreme",
	details: `Writes a k x m x n array for opscale solve: as JSON to standard output, or to --out.
In a .npz or .json file, it has the name matrices. It holds at most 50000000 numbers.

  hilbert  7 random rotations of the 5 x 5 Hilbert matrix
  frame    55 vectors in 50 dimensions with condition number 1e7, as rank-one matrices
  extreme  52 such vectors, within about 1e-7 of a frame that cannot be scaled`,
	memory: memory.Footprint{Number: 10, Row: 80, Factor: 20},
	setup: func(flags *flag.FlagSet) task {
		e := &example{}
		flags.StringVar(&e.out, "out", "", "write to `F`, a .npy, .npz or .json file")
		countFlag(flags, &e.seed, "seed", 0, "seed `S` of the random rotations (default 0)")
		countFlag(flags, &e.n, "n", 1, "the dimension `N`, in place of the paper's")
		countFlag(flags, &e.k, "k", 1, "the number `K` of matrices, in place of the paper's")
		return task{input: e.plan, run: e.run}
	},
}

type example struct {
	out        string
	seed, n, k int
	experiment bench.Experiment
	array      matio.Array
}

// plan chooses the instance, and draws nothing yet.
func (e *example) plan(c *console, name string) (memory.Size, error) {
	var err error
	e.experiment, err = bench.FindExperiment(name)
	if err != nil {
		return memory.Size{}, err
	}
	e.experiment.N = cmp.Or(e.n, e.experiment.N)
	e.experiment.K = cmp.Or(e.k, e.experiment.K)
	size := memory.Size{Shape: e.shape(), Sides: []int{e.experiment.N}}
	k, n, cols := size.Shape[0], size.Shape[1], size.Shape[2]
	if cols < n {
		return size, fmt.Errorf("a frame needs --k (%d) of at least --n (%d)", k, n)
	}
	numbers := float64(k) * float64(n) * float64(cols)
	const limit = matio.DefaultMaxElements
	if numbers > limit {
		return size, fmt.Errorf("that instance has %.3g numbers, and the limit is %d", numbers, limit)
	}
	if e.isPrinted() {
		return size, nil
	}
	err = checkExtension("--out", e.out, ".npy", ".npz", ".json")
	if err != nil {
		return size, err
	}
	return size, c.claim(safefile.File{Path: e.out, Write: e.write})
}

func (e *example) shape() []int {
	k, n := e.experiment.K, e.experiment.N
	if e.experiment.Name == "hilbert" {
		return []int{k, n, n}
	}
	return []int{k, n, k}
}

func (e *example) isPrinted() bool { return e.out == "" || e.out == "-" }

func (e *example) run(c *console) (int, error) {
	e.array = matio.Stack("matrices", e.experiment.Matrices(uint64(e.seed)))
	if e.isPrinted() {
		return exitOfWriting(e.write(c.out))
	}
	_, err := safefile.WriteAll(c.outputs)
	if err == nil {
		fmt.Fprintf(c.out, "wrote %s to %s\n", describeStack(e.shape()), printable(e.out))
	}
	return exitOfWriting(err)
}

func (e *example) write(w io.Writer) error {
	switch extension(e.out) {
	case ".npy":
		return matio.WriteNPY(w, e.array)
	case ".npz":
		return matio.WriteNPZ(w, e.array)
	}
	return matio.WriteJSON(w, e.array)
}
