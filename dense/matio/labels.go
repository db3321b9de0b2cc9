package matio

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// This file holds what the rules ask of a row or a column of labels.

// wholeNumber reads an integer, which NumPy may have written as 1.000e+00.
func wholeNumber(label string) (int64, bool) {
	if v, err := strconv.ParseInt(label, 10, 64); err == nil {
		return v, true
	}
	v, err := strconv.ParseFloat(label, 64)
	return int64(v), err == nil && v == math.Trunc(v) && math.Abs(v) < 1<<53 && (strings.Contains(label, ".") || strings.Contains(label, "+"))
}

// wholeNumbers returns nil unless every label is one.
func wholeNumbers(labels []string) (numbers []int64) {
	for _, label := range labels {
		v, isWhole := wholeNumber(label)
		if !isWhole {
			return nil
		}
		numbers = append(numbers, v)
	}
	return numbers
}

// wholeLabel keeps the leading zeros of a code, and drops a fraction of zeros.
func wholeLabel(label string, v int64) string {
	if strings.ContainsAny(label, ".+") {
		return strconv.FormatInt(v, 10)
	}
	return label
}

// step returns the difference between whole numbers that rise evenly, and otherwise 0.
func step(labels []string) int64 {
	numbers := wholeNumbers(labels)
	for i := 2; i < len(numbers); i++ {
		if numbers[i]-numbers[i-1] != numbers[1]-numbers[0] {
			return 0
		}
	}
	if len(numbers) < 2 {
		return 0
	}
	return max(0, numbers[1]-numbers[0])
}

// isPositions reports 0, 1, 2, ... or 1, 2, 3, ..., which is how pandas and R name what has no names.
func isPositions(labels []string) bool {
	numbers := wholeNumbers(labels)
	return numbers != nil && (numbers[0] == 0 || numbers[0] == 1) && (len(numbers) == 1 || step(labels) == 1)
}

func isYears(labels []string) bool {
	years := wholeNumbers(labels)
	return len(years) > 1 && slices.Min(years) >= 1800 && slices.Max(years) <= 2200
}

// countsEvenly reports positions, years, or three or more numbers with one step. Any two numbers have one step.
func countsEvenly(labels []string) bool {
	return len(labels) > 1 && (isPositions(labels) || (isYears(labels) && rises(labels)) || (len(labels) > 2 && step(labels) > 0))
}

// rises reports numbers that are each greater than the one before.
func rises(labels []string) bool {
	previous := math.Inf(-1)
	for _, label := range labels {
		v, err := strconv.ParseFloat(label, 64)
		if err != nil || v <= previous {
			return false
		}
		previous = v
	}
	return true
}

func hasRepeats(labels []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(labels)))) < len(labels)
}

// isAmong reports two or more labels that, but for a margin, are all among the names.
func isAmong(labels, names []string) bool {
	sorted := slices.Sorted(slices.Values(names))
	return len(labels) > 1 && !slices.ContainsFunc(labels, func(label string) bool {
		_, isFound := slices.BinarySearch(sorted, label)
		return !isFound && !marginLabel.MatchString(label)
	})
}
