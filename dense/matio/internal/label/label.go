// Package label answers questions about a row or a column of labels.
package label

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

var (
	total = regexp.MustCompile(`(?i)^((grand|row|col|column)[ _.]?)?(totals?|sums?|all|\(all\)|summe|gesamt):?$`)
	class = regexp.MustCompile(`(?i)^\d+ ?(\+|(-|–|to) ?\d+|(or|and|&) (more|over|above|older|up|less|fewer|under))$`)
)

// IsTotal reports a label such as Total, Sum or All.
func IsTotal(label string) bool { return total.MatchString(label) }

// IsClass reports a label for a range of numbers, such as 3+, 5-9 or "6 or more".
func IsClass(label string) bool { return class.MatchString(label) }

// Whole reads an integer, which NumPy may have written as 1.000e+00.
func Whole(label string) (int64, bool) {
	integer, err := strconv.ParseInt(label, 10, 64)
	if err == nil {
		return integer, true
	}
	v, err := strconv.ParseFloat(label, 64)
	return int64(v), err == nil && IsWhole(v) && strings.ContainsAny(label, ".+")
}

// IsWhole reports an integer that is exact in float64.
func IsWhole(v float64) bool { return v == math.Trunc(v) && math.Abs(v) < 1<<53 }

// Wholes returns nil unless every label is a whole number.
func Wholes(labels []string) (numbers []int64) {
	for _, label := range labels {
		v, isWhole := Whole(label)
		if !isWhole {
			return nil
		}
		numbers = append(numbers, v)
	}
	return numbers
}

// AreWhole reports one or more labels that are all whole numbers.
func AreWhole(labels []string) bool { return Wholes(labels) != nil }

// step returns the difference between whole numbers that rise evenly, and otherwise 0.
func step(labels []string) int64 {
	numbers := Wholes(labels)
	if len(numbers) < 2 {
		return 0
	}
	for i := 2; i < len(numbers); i++ {
		if numbers[i]-numbers[i-1] != numbers[1]-numbers[0] {
			return 0
		}
	}
	return max(0, numbers[1]-numbers[0])
}

// ArePositions reports 0, 1, 2, ... or 1, 2, 3, ..., which is how pandas and R name what has no names.
func ArePositions(labels []string) bool {
	numbers := Wholes(labels)
	return numbers != nil && (numbers[0] == 0 || numbers[0] == 1) && (len(numbers) == 1 || step(labels) == 1)
}

// AreYears reports two or more whole numbers from 1800 to 2200.
func AreYears(labels []string) bool {
	years := Wholes(labels)
	return len(years) > 1 && slices.Min(years) >= 1800 && slices.Max(years) <= 2200
}

// CountEvenly reports positions, rising years, or three or more numbers with one step. Any two have one step.
func CountEvenly(labels []string) bool {
	isEven := len(labels) > 2 && step(labels) > 0
	return len(labels) > 1 && (isEven || ArePositions(labels) || (AreYears(labels) && Rise(labels)))
}

// Rise reports numbers that are each greater than the one before.
func Rise(labels []string) bool {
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

// Distinct counts the different labels.
func Distinct(labels []string) int { return len(slices.Compact(slices.Sorted(slices.Values(labels)))) }

// Repeat reports a label that comes twice.
func Repeat(labels []string) bool { return Distinct(labels) < len(labels) }

// AreAmong reports two or more labels that, but for a total, are all among the names.
func AreAmong(labels, names []string) bool {
	isLacking := make(map[string]bool, len(labels))
	for _, label := range labels {
		if !IsTotal(label) {
			isLacking[label] = true
		}
	}
	for _, name := range names {
		delete(isLacking, name)
	}
	return len(labels) > 1 && len(isLacking) == 0
}

// AreLooselyAmong is [AreAmong] for names from another file, which another tool may have written.
func AreLooselyAmong(labels, names []string) bool {
	loosen := func(texts []string) (loose []string) {
		for _, text := range texts {
			loose = append(loose, Loose(text))
		}
		return loose
	}
	return names != nil && AreAmong(loosen(labels), loosen(names))
}

// Loose forgets what tools change in a name: its case, its punctuation, a
// number's spelling, and the X that R puts before a digit.
func Loose(label string) string {
	label = strings.ToLower(label)
	isSecondDigit := len(label) > 1 && label[1] >= '0' && label[1] <= '9'
	if isSecondDigit && label[0] == 'x' {
		label = label[1:]
	}
	v, isWhole := Whole(strings.TrimPrefix(label, "'"))
	if isWhole {
		return strconv.FormatInt(v, 10)
	}
	isPunctuation := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	return strings.Join(strings.FieldsFunc(label, isPunctuation), " ")
}
