package matio

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/codec"
	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/store"
)

// table reads the rows of a table whose layout is known. Every cell of a column
// that it reads must be a number, and every row must have the usual width.
type table struct {
	*layout
	style  numberStyle
	unused []int // the columns that were blank so far, and left out unasked

	fields    // of the current record
	values    store.Parts
	rowLabels []string
	entries   *entryList // takes the place of those two in a list of entries
	count     int        // of numbers
	repeated  int        // the first line that repeats the header
}

func readTable(in *lex.Lines, size int64, options Options) (Data, error) {
	source := &records{Lines: in}
	t, err := newTable(source, options)
	if err != nil {
		return Data{}, err
	}
	if size != codec.UnknownSize && !t.IsList {
		t.values.Re.Reserve(t.expectedCount(size))
	}
	for _, r := range t.body {
		if _, err := t.add(r.record); err != nil {
			return Data{}, err
		}
	}
	for {
		r, err := source.read()
		if errors.Is(err, io.EOF) {
			t.warnOfComments(source.suspects)
			return t.data()
		} else if err != nil {
			return Data{}, err
		}
		if isIdle, err := t.add(r); err != nil {
			return Data{}, err
		} else if isIdle {
			in.Idle++
		}
	}
}

func newTable(source *records, options Options) (*table, error) {
	if options.Decimal != 0 && otherMark[options.Decimal] == 0 {
		return nil, fmt.Errorf("the decimal mark must be a point or a comma, not %q", options.Decimal)
	}
	sample, delimiter, err := takeSample(source)
	if err != nil {
		return nil, err
	}
	if delimiter == 0 {
		delimiter = chooseDelimiter(sample)
	}
	t := &table{style: numberStyle{options.Decimal, true}}
	if t.layout, err = newLayout(cut(sample, delimiter), delimiter, source.lastComment, options); err != nil {
		return nil, err
	}
	for j, kind := range t.kinds {
		if kind == blankCell && options.Columns == "" {
			t.unused = append(t.unused, j)
		}
	}
	if options.Decimal == 0 {
		t.style = chooseStyle(t.body, t.numbers, delimiter)
	}
	if t.limit = options.limit(); t.IsList {
		t.entries = newEntryList(options)
	}
	return t, nil
}

// expectedCount is a little more than the numbers in a file of this size whose rows are like the sampled ones.
// Room for them in one piece saves a copy, and half the memory.
func (t *table) expectedCount(size int64) int {
	const margin = 1.05
	sampled := 0
	for _, r := range t.body {
		sampled += len(r.text) + len("\n")
	}
	return int(min(margin*float64(size)/float64(sampled)*float64(len(t.body)*len(t.numbers)), float64(t.limit), float64(size/2+1)))
}

// add reads a record, and reports whether it held no data.
func (t *table) add(r record) (isIdle bool, err error) {
	if err := t.split(r.text, t.delimiter); err != nil {
		return false, fmt.Errorf("line %d: %w", r.line, err)
	}
	count := filled(t.cells)
	switch {
	case count == 0 && (t.width > 1 || !isQuotedBlank(r.text)):
		return true, nil
	case t.repeatsHeader(t.cells[:count]):
		t.repeated = cmp.Or(t.repeated, r.line)
		return true, nil
	case count > len(t.kinds):
		return false, t.fail(r, len(t.kinds), fmt.Errorf("the row has %d cells, but the table has %d columns", count, len(t.kinds)))
	case len(t.cells) < t.width:
		return false, t.fail(r, len(t.cells), fmt.Errorf("a cell is missing: the row has %d, and the others have %d", len(t.cells), t.width))
	}
	if t.count += len(t.numbers); t.count+t.values.Extra() > t.limit {
		return false, store.TooLarge(fmt.Sprintf("line %d goes past it", r.line), t.limit)
	}
	for _, j := range t.numbers {
		if j < len(t.decimals) && !math.IsNaN(t.decimals[j]) && t.style.decimal == '.' && !t.IsList {
			t.values.Re.Add(t.decimals[j])
			continue
		}
		if lex.MayBeComplex(t.cell(j)) {
			if isAdded, err := t.addComplex(t.cell(j)); err != nil {
				return false, t.fail(r, j, err)
			} else if isAdded {
				continue
			}
		}
		v, err := t.style.parse(t.cell(j))
		if err != nil {
			if v, err = t.fillGap(j, err); err != nil {
				return false, t.fail(r, j, err)
			}
		}
		if !t.IsList {
			t.values.Re.Add(v)
		} else if err := t.entries.add(t.cell(t.labels[rowAxis]), t.cell(t.labels[columnAxis]), v); err != nil {
			return false, err
		}
	}
	if t.labels != nil && !t.IsList {
		t.rowLabels = append(t.rowLabels, t.label())
	}
	return false, t.checkUnused(r)
}

