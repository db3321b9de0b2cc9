package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"path/filepath"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
)

// solver is what the solving commands share: flags, reading, reporting and writing.
type solver struct {
	options            scaling.Options
	reading            matio.Options
	out, history, plot string
	writesCSV          bool
	withLabels         bool
	otherInputs        []string // files that no output may replace
	sampleShape        []int    // what each row of a table is read as, if not a vector
	asJSON             bool
	decode             decoder
}

// job is the part of a solving command that is its own.
type job func(context.Context, matio.Data, scaling.Options) (outcome, error)

// outcome is a job's result, ready to be shown and written.
type outcome struct {
	scaling.Report
	input   string      // what was read, such as "7 matrices of 5 x 5"
	notes   [][2]string // how it was read
	details [][2]string // more lines for the summary
	arrays  []matio.Array
	sheet   sheet
	figures figures
}

func (o *outcome) addDetail(label, text string) {
	o.details = append(o.details, [2]string{label, text})
}

// newArraySolver is for a command whose input is one array.
func newArraySolver(flags *flag.FlagSet) *solver {
	s := newSolver(flags)
	s.decode = budget.read
	flags.StringVar(&s.reading.Array, "array", "", "read the array `NAME` from a file that holds several")
	return s
}

func newSolver(flags *flag.FlagSet) *solver {
	s := &solver{options: scaling.Options{Tol: scaling.DefaultTol, Warmup: -1}}
	o := &s.options
	flags.Func("method", "the algorithm's `NAME`: auto (default), fpi, osi,\n"+
		"fpi-cholesky-sor, osi-cholesky-sor, fpi-geodesic-sor or\nosi-geodesic-sor",
		func(name string) (err error) {
			o.Method, err = scaling.ParseMethod(name)
			return err
		})
	numberFlag(flags, &o.Omega, "omega", "fixed relaxation `W` of an SOR method (default: the\npaper's estimate)",
		"inside the interval (0, 2)", func(v float64) bool { return v > 0 && v < 2 })
	countFlag(flags, &o.Warmup, "warmup", 0, "`P` plain sweeps before relaxation starts (default 5, or\n0 with --omega)")
	choiceFlag(flags, "factor", "decomposition of a named method (default: its own)", []string{"cholesky", "sqrt"},
		func(i int) { o.Factor = []scaling.Factor{scaling.Cholesky, scaling.Sqrt}[i] })
	numberFlag(flags, &o.Tol, "tol", "stop at the residual `T` (default 1e-8); 0 runs exactly\n--max-iter sweeps of a named method",
		"a finite number, 0 or more", func(v float64) bool { return v >= 0 && v <= math.MaxFloat64 })
	countFlag(flags, &o.MaxIter, "max-iter", 1, fmt.Sprintf("stop after `N` iterations (default %d)", scaling.DefaultMaxIter))
	countFlag(flags, &o.Threads, "threads", 0, "use `N` cores (default all); the result stays the same")
	countFlag(flags, &s.reading.MaxElements, "max-size", 1, fmt.Sprintf("read up to `N` numbers (default %d)", matio.DefaultMaxElements))
	countFlag(flags, &o.MaxDim, "max-dim", 1, fmt.Sprintf("allow a factor of up to `N` x N (default %d)", scaling.DefaultMaxDim))
	flags.StringVar(&s.out, "out", "", "write the results to `F`, a .npz or .json file")
	flags.StringVar(&s.history, "history", "", "write the residual and time of each iteration to `F.csv`")
	flags.StringVar(&s.plot, "plot", "", "draw the residual of each iteration in `F.svg`")
	flags.BoolVar(&s.asJSON, "json", false, "print one JSON object in place of the summary")
	return s
}

// withPrecise adds --precise.
func (s *solver) withPrecise(flags *flag.FlagSet) *solver {
	flags.BoolVar(&s.options.Precise, "precise", false, "take the input as exact, and give each factor as a high\nand a low part; use it with a small --tol, such as 1e-14")
	return s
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
	return options
}

func (s *solver) action(do job) action {
	return func(c *console, file string) (int, error) {
		var result outcome
		outputs, err := s.planOutputs(file, &result)
		if err != nil {
			return exitBadInput, err
		}
		data, err := c.readWith(s.decode, file, s.reading)
		if err == nil {
			err = c.memory.admit(data, s.sampleShape, s.options)
		}
		if err != nil {
			return exitBadInput, inFile(file, withHint(err))
		}

		ctx, stop := c.interruptible()
		defer stop()
		options, progress := s.libraryOptions(), newProgressLine(c)
		options.Progress, options.Labels = progress.callback(), data.Labels
		if data.Names != nil {
			options.Labels[1] = data.Names // with the file's own numbers, where it has no header
		}
		result, solveErr := do(ctx, data, options)
		progress.erase()
		if result.Status == scaling.Invalid {
			return exitBadInput, inFile(file, withHint(c.memory.explain(solveErr, s.reading)))
		}
		if data.Imag != nil {
			result.input += ", complex"
		}
		result.Warnings = append(data.Warnings, result.Warnings...)
		result.notes = append(data.Notes, result.notes...)
		s.carryLabels(&result, data)

		written, writeErr := writeAll(outputs)
		if s.asJSON {
			err = printJSON(c.out, result, solveErr)
		} else {
			err = printSummary(c.out, result, solveErr, written)
		}
		if err = errors.Join(writeErr, err); err != nil {
			return exitWriteFailed, err
		}
		return exitCode(result.Status), nil
	}
}

// planOutputs checks, before any work is done, that each file asked for can be written.
func (s *solver) planOutputs(input string, result *outcome) ([]output, error) {
	var outputs []output
	switch kind := extension(s.out); {
	case s.out == "":
	case kind == ".npz":
		outputs = append(outputs, output{s.out, func(w io.Writer) error { return matio.WriteNPZ(w, result.arrays...) }})
	case kind == ".json":
		outputs = append(outputs, output{s.out, func(w io.Writer) error { return matio.WriteJSON(w, result.arrays...) }})
	case kind == ".csv" && s.writesCSV:
		outputs = append(outputs, output{s.out, func(w io.Writer) error { return result.sheet.write(w) }})
	case s.writesCSV:
		return nil, fmt.Errorf("--out %s: the name must end in .npz, .json or .csv", s.out)
	default:
		return nil, fmt.Errorf("--out %s: the name must end in .npz or .json", s.out)
	}
	if s.history != "" {
		outputs = append(outputs, output{s.history, func(w io.Writer) error { return bench.WriteCSV(w, bench.Curve{Report: result.Report}) }})
	}
	if s.plot != "" {
		if extension(s.plot) != ".svg" {
			return nil, fmt.Errorf("--plot %s: the name must end in .svg", s.plot)
		}
		outputs = append(outputs, output{s.plot, func(w io.Writer) error {
			subtitle := fmt.Sprintf("%s: %v, residual %.1e", result.input, result.Status, result.Residual)
			return bench.PlotPasses(w, printable(filepath.Base(displayName(input))), subtitle, bench.Curve{Report: result.Report})
		}})
	}
	return outputs, checkOutputs(outputs, append(s.otherInputs, input)...)
}
