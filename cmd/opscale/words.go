package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

func describeTable(shape []int) string {
	return counted(shape[0], "row", "rows") + ", " + counted(shape[1], "column", "columns")
}

func describeStack(shape []int) string {
	count := counted(shape[0], "matrix", "matrices")
	if len(shape) > 3 {
		count = counted(shape[0], "tensor", "tensors")
	}
	return count + " of " + joinLengths(shape[1:], " x ")
}

func joinLengths(shape []int, separator string) string {
	var words []string
	for _, length := range shape {
		words = append(words, strconv.Itoa(length))
	}
	return strings.Join(words, separator)
}

func shortDuration(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%.3g ms", d.Seconds()*1e3)
	}
	return fmt.Sprintf("%.1f s", d.Seconds())
}
