package matio

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// The start of a table decides how all of it is read.
const (
	sampleRecords = 500
	sampleBytes   = 1 << 18
)

var separatorHint = regexp.MustCompile(`^(?i)"?sep=([\t;|,])"?\s*$`) // Excel's first line

// takeSample returns the first records, and the delimiter if the file names it.
func takeSample(in *records) (sample []record, delimiter byte, err error) {
	for size := 0; len(sample) < sampleRecords && (size < sampleBytes || len(sample) < 3); {
		r, err := in.read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, 0, err
		}
		if hint := separatorHint.FindSubmatch(r.text); hint != nil && sample == nil {
			delimiter = hint[1][0]
			continue
		}
		sample, size = append(sample, record{r.line, bytes.Clone(r.text)}), size+len(r.text)
	}
	return sample, delimiter, nil
}

// row is a sampled record, cut into cells. It ends at its last cell that is not blank.
type row struct {
	record
	cells [][]byte
	kinds []cellKind
}

func (r row) kind(j int) cellKind {
	if j >= len(r.kinds) {
		return blankCell
	}
	return r.kinds[j]
}

func (r row) hasNumbers() bool { return slices.Contains(r.kinds, numberCell) }

// isQuoted may mistake a cell for a quoted one with the same text.
func (r row) isQuoted(j int) bool {
	return j < len(r.cells) && bytes.Contains(r.text, slices.Concat([]byte(`"`), r.cells[j], []byte(`"`)))
}

func (r row) texts() (texts []string) {
	for _, cell := range r.cells {
		texts = append(texts, lex.AsText(cell))
	}
	return texts
}

// numbers returns the cells that hold numbers.
func (r row) numbers() (texts []string) {
	for j, cell := range r.cells {
		if r.kinds[j] == numberCell {
			texts = append(texts, lex.AsText(cell))
		}
	}
	return texts
}

// column returns cell j of each row.
func column(rows []row, j int) []string {
	texts := make([]string, len(rows))
	for i, r := range rows {
		if j < len(r.cells) {
			texts[i] = lex.AsText(r.cells[j])
		}
	}
	return texts
}

func all(rows []row, is func(row) bool) bool {
	return !slices.ContainsFunc(rows, func(r row) bool { return !is(r) })
}

func newRow(r record, delimiter byte) row {
	var f fields
	if f.split(r.text, delimiter) != nil {
		f.cells = [][]byte{r.text} // as a title it does no harm; as data it fails again, with its line
	}
	cut := row{record: r, cells: f.cells[:filled(f.cells)]}
	for _, cell := range cut.cells {
		cut.kinds = append(cut.kinds, kindOf(cell))
	}
	return cut
}

// cut splits the sample, and drops the rows that hold nothing but delimiters.
func cut(sample []record, delimiter byte) (rows []row) {
	for _, r := range sample {
		if cut := newRow(r, delimiter); len(cut.cells) > 0 {
			rows = append(rows, cut)
		} else if isQuotedBlank(r.text) && len(rows) > 0 {
			rows = append(rows, row{r, [][]byte{nil}, []cellKind{missingCell}})
		}
	}
	return rows
}

// isQuotedBlank reports the line that pandas writes for a missing value in a single column.
func isQuotedBlank(text []byte) bool { return string(text) == `""` }

// usualWidth returns the commonest width of the rows with numbers; among equals, the greatest.
func usualWidth(rows []row) (width int) {
	counts := map[int]int{}
	for _, r := range rows {
		if w := len(r.cells); r.hasNumbers() {
			if counts[w]++; counts[w] > counts[width] || (counts[w] == counts[width] && w > width) {
				width = w
			}
		}
	}
	return width
}

