package matio

import (
	"bufio"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// WriteCSV writes a table, with a header unless names is nil. Numbers read back
// exactly, and a name that a spreadsheet would run as a formula gets a leading apostrophe.
func WriteCSV(w io.Writer, names []string, a dense.Matrix) error {
	return writeCSV(w, names, nil, Matrix("", a), isFormula)
}

// WriteLabelledCSV is [WriteCSV] with each labels[c] as a leading column of quoted text.
// The names, unless nil, cover those columns and a's. A label or a name that is a
// plain number, such as -1, gets no apostrophe.
func WriteLabelledCSV(w io.Writer, names []string, labels [][]string, a dense.Matrix) error {
	return writeLabelledCSV(w, names, labels, Matrix("", a))
}

// WriteComplexCSV is [WriteLabelledCSV] for complex numbers, which it writes as 1+2j. The labels may be nil.
func WriteComplexCSV(w io.Writer, names []string, labels [][]string, a dense.Complex) error {
	return writeLabelledCSV(w, names, labels, ComplexMatrix("", a))
}

func writeLabelledCSV(w io.Writer, names []string, labels [][]string, a Array) error {
	rows, cols := a.shape[0], a.shape[1]
	if names != nil && len(names) != len(labels)+cols {
		return fmt.Errorf("there are %d names for %d columns", len(names), len(labels)+cols)
	}
	for c, column := range labels {
		if len(column) != rows {
			return fmt.Errorf("column %d has %d labels for %d rows", c+1, len(column), rows)
		}
	}
	return writeCSV(w, names, labels, a, func(text string) bool { return isFormula(text) && !signedDecimal.MatchString(text) })
}

var signedDecimal = regexp.MustCompile(`^[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

func isFormula(text string) bool { return strings.IndexAny(text, "=+-@") == 0 }

func writeCSV(w io.Writer, names []string, labels [][]string, a Array, needsApostrophe func(string) bool) error {
	out := bufio.NewWriterSize(w, 1<<16)
	if exceedsASCII(names) || slices.ContainsFunc(labels, exceedsASCII) {
		fmt.Fprint(out, lex.ByteOrderMark) // without it, Excel assumes a legacy code page
	}
	writeText := func(j int, text string) {
		if text = printable(text); needsApostrophe(text) {
			text = "'" + text
		}
		fmt.Fprint(out, comma(j), `"`, strings.ReplaceAll(text, `"`, `""`), `"`)
	}
	if names != nil {
		for j, name := range names {
			writeText(j, name)
		}
		fmt.Fprint(out, "\n")
	}
	for i := range a.rows() {
		for c, column := range labels {
			writeText(c, column[i])
		}
		if err := a.writeRow(out, i, comma(min(len(labels), a.shape[1])), "", "\n"); err != nil {
			return err
		}
	}
	return out.Flush()
}

func exceedsASCII(texts []string) bool {
	return slices.ContainsFunc(texts, func(text string) bool {
		return strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
	})
}

// printable turns control characters into blanks, and trims the ends.
func printable(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, text))
}
