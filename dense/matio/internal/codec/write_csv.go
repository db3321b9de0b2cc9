package codec

import (
	"bufio"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// CSV is a matrix to be written as a table.
type CSV struct {
	Matrix Output
	// Names is the header, or nil.
	Names []string
	// Labels has the leading columns of text.
	Labels [][]string
	// SparesNumbers leaves a name or a label such as -1 without the apostrophe that disarms a formula.
	SparesNumbers bool
}

// Write writes the table, with all its text in quotes.
func (c CSV) Write(w io.Writer) error {
	out := newWriter(w)
	if exceedsASCII(c.Names) || slices.ContainsFunc(c.Labels, exceedsASCII) {
		fmt.Fprint(out, lex.ByteOrderMark) // without it, Excel assumes a legacy code page
	}
	if c.Names != nil {
		for j, name := range c.Names {
			c.writeCell(out, j, name)
		}
		_ = out.WriteByte('\n')
	}
	hasBothParts := len(c.Labels) > 0 && c.Matrix.Shape[columnAxis] > 0
	for i := range c.Matrix.rows() {
		for j, column := range c.Labels {
			c.writeCell(out, j, column[i])
		}
		if hasBothParts {
			_ = out.WriteByte(',')
		}
		err := c.Matrix.writeRow(out, i, "")
		if err != nil {
			return err
		}
		_ = out.WriteByte('\n')
	}
	return out.Flush()
}

var signedDecimal = regexp.MustCompile(`^[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

// writeCell leaves any error to the writer's Flush.
func (c CSV) writeCell(out *bufio.Writer, column int, text string) {
	text = strings.TrimSpace(strings.Map(blankControl, text))
	if isFormula(text) && !c.spares(text) {
		text = "'" + text
	}
	_, _ = out.WriteString(commaBefore(column))
	_ = out.WriteByte('"')
	_, _ = out.WriteString(strings.ReplaceAll(text, `"`, `""`))
	_ = out.WriteByte('"')
}

func (c CSV) spares(text string) bool { return c.SparesNumbers && signedDecimal.MatchString(text) }

// isFormula reports text that a spreadsheet might run. It looks past what cannot be seen.
func isFormula(text string) bool {
	visible := strings.TrimLeftFunc(text, func(r rune) bool { return !unicode.IsGraphic(r) || unicode.IsSpace(r) })
	return strings.IndexAny(visible, "=+-@") == 0
}

// blankControl makes a blank of what would break a line, drive a terminal or reorder the text around it.
// Joiners and the like stay, since they are part of the spelling.
func blankControl(r rune) rune {
	movesText := r > unicode.MaxLatin1 && unicode.In(r, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
	if unicode.IsControl(r) || movesText {
		return ' '
	}
	return r
}

func exceedsASCII(texts []string) bool {
	return slices.ContainsFunc(texts, func(text string) bool {
		return strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
	})
}
