// Package table reads every record of a table as a plan says. It decides nothing.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/cell"
	"github.com/opscale/opscale/dense/matio/internal/delimited"
	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/sniff"
	"github.com/opscale/opscale/dense/matio/internal/store"
	"github.com/opscale/opscale/internal/advice"
)

// Table is what was read.
type Table struct {
	Rows int
	// Values and Imag hold the plan's Numbers, row by row. Imag is nil unless one is complex.
	Values, Imag []float64
	// Texts holds the plan's Texts.
	Texts []Column
	// Labels has each row's label, if the plan has any.
	Labels []string
	// Lines has each row's line, if the plan has no Numbers.
	Lines []int32
	// Gap is the refusal that the first gap would have met, had it not been allowed.
	Gap    error
	Doubts []advice.Warning
}

// Options say what a cell of a column of numbers may hold.
type Options struct {
	Limit             int
	Complex, Infinite bool
	// MayLack reports whether the row with this label may have a gap, read as NaN, in the column with this name.
	MayLack func(label, name string) bool
	// ForGaps are the remedies for any other gap.
	ForGaps []advice.Remedy
}

// Source is a table whose sample has been taken.
type Source struct {
	Sample []delimited.Record
	Rest   *delimited.Reader
	// Size is that of the whole text in bytes, or negative if it is not known.
	Size int64
}

type reader struct {
	Table
	plan    sniff.Plan
	options Options
	style   cell.Style
	empty   []int // the columns that are still blank

	line   int
	fields delimited.Fields
	values store.Parts
	texts  []categories
	lines  store.Growing[int32]
	echo   int // the first line that repeats the header
}

// Read follows the plan. Every row must have its width, and a number in each of its Numbers.
func Read(source Source, plan sniff.Plan, options Options) (Table, error) {
	r := &reader{plan: plan, options: options, style: plan.Style, empty: slices.Clone(plan.Empty)}
	r.texts = make([]categories, len(plan.Texts))
	isFirst := func(record delimited.Record) bool { return record.Line == plan.Start }
	body := source.Sample[slices.IndexFunc(source.Sample, isFirst):]
	if source.Size >= 0 {
		r.values.Re.Reserve(r.expectedCount(body, source.Size))
	}
	for _, record := range body {
		err := r.add(record)
		if err != nil {
			return Table{}, err
		}
	}
	for {
		record, err := source.Rest.Read()
		if errors.Is(err, io.EOF) {
			return r.finish(source.Rest.Comments), nil
		} else if err != nil {
			return Table{}, err
		}
		before := r.Rows
		err = r.add(record)
		if err != nil {
			return Table{}, err
		}
		if r.Rows == before {
			source.Rest.Idle++
		}
	}
}

// expectedCount is a little more than the numbers in a file of this size whose rows are like the sampled ones.
// Room for them in one piece saves a copy, and half the memory.
func (r *reader) expectedCount(body []delimited.Record, size int64) int {
	const margin = 1.05
	sampled := 0
	for _, record := range body {
		sampled += len(record.Text) + len("\n")
	}
	count := margin * float64(size) / float64(sampled) * float64(len(body)) * float64(len(r.plan.Numbers))
	return int(min(count, float64(r.options.Limit), float64(size/2+1)))
}

func (r *reader) add(record delimited.Record) error {
	r.line = record.Line
	err := r.fields.Split(record, r.plan.Delimiter)
	if err != nil {
		return err
	}
	filled, span := r.fields.Filled(), len(r.fields.Cells)
	switch {
	case len(filled) == 0 && (r.plan.Width > 1 || !record.IsQuotedBlank()):
		return nil
	case r.isEcho(filled):
		r.echo = cmp.Or(r.echo, r.line)
		return nil
	case len(filled) > r.plan.Widest:
		cause := fmt.Errorf("the row has %d cells, but the table has %d columns", len(filled), r.plan.Widest)
		return r.fail(r.plan.Widest, cause)
	case span < r.plan.Width:
		return r.fail(span, fmt.Errorf("a cell is missing: the row has %d, and the others have %d", span, r.plan.Width))
	}
	r.Rows++
	if r.count()+r.values.Extra() > r.options.Limit {
		return store.TooLarge(fmt.Sprintf("line %d goes past it", r.line), r.options.Limit)
	}
	if r.plan.Labels != nil {
		r.Labels = append(r.Labels, r.label())
	}
	if r.plan.Numbers == nil {
		r.lines.Add(int32(min(r.line, math.MaxInt32)))
	}
	for at, j := range r.plan.Texts {
		err := r.texts[at].add(r.fields.At(j), r.options.Limit)
		if err != nil {
			return err
		}
	}
	decimals, hasPoints := r.fields.Decimals, r.style.Decimal == '.'
	for _, j := range r.plan.Numbers {
		if hasPoints && j < len(decimals) && !math.IsNaN(decimals[j]) {
			r.values.Re.Add(decimals[j])
			continue
		}
		err := r.addNumber(j)
		if err != nil {
			return err
		}
	}
	return r.checkEmpty()
}

