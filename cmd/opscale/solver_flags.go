package main

import (
	"errors"
	"flag"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
)

// newSolver declares the flags that every solving command has.
func newSolver(flags *flag.FlagSet) *solver {
	s := &solver{options: scaling.Options{Tol: scaling.DefaultTol, Warmup: -1}}
	declareMethod(flags, &s.options)
	countFlag(flags, &s.reading.MaxElements, "max-size", 1,
		fmt.Sprintf("read up to `N` numbers (default %d)", matio.DefaultMaxElements))
	countFlag(flags, &s.options.MaxDim, "max-dim", 1,
		fmt.Sprintf("allow a factor of up to `N` x N (default %d)", scaling.DefaultMaxDim))
	flags.StringVar(&s.out, "out", "", "write the results to `F`, a .npz or .json file")
	flags.StringVar(&s.history, "history", "",
		"write the residual and time of each iteration to `F.csv`; measuring them about doubles the time")
	flags.StringVar(&s.plot, "plot", "", "draw the residual of each iteration in `F.svg`")
	flags.BoolVar(&s.asJSON, "json", false, "print one JSON object in place of the summary")
	return s
}

func declareMethod(flags *flag.FlagSet, o *scaling.Options) {
	const methods = "the algorithm's `NAME`: auto (default), fpi, osi, " +
		"fpi-cholesky-sor, osi-cholesky-sor, fpi-geodesic-sor or osi-geodesic-sor"
	flags.Func("method", methods, func(name string) (err error) {
		o.Method, err = scaling.ParseMethod(name)
		return err
	})
	relaxations := interval{math.SmallestNonzeroFloat64, math.Nextafter(2, 0), "inside the interval (0, 2)"}
	numberFlag(flags, &o.Omega, "omega", relaxations,
		"fixed relaxation `W` of an SOR method, between 0 and 2 (default: the paper's estimate)")
	countFlag(flags, &o.Warmup, "warmup", 0, "`P` plain sweeps before relaxation starts "+
		"(default 5, or 0 with --omega); estimating omega takes at least 2")
	factors := choices[scaling.Factor]{{"cholesky", scaling.Cholesky}, {"sqrt", scaling.Sqrt}}
	choiceFlag(flags, &o.Factor, "factor", factors,
		"how a named method factors a Gram matrix (default: as in the paper)")
	numberFlag(flags, &o.Tol, "tol", interval{0, math.MaxFloat64, "a finite number, 0 or more"},
		"stop at the residual `T` (default 1e-8); 0 runs exactly --max-iter sweeps of a named method, "+
			"and auto to its precision limit")
	countFlag(flags, &o.MaxIter, "max-iter", 1,
		fmt.Sprintf("stop after `N` iterations (default %d), or 10 max(N, %[1]d) passes", scaling.DefaultMaxIter))
	countFlag(flags, &o.Threads, "threads", 0, "use `N` cores (default all); the result stays the same")
}

func (s *solver) declarePrecise(flags *flag.FlagSet) {
	flags.BoolVar(&s.options.Precise, "precise", false, "take the input as exact, and give each factor as a high "+
		"and a low part; use it with a small --tol, such as 1e-14")
}

// newArraySolver is for a command whose input is one array.
func newArraySolver(flags *flag.FlagSet) *solver {
	s := newSolver(flags)
	flags.StringVar(&s.reading.Array, "array", "", "read the array `NAME` from a file that holds several")
	return s
}

// newTableSolver is for a command whose input may be a table of text, and whose main result is one.
func newTableSolver(flags *flag.FlagSet, kind matio.Kind) *solver {
	s := newArraySolver(flags)
	s.declareText(flags, kind)
	flags.BoolVar(&s.withLabels, "labels", false, "carry the table's labels into --out")

	r := &s.reading
	flags.StringVar(&r.Columns, "columns", "", "read the columns in `LIST`, by number from 1 or by name, "+
		"such as 3-32 or x,y (default: all that hold numbers)")
	flags.StringVar(&r.RowLabels, "row-labels", "", "take the columns in `LIST` for the labels of the rows; "+
		"none takes no column (default: as the file shows)")
	headers := choices[matio.Header]{{"auto", matio.DetectHeader}, {"yes", matio.HasHeader}, {"no", matio.NoHeader}}
	choiceFlag(flags, &r.Header, "header", headers, "whether a table has a line of names (default auto)")
	return s
}

// declareText declares what any command needs that reads a table of text, and writes one.
func (s *solver) declareText(flags *flag.FlagSet, kind matio.Kind) {
	s.hasSheet = true
	flags.Lookup("out").Usage += "; or the main result to a .csv file"

	r := &s.reading
	r.Expect = kind
	marks := choices[byte]{{"auto", 0}, {"point", '.'}, {"comma", ','}}
	choiceFlag(flags, &r.Decimal, "decimal", marks, "the decimal mark in every table that is read (default auto)")
	countFlag(flags, &r.Skip, "skip", 0, "pass over the first `N` lines of a table")
	const delimiters = "split cells at `D`: comma, semicolon, tab, bar, blank, or that character (default auto)"
	flags.Func("delimiter", delimiters, func(text string) (err error) {
		r.Delimiter, err = parseDelimiter(text)
		return err
	})
}

func parseDelimiter(text string) (byte, error) {
	switch text {
	case "auto":
		return 0, nil
	case `\t`:
		return '\t', nil
	}
	for character, word := range spellings["Delimiter"].words {
		if text == word || text == character {
			return character[0], nil
		}
	}
	return 0, errors.New("it must be comma, semicolon, tab, bar or blank, or one of those characters")
}

// newSampleSolver is for a command that reads a table of real or complex samples.
func newSampleSolver(flags *flag.FlagSet) *solver {
	s := newTableSolver(flags, matio.Samples)
	s.reading.Complex = true
	s.declareMissing(flags)
	return s
}

// newRecordSolver is for a command that reads records, and keeps all their columns as text.
func newRecordSolver(flags *flag.FlagSet) *solver {
	s := newSolver(flags)
	s.declareText(flags, matio.Records)
	s.declareMissing(flags)
	return s
}

func (s *solver) declareMissing(flags *flag.FlagSet) {
	choiceFlag(flags, &s.reading.DropMissing, "missing", choices[bool]{{"error", false}, {"drop", true}},
		"refuse a row that lacks a value (default), or leave it out")
}
