package sniff

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// Names is a table's header, or nil.
type Names []string

// Given returns the header of column j, or nothing.
func (n Names) Given(j int) string {
	if j < len(n) {
		return n[j]
	}
	return ""
}

// Of returns a name for each of these columns: its header, or else "column" and its number.
func (n Names) Of(columns ...int) (names []string) {
	for _, j := range columns {
		name := n.Given(j)
		if name == "" {
			name = "column " + strconv.Itoa(j+1)
		}
		names = append(names, name)
	}
	return names
}

// Quoted names these columns in a message.
func (n Names) Quoted(columns ...int) string { return lex.QuoteAll(n.Of(columns...)) }

// Pick returns the columns, counted from 0, that a list of numbers, ranges and names picks among width.
func (n Names) Pick(list string, width int) ([]int, error) {
	var picked []int
	isPicked := make([]bool, width)
	for item := range strings.SplitSeq(list, ",") {
		first, last, err := n.find(strings.TrimSpace(item), width)
		if err != nil {
			return nil, err
		}
		for j := first; j <= last; j++ {
			if isPicked[j] {
				return nil, fmt.Errorf("column %d is picked twice", j+1)
			}
			isPicked[j] = true
			picked = append(picked, j)
		}
	}
	return picked, nil
}

var columnRange = regexp.MustCompile(`^(\d+)(?:\s*-\s*(\d+))?$`)

// find takes a number that fits the table as a position, and anything else as a name.
func (n Names) find(item string, width int) (first, last int, err error) {
	ends := columnRange.FindStringSubmatch(item)
	if ends != nil {
		first, _ = strconv.Atoi(ends[1]) // an overflow gives the largest int, which is refused below
		last = first
		if ends[2] != "" {
			last, _ = strconv.Atoi(ends[2])
		}
		if 1 <= first && first <= last && last <= width {
			return first - 1, last - 1, nil
		}
	}
	j := slices.Index(n, item)
	switch {
	case item != "" && j >= 0 && slices.Contains(n[j+1:], item):
		return 0, 0, fmt.Errorf("two columns are named %s; pick by number", lex.Quote(item))
	case item != "" && j >= 0:
		return j, j, nil
	case ends != nil:
		return 0, 0, fmt.Errorf("columns %s are not among the file's 1-%d", lex.Quote(item), width)
	case n == nil:
		return 0, 0, fmt.Errorf("there is no column named %s: the file has no header", lex.Quote(item))
	}
	return 0, 0, fmt.Errorf("there is no column named %s among %s", lex.Quote(item), lex.QuoteAll(n))
}

// List writes rising columns as Pick reads them.
func List(columns ...int) string {
	var items []string
	for len(columns) > 0 {
		run := 1
		for run < len(columns) && columns[run] == columns[0]+run {
			run++
		}
		item := strconv.Itoa(columns[0] + 1)
		if run > 1 {
			item += "-" + strconv.Itoa(columns[0]+run)
		}
		items = append(items, item)
		columns = columns[run:]
	}
	return strings.Join(items, ",")
}