// count is that of the numbers so far, or of the cells where all are text.
func (r *reader) count() int { return r.Rows * cmp.Or(len(r.plan.Numbers), len(r.plan.Texts)) }

func (r *reader) isEcho(cells [][]byte) bool {
	isSame := func(content []byte, name string) bool { return lex.AsText(content) == name }
	return len(cells) > 0 && math.IsNaN(r.fields.Decimals[0]) && slices.EqualFunc(cells, r.plan.Echo, isSame)
}

func (r *reader) label() string {
	label := lex.AsText(r.fields.At(r.plan.Labels[0]))
	for _, j := range r.plan.Labels[1:] {
		label += " " + lex.AsText(r.fields.At(j))
	}
	return strings.TrimSpace(label)
}

func (r *reader) addNumber(j int) error {
	content := r.fields.At(j)
	if lex.MayBeComplex(content) && cell.ComplexKind(content) == cell.Number {
		return r.addComplex(j)
	}
	v, err := r.style.Parse(content)
	if err != nil {
		v, err = r.standIn(j, err)
	}
	r.values.Re.Add(v)
	return err
}

func (r *reader) addComplex(j int) error {
	content := r.fields.At(j)
	if !r.options.Complex {
		return r.fail(j, lex.NotReal(content))
	}
	if 2*r.count() > r.options.Limit {
		return r.fail(j, store.TooLarge("a complex entry counts as 2 numbers", r.options.Limit))
	}
	re, im, err := r.style.ParseComplex(content)
	if err != nil {
		return r.fail(j, err)
	}
	r.values.AddComplex(re, im)
	return nil
}

// standIn returns the value of a cell that holds no finite number, if the options allow it.
func (r *reader) standIn(j int, cause error) (float64, error) {
	content := r.fields.At(j)
	kind := cell.KindOf(content)
	if kind == cell.Word && j == 0 && len(r.plan.Numbers) > 1 {
		return 0, r.fail(j, cause, advice.Remedy{Option: "RowLabels", Value: "1", Effect: "takes it for a label"})
	}
	if !kind.IsGap() {
		v, err := lex.ParseNumber(content)
		if err == nil && math.IsInf(v, 1) && r.options.Infinite {
			return v, nil
		}
		return 0, r.fail(j, cause)
	}
	label := ""
	if r.Labels != nil {
		label = r.Labels[r.Rows-1]
	}
	if !r.options.MayLack(label, r.plan.Names.Given(j)) {
		return 0, r.fail(j, cause, r.options.ForGaps...)
	}
	if r.Gap == nil {
		r.Gap = r.fail(j, cause)
	}
	return math.NaN(), nil
}

// checkEmpty lets a column that was empty so far turn into notes, but not into numbers.
func (r *reader) checkEmpty() error {
	still := r.empty[:0]
	for _, j := range r.empty {
		content := r.fields.At(j)
		switch cell.KindOf(content) {
		case cell.Number:
			cause := fmt.Errorf("%s is in a column that is empty above", lex.Quote(lex.AsText(content)))
			return r.fail(j, cause, advice.Remedy{Option: "Columns", Effect: "says whether to read it"})
		case cell.Word:
			r.warn("left out %s, which holds text from line %d on", r.plan.Names.Quoted(j), r.line)
		default:
			still = append(still, j)
		}
	}
	r.empty = still
	return nil
}

func (r *reader) fail(j int, cause error, remedies ...advice.Remedy) error {
	refusal := advice.From(cause)
	refusal.Line, refusal.Column = r.line, j+1
	refusal.Name = r.plan.Names.Given(j)
	refusal.Remedies = slices.Concat(refusal.Remedies, remedies)
	return refusal
}

func (r *reader) warn(format string, arguments ...any) {
	r.Doubts = append(r.Doubts, advice.Warning{Text: fmt.Sprintf(format, arguments...)})
}

func (r *reader) finish(comments []delimited.Record) Table {
	at := slices.IndexFunc(comments, r.looksLikeRow)
	if at >= 0 {
		text := lex.Quote(lex.AsText(comments[at].Text))
		r.warn("left out comments that look like rows, from line %d on: %s", comments[at].Line, text)
	}
	if r.echo != 0 {
		r.warn("left out the lines that repeat the header, from line %d on", r.echo)
	}
	r.Values, r.Imag = r.values.Take()
	r.Lines = r.lines.Take()
	for at := range r.texts {
		r.Texts = append(r.Texts, r.texts[at].take())
	}
	return r.Table
}

func (r *reader) looksLikeRow(comment delimited.Record) bool {
	f := &r.fields
	err := f.Split(comment, r.plan.Delimiter)
	fits := err == nil && len(f.Cells) >= r.plan.Width && len(f.Filled()) <= r.plan.Widest
	if !fits {
		return false
	}
	isNumber := func(content []byte) bool { return cell.KindOf(content) == cell.Number }
	lacksNumber := func(j int) bool { return j > 0 && !isNumber(f.At(j)) }
	hasNumbers := slices.ContainsFunc(f.Cells, isNumber) && !slices.ContainsFunc(r.plan.Numbers, lacksNumber)
	return hasNumbers || r.plan.Numbers == nil
}
