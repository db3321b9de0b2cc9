package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// describeOutliers names the rows that lie farthest out.
func describeOutliers(distances []float64, labels []string) string {
	const shown = 5
	median := positiveMedian(distances)
	var words []string
	for _, i := range farthest(distances, shown) {
		words = append(words, fmt.Sprintf("%s (%.3g)", nameRow(labels, i), distances[i]/median))
	}
	return "rows " + strings.Join(words, ", ") + ", in median distances"
}

// farthest returns the rows of the largest distances, the largest first.
func farthest(distances []float64, count int) []int {
	byDistance := func(p, q int) int { return cmp.Or(cmp.Compare(distances[q], distances[p]), p-q) }
	var rows []int
	for i := range distances {
		at, _ := slices.BinarySearchFunc(rows, i, byDistance)
		rows = slices.Insert(rows, at, i)
		rows = rows[:min(len(rows), count)]
	}
	return rows
}

// positiveMedian leaves out the rows at the centre. It is 1 if there are no others.
func positiveMedian(distances []float64) float64 {
	positive := slices.DeleteFunc(slices.Clone(distances), func(d float64) bool { return d <= 0 })
	if len(positive) == 0 {
		return 1
	}
	slices.Sort(positive)
	return positive[len(positive)/2]
}

// nameRow gives a row's label if that picks it out, and otherwise its number.
func nameRow(labels []string, i int) string {
	if labels == nil {
		return strconv.Itoa(i + 1)
	}
	label := labels[i]
	isShared := slices.Index(labels, label) < i || slices.Contains(labels[i+1:], label)
	switch {
	case isShared:
		return strconv.Itoa(i + 1)
	case areRowNumbers(labels):
		return label
	}
	return fmt.Sprintf("%.40q", label)
}

// areRowNumbers reports labels that count up from 1 or more, perhaps with gaps, as --missing drop leaves them.
func areRowNumbers(labels []string) bool {
	last := 0
	for _, label := range labels {
		number, err := strconv.Atoi(label)
		if err != nil || number <= last {
			return false
		}
		last = number
	}
	return true
}
