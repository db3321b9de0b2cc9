package sniff

import (
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/cell"
	"github.com/opscale/opscale/dense/matio/internal/delimited"
	"github.com/opscale/opscale/dense/matio/internal/label"
	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// row is a sampled record, cut into cells. It ends at its last cell that is not blank.
type row struct {
	delimited.Record
	cells  []string
	kinds  []cell.Kind
	quoted []int
	span   int // the number of cells, with the blank ones at its end
}

func newRow(record delimited.Record, delimiter byte) row {
	var f delimited.Fields
	if f.Split(record, delimiter) != nil {
		// As a title it does no harm. As data it fails again, with its line.
		f = delimited.Fields{Cells: [][]byte{record.Text}}
	}
	r := row{Record: record, quoted: f.Quoted, span: len(f.Cells)}
	for _, content := range f.Filled() {
		r.cells = append(r.cells, lex.AsText(content))
		r.kinds = append(r.kinds, cell.KindOf(content))
	}
	return r
}

func (r row) kind(j int) cell.Kind {
	if j >= len(r.kinds) {
		return cell.Blank
	}
	return r.kinds[j]
}

func (r row) isQuoted(j int) bool {
	_, isFound := slices.BinarySearch(r.quoted, j)
	return isFound
}

func (r row) hasNumbers() bool { return slices.Contains(r.kinds, cell.Number) }

// numbers returns the cells that hold numbers.
func (r row) numbers() (cells []string) {
	for j, kind := range r.kinds {
		if kind == cell.Number {
			cells = append(cells, r.cells[j])
		}
	}
	return cells
}

// isRuling reports a line that is drawn across the table, as in Markdown.
func (r row) isRuling() bool {
	return strings.Trim(string(r.Text), "-=_:|+,; \t") == "" && len(r.Text) > 3*len(r.cells)
}

// isWords reports a row without numbers or marks for missing ones.
func (r row) isWords() bool {
	return r.isRuling() || (!r.hasNumbers() && !slices.Contains(r.kinds, cell.Missing))
}

type rows []row

// cut splits the records, and drops those that hold nothing but delimiters.
func cut(records []delimited.Record, delimiter byte) (all rows) {
	for _, record := range records {
		r := newRow(record, delimiter)
		if len(r.cells) > 0 {
			all = append(all, r)
		} else if record.IsQuotedBlank() && len(all) > 0 {
			all = append(all, row{Record: record, cells: []string{""}, kinds: []cell.Kind{cell.Missing}, span: 1})
		}
	}
	return all
}

func (all rows) column(j int) []string {
	cells := make([]string, len(all))
	for i, r := range all {
		if j < len(r.cells) {
			cells[i] = r.cells[j]
		}
	}
	return cells
}

func (all rows) where(is func(row) bool) rows {
	return slices.DeleteFunc(slices.Clone(all), func(r row) bool { return !is(r) })
}

func every[T any](items []T, is func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !is(item) })
}

// areQuoted reports a column with quotes round every cell that has a value.
func (all rows) areQuoted(j int) bool {
	return slices.ContainsFunc(all, func(r row) bool { return r.isQuoted(j) }) &&
		every(all, func(r row) bool { return r.isQuoted(j) || r.kind(j).IsGap() })
}

// usualWidth returns the commonest number of cells; among equals, the greatest.
func (all rows) usualWidth() (width int) {
	counts := map[int]int{}
	for _, r := range all {
		w := len(r.cells)
		counts[w]++
		if counts[w] > counts[width] || (counts[w] == counts[width] && w > width) {
			width = w
		}
	}
	return width
}

// kinds says what each column holds. Words make it text only if they outnumber its numbers
// four to one; with fewer, they are mistakes in a column of numbers. Beside words, a code such as
// 1E1 is one more word. So is 2i, unless such cells outnumber the words four to one and may be complex.
func (all rows) kinds(width int, mayBeComplex bool) []cell.Kind {
	type tally struct{ words, numbers, codes, imaginary, missing int }
	tallies := make([]tally, width)
	for _, r := range all {
		for j, kind := range r.kinds[:min(width, len(r.kinds))] {
			t := &tallies[j]
			switch {
			case kind == cell.Blank:
			case kind == cell.Word:
				t.words++
			case kind == cell.Missing:
				t.missing++
			case cell.IsCode(r.cells[j]):
				t.codes++
			case cell.IsImaginaryCode(r.cells[j]):
				t.imaginary++
			default:
				t.numbers++
			}
		}
	}
	kinds := make([]cell.Kind, width)
	for j, t := range tallies {
		if t.imaginary > 4*t.words && (mayBeComplex || t.numbers+t.codes > 0) {
			t.numbers += t.imaginary
		} else {
			t.words += t.imaginary
		}
		if t.words > 4*t.numbers {
			kinds[j] = cell.Word
		} else if t.numbers+t.codes+t.missing > 0 {
			kinds[j] = cell.Number
		}
	}
	return kinds
}

// tuples returns a text for each row that tells it from the others in these columns.
func (all rows) tuples(columns []int) []string {
	tuples := make([]string, len(all))
	for _, j := range columns {
		for i, content := range all.column(j) {
			tuples[i] += content + "\x00"
		}
	}
	return tuples
}

// fillGrid reports columns of two or more labels each, whose every combination comes once.
func (all rows) fillGrid(columns []int) bool {
	combinations := 1
	for _, j := range columns {
		distinct := label.Distinct(all.column(j))
		combinations *= distinct
		if distinct < 2 || combinations > len(all) {
			return false
		}
	}
	return combinations == len(all) && !label.Repeat(all.tuples(columns))
}
