package main

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// countFlag declares a whole number of at least least. It takes 1e6 for 1000000.
func countFlag(flags *flag.FlagSet, dst *int, name string, least int, usage string) {
	flags.Func(name, usage, func(text string) error {
		v, err := strconv.ParseFloat(text, 64)
		isWhole := err == nil && v == math.Trunc(v)
		isInRange := v >= float64(least) && v <= min(1<<53, math.MaxInt)
		if !isWhole || !isInRange {
			return fmt.Errorf("it must be a whole number, %d or more", least)
		}
		*dst = int(v)
		return nil
	})
}

// interval is the values from least to most, and the same in words.
type interval struct {
	least, most float64
	words       string
}

// numberFlag declares a real number.
func numberFlag(flags *flag.FlagSet, dst *float64, name string, allowed interval, usage string) {
	flags.Func(name, usage, func(text string) error {
		v, err := strconv.ParseFloat(text, 64)
		isAllowed := v >= allowed.least && v <= allowed.most
		if err != nil || !isAllowed {
			return errors.New("it must be " + allowed.words)
		}
		*dst = v
		return nil
	})
}

// shapeFlag declares from two to most lengths, written as MxN.
func shapeFlag(flags *flag.FlagSet, dst *[]int, name string, most int, usage string) {
	requirement := "it must be two positive numbers, such as 8x8"
	if most > 2 {
		requirement += ", or more for a tensor"
	}
	flags.Func(name, usage, func(text string) error {
		var shape []int
		for word := range strings.SplitSeq(strings.ToLower(text), "x") {
			length, err := strconv.ParseUint(word, 10, 31)
			if err != nil || length == 0 {
				return errors.New(requirement)
			}
			shape = append(shape, int(length))
		}
		if len(shape) < 2 || len(shape) > most {
			return errors.New(requirement)
		}
		*dst = shape
		return nil
	})
}

// choices are the words that a flag takes, each with what it stands for.
type choices[T comparable] []struct {
	word  string
	value T
}

func (c choices[T]) join(separator string) string {
	var words []string
	for _, choice := range c {
		words = append(words, choice.word)
	}
	return strings.Join(words, separator)
}

// choiceFlag declares one of a few words.
func choiceFlag[T comparable](flags *flag.FlagSet, dst *T, name string, allowed choices[T], usage string) {
	flags.Func(name, "`"+allowed.join("|")+"`\n"+usage, func(text string) error {
		for _, choice := range allowed {
			if choice.word == text {
				*dst = choice.value
				return nil
			}
		}
		return errors.New("it must be one of " + allowed.join(", "))
	})
}
