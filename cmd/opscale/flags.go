package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var singleDashFlag = regexp.MustCompile(`(flag:? |defined: |argument: |for )-`)

// parseArguments takes flags before and after the operand, and returns the operand.
func parseArguments(flags *flag.FlagSet, args []string, operandName string) (string, error) {
	flags.SetOutput(io.Discard)
	var operands []string
	for len(args) > 0 {
		if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
			return "", err
		} else if err != nil {
			return "", errors.New(singleDashFlag.ReplaceAllString(err.Error(), "$1--"))
		}
		if args = flags.Args(); len(args) > 0 {
			operands, args = append(operands, args[0]), args[1:]
		}
	}
	wanted := min(len(operandName), 1)
	if len(operands) > wanted {
		return "", fmt.Errorf("unexpected argument %q", operands[wanted])
	} else if len(operands) < wanted {
		return "", fmt.Errorf("missing %s", operandName)
	}
	return strings.Join(operands, ""), nil
}

// countFlag declares a whole number of at least least. It takes 1e6 for 1000000.
func countFlag(flags *flag.FlagSet, dst *int, name string, least int, usage string) {
	flags.Func(name, usage, func(text string) error {
		v, err := strconv.ParseFloat(text, 64)
		if err != nil || v != math.Trunc(v) || v < float64(least) || v > min(1<<53, math.MaxInt) {
			return fmt.Errorf("it must be a whole number, %d or more", least)
		}
		*dst = int(v)
		return nil
	})
}

// numberFlag declares a real number. requirement says in words what isValid tests.
func numberFlag(flags *flag.FlagSet, dst *float64, name, usage, requirement string, isValid func(float64) bool) {
	flags.Func(name, usage, func(text string) error {
		v, err := strconv.ParseFloat(text, 64)
		if err != nil || !isValid(v) {
			return errors.New("it must be " + requirement)
		}
		*dst = v
		return nil
	})
}

// shapeFlag declares from two to most lengths, written as MxN.
func shapeFlag(flags *flag.FlagSet, dst *[]int, most int, name, usage string) {
	flags.Func(name, usage, func(text string) error {
		words := strings.Split(strings.ToLower(text), "x")
		*dst = nil
		for _, word := range words {
			if length, err := strconv.ParseUint(word, 10, 31); err == nil && length > 0 {
				*dst = append(*dst, int(length))
			}
		}
		if len(*dst) < max(2, len(words)) || len(words) > most {
			return errors.New("it must be two positive numbers, such as 8x8" + map[bool]string{true: ", or more for a tensor"}[most > 2])
		}
		return nil
	})
}

// spectraFlag declares a list of numbers for each axis. The library checks their values.
func spectraFlag(flags *flag.FlagSet, dst *[][]float64) {
	const usage = "make each axis's Gram sum diag(list)/sum(list), for `LISTS`\nsuch as \"3,2,1;1,1\""
	flags.Func("spectra", usage, func(text string) error {
		*dst = nil
		for list := range strings.SplitSeq(text, ";") {
			var spectrum []float64
			for word := range strings.SplitSeq(list, ",") {
				v, isNumber := parseFraction(word)
				if !isNumber {
					return fmt.Errorf("entry %d of list %d is %q, which is not a number", len(spectrum)+1, len(*dst)+1, word)
				}
				spectrum = append(spectrum, v)
			}
			*dst = append(*dst, spectrum)
		}
		return nil
	})
}

// parseFraction reads a number, or a quotient such as 2/3.
func parseFraction(text string) (v float64, ok bool) {
	above, below, isQuotient := strings.Cut(text, "/")
	if !isQuotient {
		below = "1"
	}
	p, aboveErr := strconv.ParseFloat(strings.TrimSpace(above), 64)
	q, belowErr := strconv.ParseFloat(strings.TrimSpace(below), 64)
	return p / q, aboveErr == nil && belowErr == nil
}

// choiceFlag declares one of a few words, and passes on its position.
func choiceFlag(flags *flag.FlagSet, name, usage string, words []string, choose func(int)) {
	flags.Func(name, "`"+strings.Join(words, "|")+"`\n"+usage, func(text string) error {
		i := slices.Index(words, text)
		if i < 0 {
			return errors.New("it must be one of " + strings.Join(words, ", "))
		}
		choose(i)
		return nil
	})
}
