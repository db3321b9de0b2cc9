package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/cmd/opscale/internal/memory"
	"github.com/opscale/opscale/cmd/opscale/internal/safefile"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
)

// solver is what the solving commands share: flags, reading, reporting and writing.
type solver struct {
	// These are set by flags.
	options            scaling.Options
	reading            matio.Options
	out, history, plot string
	asJSON             bool
	withLabels         bool

	hasSheet bool // the main result is a table, so --out may be a .csv file

	// These are set on the way.
	file     string
	data     matio.Data // what FILE holds
	warnings []string   // about the other files read
	result   outcome
}

// readStep reads a solving command's input and measures it. [solver.read] is the usual one.
type readStep func(c *console, file string) (memory.Size, error)

// solveStep solves. With the status Invalid, only its error counts.
type solveStep func(context.Context, matio.Data, scaling.Options) (outcome, error)

// task puts a command's own two steps among the shared ones.
func (s *solver) task(read readStep, solve solveStep) task {
	return task{
		input: func(c *console, file string) (memory.Size, error) { return s.input(c, file, read) },
		run:   func(c *console) (int, error) { return s.run(c, solve) },
	}
}

func (s *solver) input(c *console, file string, read readStep) (memory.Size, error) {
	s.file = file
	outputs, err := s.outputs()
	if err != nil {
		return memory.Size{}, err
	}
	err = c.claim(outputs...)
	if err != nil {
		return memory.Size{}, err
	}
	size, err := read(c, file)
	if err != nil {
		return memory.Size{}, err
	}
	err = s.checkSides(c.budget.Footprint.Sides(size))
	return size, inFile(file, withFlags(err))
}

// read reads FILE as the flags say.
func (s *solver) read(c *console, file string) (memory.Size, error) {
	var err error
	s.data, err = c.read(file, s.reading)
	return memory.SizeOf(s.data), err
}

// readTargets reads a file of targets, under the flags that hold for every file.
func (s *solver) readTargets(c *console, file string) (matio.Data, error) {
	options := matio.Options{Expect: matio.Targets, MaxElements: s.reading.MaxElements, Decimal: s.reading.Decimal}
	data, err := c.read(file, options)
	for _, warning := range data.Warnings {
		s.warnings = append(s.warnings, file+": "+warning)
	}
	return data, err
}

// checkSides applies --max-dim before a sparse input is made dense.
func (s *solver) checkSides(sides []int) error {
	const largestDim = 1 << 15
	limit := min(cmp.Or(s.options.MaxDim, scaling.DefaultMaxDim), largestDim)
	for _, side := range sides {
		if side > limit {
			const format = "%w: a factor would be %d x %[2]d, and the limit is %d x %[3]d"
			return fmt.Errorf(format, scaling.ErrTooLarge, side, limit)
		}
	}
	return nil
}

func (s *solver) run(c *console, solve solveStep) (int, error) {
	ctx, stop := c.interruptible()
	defer stop()
	progress := newProgressLine(c)
	options := s.libraryOptions()
	options.Progress = progress.callback()
	result, solveErr := solve(ctx, s.data, options)
	progress.erase()
	if result.Status == scaling.Invalid {
		return exitBadInput, inFile(s.file, withFlags(c.budget.Explain(solveErr, s.reading)))
	}
	s.result = s.withReading(result)

	written, writeErr := safefile.WriteAll(c.outputs)
	var printErr error
	if s.asJSON {
		printErr = printJSON(c.out, s.result, withFlags(solveErr))
	} else {
		printErr = printSummary(c.out, s.result, withFlags(solveErr), written)
	}
	err := errors.Join(writeErr, printErr)
	if err != nil {
		return exitWriteFailed, err
	}
	return exitCode(result.Status), nil
}

// libraryOptions translates the flags. Two of them have a 0 that does not mean "default".
func (s *solver) libraryOptions() scaling.Options {
	options := s.options
	if options.Tol == 0 {
		options.Tol = scaling.NoTol
	}
	if options.Warmup == 0 && options.Omega == 0 {
		options.Warmup = 2 // the soonest that ω can be estimated
	}
	options.Warmup = max(0, options.Warmup)
	options.History = s.history != "" || s.plot != ""
	options.Labels = s.data.Labels
	if s.data.Names != nil {
		options.Labels[1] = s.data.Names // with the file's own numbers, where it has no header
	}
	return options
}

// withReading adds what the reader found to what the solver did.
func (s *solver) withReading(o outcome) outcome {
	if s.data.Imag != nil {
		o.input += ", complex"
	}
	o.Warnings = slices.Concat(s.data.Warnings, s.warnings, warningsWithFlags(o.Warnings, o.Doubts))
	var notes []remark
	for _, note := range s.data.Notes {
		notes = append(notes, remark{Topic: note[0], Text: note[1]})
	}
	o.notes = append(notes, o.notes...)
	s.carryLabels(&o)
	return o
}

// outputs returns the files that the flags ask for.
func (s *solver) outputs() ([]safefile.File, error) {
	kinds := []string{".npz", ".json"}
	if s.hasSheet {
		kinds = append(kinds, ".csv")
	}
	err := cmp.Or(checkExtension("--out", s.out, kinds...), checkExtension("--plot", s.plot, ".svg"))
	if err != nil {
		return nil, err
	}
	files := []safefile.File{
		{Path: s.out, Write: s.writeResults},
		{Path: s.history, Write: s.writeHistory},
		{Path: s.plot, Write: s.writePlot},
	}
	return slices.DeleteFunc(files, func(f safefile.File) bool { return f.Path == "" }), nil
}

func (s *solver) writeResults(w io.Writer) error {
	switch extension(s.out) {
	case ".npz":
		return matio.WriteNPZ(w, s.result.arrays...)
	case ".json":
		return matio.WriteJSON(w, s.result.arrays...)
	}
	return s.result.sheet.write(w)
}

func (s *solver) writeHistory(w io.Writer) error {
	return bench.WriteCSV(w, bench.Curve{Report: s.result.Report})
}

func (s *solver) writePlot(w io.Writer) error {
	title := printable(filepath.Base(displayName(s.file)))
	subtitle := fmt.Sprintf("%s: %v, residual %.1e", s.result.input, s.result.Status, s.result.Residual)
	return bench.PlotPasses(w, title, subtitle, bench.Curve{Report: s.result.Report})
}