// addComplex adds a cell if it holds a complex number.
func (t *table) addComplex(cell []byte) (bool, error) {
	re, im, isComplex, err := t.style.parseComplex(cell)
	switch {
	case !isComplex:
		return false, nil
	case !t.options.takesComplex():
		return false, lex.NotReal(cell)
	case 2*t.count > t.limit:
		return false, store.TooLarge("a complex entry counts as 2 numbers", t.limit)
	}
	t.values.AddComplex(re, im)
	return true, err
}

func (t *table) cell(j int) []byte {
	if j < len(t.cells) {
		return t.cells[j]
	}
	return nil
}

func (t *table) label() string {
	label := lex.AsText(t.cell(t.labels[0]))
	for _, j := range t.labels[1:] {
		label += " " + lex.AsText(t.cell(j))
	}
	return strings.TrimSpace(label)
}

// fillGap returns what stands for a cell that could not be read, if it is a gap that is allowed.
func (t *table) fillGap(j int, cause error) (float64, error) {
	isMargin := func(label, named string) bool {
		return marginLabel.MatchString(label) || (named != "" && strings.EqualFold(label, named))
	}
	switch kind := kindOf(t.cell(j)); {
	case kind != blankCell && kind != missingCell:
		if v, err := lex.ParseNumber(t.cell(j)); err == nil && math.IsInf(v, 1) && t.options.Infinite {
			return v, nil
		}
	case t.options.Expect == Samples && t.options.DropMissing:
		return math.NaN(), nil
	case t.options.Expect == Samples && !t.options.isBlock:
		return 0, fmt.Errorf("%w; --missing drop leaves out such rows", cause)
	case t.labels != nil && isMargin(t.label(), t.options.Margins[columnAxis]) && isMargin(t.name(j), t.options.Margins[rowAxis]):
		return 0, nil // where two margins cross
	}
	return 0, cause
}

// checkUnused lets a column that was empty so far turn into notes, but not into numbers.
func (t *table) checkUnused(r record) error {
	for at, j := range t.unused {
		if kind := kindOf(t.cell(j)); kind == numberCell {
			return t.fail(r, j, fmt.Errorf("%s is in a column that is empty above; --columns says whether to read it", lex.Quote(lex.AsText(t.cell(j)))))
		} else if kind == wordCell {
			t.unused = slices.Delete(t.unused, at, at+1)
			t.warn(fmt.Sprintf("left out %s, which holds text from line %d on", lex.Quote(t.name(j)), r.line))
			return t.checkUnused(r)
		}
	}
	return nil
}

func (t *table) warnOfComments(suspects []record) {
	rows := slices.DeleteFunc(cut(suspects, t.delimiter), func(r row) bool {
		return len(r.cells) < t.width || len(r.cells) > len(t.kinds) || !r.hasNumbers() ||
			slices.ContainsFunc(t.numbers, func(j int) bool { return j > 0 && r.kind(j) != numberCell })
	})
	if len(rows) > 0 {
		t.warn(fmt.Sprintf("left out comments that look like rows, from line %d on: %s", rows[0].line, lex.Quote(lex.AsText(rows[0].text))))
	}
}

func (t *table) fail(r record, j int, cause error) error {
	if j < len(t.names) && t.names[j] != "" {
		return fmt.Errorf("line %d, column %d (%s): %w", r.line, j+1, lex.Quote(t.names[j]), cause)
	}
	return fmt.Errorf("line %d, column %d: %w", r.line, j+1, cause)
}

var summaryLabel = regexp.MustCompile(`(?i)^(mean|average):?$`)

func (t *table) data() (Data, error) {
	d := t.Data
	if t.repeated != 0 {
		d.warn(fmt.Sprintf("left out the lines that repeat the header, from line %d on", t.repeated))
	}
	if t.IsList {
		err := t.entries.store(&d)
		return d, err
	}
	d.Shape, d.Labels[rowAxis] = []int{t.count / len(t.numbers), len(t.numbers)}, t.rowLabels
	d.Values, d.Imag = t.values.Take()
	for _, j := range t.numbers {
		d.Names = append(d.Names, t.name(j))
	}
	if t.names != nil {
		d.Labels[columnAxis] = d.Names
	}
	if last := d.label(rowAxis, d.Shape[rowAxis]-1); summaryLabel.MatchString(last) || (t.options.Expect == Samples && marginLabel.MatchString(last)) {
		d.warn(fmt.Sprintf("read the row %s as data, though its label says that it sums up the others", lex.Quote(last)))
	}
	return d, nil
}
