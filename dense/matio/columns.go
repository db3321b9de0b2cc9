package matio

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

var columnRange = regexp.MustCompile(`^(\d+)(?:\s*-\s*(\d+))?$`)

// parseColumns returns the columns, counted from 0, that Options.Columns picks
// among width columns with these names.
func parseColumns(list string, width int, names []string) ([]int, error) {
	var picked []int
	isPicked := make([]bool, width)
	for item := range strings.SplitSeq(list, ",") {
		first, last, err := findColumns(strings.TrimSpace(item), width, names)
		if err != nil {
			return nil, err
		}
		for j := first; j <= last; j++ {
			if isPicked[j] {
				return nil, fmt.Errorf("column %d is picked twice", j+1)
			}
			picked, isPicked[j] = append(picked, j), true
		}
	}
	return picked, nil
}

// findColumns takes a number that fits the table as a position, and anything else as a name.
func findColumns(item string, width int, names []string) (first, last int, err error) {
	ends := columnRange.FindStringSubmatch(item)
	if ends != nil {
		first, _ = strconv.Atoi(ends[1]) // an overflow gives the largest int, which is refused below
		if last = first; ends[2] != "" {
			last, _ = strconv.Atoi(ends[2])
		}
		if 1 <= first && first <= last && last <= width {
			return first - 1, last - 1, nil
		}
	}
	switch j := slices.Index(names, item); {
	case item != "" && j >= 0 && slices.Contains(names[j+1:], item):
		return 0, 0, fmt.Errorf("two columns are named %s; pick by number", lex.Quote(item))
	case item != "" && j >= 0:
		return j, j, nil
	case ends != nil:
		return 0, 0, fmt.Errorf("columns %s are not among the file's 1-%d", lex.Quote(item), width)
	case names == nil:
		return 0, 0, fmt.Errorf("there is no column named %s: the file has no header", lex.Quote(item))
	}
	return 0, 0, fmt.Errorf("there is no column named %s among %s", lex.Quote(item), lex.QuoteAll(names))
}

func columnName(names []string, j int) string {
	if j < len(names) && names[j] != "" {
		return names[j]
	}
	return "column " + strconv.Itoa(j+1)
}

// pickColumns applies Options.Columns to a format other than a table of text.
func (d Data) pickColumns(list string) (Data, error) {
	a, err := d.realPart().Matrix()
	if err != nil {
		return Data{}, fmt.Errorf("cannot pick columns: %w", err)
	}
	picked, err := parseColumns(list, a.Cols, d.Labels[columnAxis])
	if err != nil {
		return Data{}, err
	}
	d.Shape, d.Values, d.Sparse = []int{a.Rows, len(picked)}, make([]float64, 0, a.Rows*len(picked)), nil
	imaginary := d.Imag
	d.Imag = nil
	for i := range a.Rows {
		for _, j := range picked {
			if d.Values = append(d.Values, a.At(i, j)); imaginary != nil {
				d.Imag = append(d.Imag, imaginary[i*a.Cols+j])
			}
		}
	}
	for _, j := range picked {
		d.Names = append(d.Names, columnName(d.Labels[columnAxis], j))
	}
	d.Labels[columnAxis] = pick(d.Labels[columnAxis], picked)
	return d, nil
}
