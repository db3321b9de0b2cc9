package operator

import (
	"fmt"
	"strconv"
	"strings"
)

// Enumerate names items for a message, counting from 1: "row 2", "rows 2, 3 and 7".
// It shortens a long list.
func Enumerate(noun string, indices []int) string {
	const most = 12
	var words []string
	for _, i := range indices[:min(len(indices), most)] {
		words = append(words, strconv.Itoa(i+1))
	}
	if len(indices) > most {
		words = append(words, fmt.Sprintf("%d more", len(indices)-most))
	}
	switch last := len(words) - 1; {
	case last < 0:
		return "no " + noun
	case last == 0:
		return noun + " " + words[0]
	default:
		return noun + "s " + strings.Join(words[:last], ", ") + " and " + words[last]
	}
}

// IndicesOf returns the positions of the flags that have the given value.
func IndicesOf(flags []bool, value bool) (indices []int) {
	for i, flag := range flags {
		if flag == value {
			indices = append(indices, i)
		}
	}
	return indices
}

// Range returns 0, 1, ..., n − 1.
func Range(n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}
