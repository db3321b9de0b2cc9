package store

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Overhead is how many numbers a matrix of a stack, or a row or column of a sparse
// matrix, counts as at least: each costs that much memory, however little it holds.
const Overhead = 10

func TooLarge(what string, limit int) error {
	return fmt.Errorf("%w: %s, and the limit is %d numbers", ErrTooLarge, what, limit)
}

var ErrTooLarge = errors.New("too large")

func CountElements(shape []int, limit int) (int, error) {
	if slices.Contains(shape, 0) {
		return 0, nil
	}
	count := 1
	for _, length := range shape {
		if length > limit/count {
			return 0, TooLarge("the header declares "+DescribeShape(shape), limit)
		}
		count *= length
	}
	return count, nil
}

func DescribeShape(shape []int) string {
	switch {
	case len(shape) == 0:
		return "a single number"
	case len(shape) == 1:
		return fmt.Sprintf("a list of %d numbers", shape[0])
	}
	return "a " + JoinInts(shape, " x ") + " array"
}

func JoinInts(numbers []int, separator string) string {
	words := make([]string, len(numbers))
	for i, v := range numbers {
		words[i] = strconv.Itoa(v)
	}
	return strings.Join(words, separator)
}