// chooseDelimiter takes the one under which the most digits end up in numbers.
// Rows of the usual width count a little more, which settles tabs against runs of blanks.
func chooseDelimiter(sample []record) byte {
	best, bestScore, bestWidth := byte(' '), -1, 0
	for _, delimiter := range []byte(delimiters) {
		holding := 0
		for _, r := range sample {
			if bytes.IndexByte(r.text, delimiter) >= 0 {
				holding++
			}
		}
		if holding == 0 && delimiter != ' ' {
			continue
		}
		rows, score := cut(sample, delimiter), 0
		width := usualWidth(rows)
		// A single column is no rival to several, and a mark that is only in a title is no delimiter.
		if width <= 1 && (bestWidth > 1 || (2*holding <= len(sample) && delimiter != ' ')) {
			continue
		}
		for _, r := range rows {
			for j, cell := range r.cells {
				if r.kinds[j] == numberCell {
					score += lex.CountDigits(cell) * len(sample)
				}
			}
			if len(r.cells) == width && r.hasNumbers() {
				score++
			}
		}
		if score > bestScore {
			best, bestScore, bestWidth = delimiter, score, width
		}
	}
	return best
}

// columnKinds says what each column holds. Words make it text only if they
// outnumber its numbers four to one; with fewer, they are mistakes in a column of numbers.
// Beside words, a code such as 1E1 is one more word. So is 2i, unless such cells
// outnumber the words four to one and may be complex.
func columnKinds(rows []row, width int, options Options) []cellKind {
	counts, codes, imaginary := make([][wordCell + 1]int, width), make([]int, width), make([]int, width)
	for _, r := range rows {
		for j, kind := range r.kinds[:min(width, len(r.kinds))] {
			if counts[j][kind]++; kind == numberCell && isCode(r.cells[j]) {
				codes[j]++
			} else if kind == numberCell && isImaginaryCode(r.cells[j]) {
				imaginary[j]++
			}
		}
	}
	kinds := make([]cellKind, width)
	for j, count := range counts {
		if imaginary[j] <= 4*count[wordCell] || (!options.takesComplex() && imaginary[j] == count[numberCell]) {
			count[wordCell], count[numberCell] = count[wordCell]+imaginary[j], count[numberCell]-imaginary[j]
		}
		if count[wordCell] > 4*(count[numberCell]-codes[j]) {
			kinds[j] = wordCell
		} else if count[numberCell]+count[missingCell] > 0 {
			kinds[j] = numberCell
		}
	}
	return kinds
}

// realTexts returns the numbers in column j, with a complex one as its two parts.
func realTexts(rows []row, j int) (texts [][]byte) {
	for _, r := range rows {
		if r.kind(j) != numberCell {
			continue
		}
		if re, im, isComplex := lex.SplitComplex(r.cells[j]); isComplex {
			texts = append(texts, re, im)
		} else {
			texts = append(texts, r.cells[j])
		}
	}
	return texts
}

// chooseStyle finds the decimal mark from the numbers that can be read only one way.
func chooseStyle(rows []row, columns []int, delimiter byte) (style numberStyle) {
	certain, ambiguous, isMixed := map[byte]int{}, map[byte]int{}, false
	for _, j := range columns {
		var hasAmbiguous, hasInteger bool
		for _, number := range realTexts(rows, j) {
			switch s, isNumber := spell(number); {
			case !isNumber:
			case s.isAmbiguous:
				ambiguous[s.mark], hasAmbiguous = ambiguous[s.mark]+1, true
			case s.mark == 0:
				hasInteger = true
			default:
				certain[s.mark], style.isGrouped = certain[s.mark]+1, style.isGrouped || s.isGrouped
			}
		}
		isMixed = isMixed || (hasAmbiguous && hasInteger)
	}
	// With no such number, go by custom: commas between semicolons, and otherwise points.
	// But a column such as 987; 1,234 may well hold grouped integers.
	switch {
	case certain[','] > certain['.']:
		style.decimal = ','
	case certain['.'] > 0 || (ambiguous[','] == 0 && delimiter != ';'):
		style.decimal = '.'
	case delimiter == ';' && !isMixed && ambiguous[','] > 0 && ambiguous['.'] == 0:
		style.decimal = ','
	}
	return style
}
