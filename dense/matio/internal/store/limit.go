// Package store collects numbers of unknown count, and holds the limit on how many a file may have.
package store

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/opscale/opscale/internal/advice"
)

// Overhead is how many numbers a matrix of a stack, or a row or column of a sparse
// matrix, counts as at least: each costs that much memory, however little it holds.
const Overhead = 10

// TooLarge says what goes past the limit.
func TooLarge(what string, limit int) error {
	return fmt.Errorf("%w: %s, and the limit is %d numbers", ErrTooLarge, what, limit)
}

// ErrTooLarge matches every refusal that a larger limit would lift.
var ErrTooLarge = errors.New("too large")

// CountElements returns the size of a declared shape, if that is within the limit.
func CountElements(shape []int, limit int) (int, error) {
	if slices.Contains(shape, 0) {
		return 0, nil
	}
	count := 1
	for _, length := range shape {
		if length > limit/count {
			cause := TooLarge("the header declares "+DescribeShape(shape), limit)
			return 0, &advice.Oversized{Shape: shape, Cause: cause}
		}
		count *= length
	}
	return count, nil
}

// DescribeShape names an array in a message.
func DescribeShape(shape []int) string {
	switch {
	case len(shape) == 0:
		return "a single number"
	case len(shape) == 1:
		return fmt.Sprintf("a list of %d numbers", shape[0])
	}
	return "a " + JoinInts(shape, " x ") + " array"
}

// JoinInts writes numbers with a separator between them.
func JoinInts(numbers []int, separator string) string {
	words := make([]string, len(numbers))
	for i, v := range numbers {
		words[i] = strconv.Itoa(v)
	}
	return strings.Join(words, separator)
}
