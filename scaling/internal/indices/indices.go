// Package indices makes lists of rows or columns, and words them for messages. It touches no numbers.
package indices

import (
	"fmt"
	"strconv"
	"strings"
)

// Enumerate names items for a message, counting from 1: "row 2", "rows 2, 3 and 7".
// It shortens a long list.
func Enumerate(noun string, list []int) string { return enumerate(noun, list, nil) }

// Labels holds the labels of a table's rows and of its columns. Either may be missing.
type Labels [2][]string

// Rows is [Enumerate] with each row's label: `rows 2 ("South") and 3 ("West")`.
func (l Labels) Rows(list ...int) string { return enumerate("row", list, l[0]) }

// Columns is the same for columns.
func (l Labels) Columns(list ...int) string { return enumerate("column", list, l[1]) }

// Lines is Rows for axis 0, and Columns for axis 1.
func (l Labels) Lines(axis int, list []int) string {
	return enumerate([2]string{"row", "column"}[axis], list, l[axis])
}

// Name returns a line's number, with its label if that says more.
func Name(i int, labels []string) string {
	number := strconv.Itoa(i + 1)
	saysMore := i < len(labels) && labels[i] != "" && labels[i] != number && labels[i] != "column "+number
	if !saysMore {
		return number
	}
	return fmt.Sprintf("%s (%.40q)", number, labels[i])
}

func enumerate(noun string, list []int, labels []string) string {
	const most = 12
	var words []string
	for _, i := range list[:min(len(list), most)] {
		words = append(words, Name(i, labels))
	}
	if len(list) > most {
		words = append(words, fmt.Sprintf("%d more", len(list)-most))
	}
	last := len(words) - 1
	switch {
	case last < 0:
		return "no " + noun
	case last == 0:
		return noun + " " + words[0]
	default:
		return noun + "s " + strings.Join(words[:last], ", ") + " and " + words[last]
	}
}

// Where returns the positions of the flags that have the given value.
func Where(flags []bool, value bool) (list []int) {
	for i, flag := range flags {
		if flag == value {
			list = append(list, i)
		}
	}
	return list
}

// Range returns 0, 1, ..., n − 1.
func Range(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}

// Warnings names each list of labels that is set, and does not fit a table of this shape.
func (l Labels) Warnings(rows, cols int) (warnings []string) {
	nouns := [2]string{"rows", "columns"}
	for axis, count := range [2]int{rows, cols} {
		given := len(l[axis])
		if given != 0 && given != count {
			warnings = append(warnings, fmt.Sprintf("the labels do not fit: there are %d for %d %s",
				given, count, nouns[axis]))
		}
	}
	return warnings
}
