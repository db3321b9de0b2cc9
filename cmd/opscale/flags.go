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

// shapeFlag declares two lengths, written as MxN.
func shapeFlag(flags *flag.FlagSet, dst *[]int, name, usage string) {
	flags.Func(name, usage, func(text string) error {
		rows, cols, _ := strings.Cut(strings.ToLower(text), "x")
		m, rowsErr := strconv.ParseUint(rows, 10, 31)
		n, colsErr := strconv.ParseUint(cols, 10, 31)
		if rowsErr != nil || colsErr != nil || m == 0 || n == 0 {
			return errors.New("it must be two positive numbers, such as 8x8")
		}
		*dst = []int{int(m), int(n)}
		return nil
	})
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
