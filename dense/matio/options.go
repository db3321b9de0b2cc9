package matio

import (
	"cmp"

	"github.com/opscale/opscale/dense/matio/internal/sniff"
)

// Options control reading. The zero value reads a table of samples, or any array, up to the default limit.
type Options struct {
	// MaxElements limits how many numbers a file may hold or claim to hold.
	MaxElements int
	// Array picks one array, by name, from a file that holds several.
	Array string
	// Columns picks columns of a table or matrix: numbers from 1, ranges such as
	// 3-32, or names, separated by commas. Without it, a table gives all its columns of numbers.
	Columns string
	// Header says whether a table has a line of names.
	Header Header
	// Decimal is a table's decimal mark, '.' or ','. The other may then group
	// thousands. With 0, the table's own numbers must show which it is.
	Decimal byte
	// Delimiter parts a table's cells: ',', ';', '|', a tab, or ' ' for runs of blanks. With 0 it is detected.
	Delimiter byte
	// Skip is the number of lines above a table that are not looked at.
	Skip int
	// RowLabels picks the columns that label the rows, as Columns does, or is "none". Without it they are detected.
	RowLabels string

	// Expect is the kind of table wanted.
	Expect Kind
	// DropMissing leaves out the samples that lack a value, instead of refusing them.
	DropMissing bool
	// Complex lets Samples and a Block be complex; see Data.Imag. Cross tables and targets are always real.
	Complex bool
	// Infinite says that the numbers are costs. A table's cell may be +Inf, which
	// forbids, and an entry that is listed twice must agree with itself.
	Infinite bool
	// Layout says how a cross table is written down.
	Layout Layout
	// Symmetric says that a list of entries gives one triangle, over one set of labels.
	Symmetric bool
	// Margins names the column of a cross table that holds targets for its
	// rows, and the row that holds targets for its columns.
	Margins [2]string
	// Totals says what becomes of a row or column that is labelled as a total.
	Totals Totals
	// KnownLabels, unless nil, has the labels that the rows and the columns are expected to have, such as the
	// names of their targets. A column of numbers that holds those of the rows is labels.
	KnownLabels *[2][]string // a pointer, so that Options are comparable
}

func (o Options) knownLabels() [2][]string {
	if o.KnownLabels == nil {
		return [2][]string{}
	}
	return *o.KnownLabels
}

func (o Options) limit() int { return cmp.Or(o.MaxElements, DefaultMaxElements) }

// Header is the choice in Options.Header.
type Header int

// DetectHeader takes a line of words above the numbers as their names.
const (
	DetectHeader Header = iota
	HasHeader
	NoHeader
)

// Totals is the choice in Options.Totals.
type Totals int

// DetectTotals leaves out a line that holds the sums of the others, and keeps any other with a warning.
const (
	DetectTotals Totals = iota
	KeepTotals
	DropTotals
)

// Kind is the choice in Options.Expect.
type Kind int

const (
	// Samples has a sample in each row, and a variable in each column.
	Samples Kind = iota
	// CrossTable has a category in each row and in each column, and may have margins.
	CrossTable
	// Targets is one row or one column of numbers. See [Data.Aligned].
	Targets
	// Block is a matrix in its own right. It is read as Samples is,
	// but no row can be left out, and no column only counts.
	Block
	// Records is a table of text with a header, and a record on each line. Every column
	// is kept as text, in Data.Columns. [Data.Numbers] reads one as numbers.
	Records
)

// Layout is the choice in Options.Layout.
type Layout int

const (
	// DetectLayout refuses a table that could be in either layout.
	DetectLayout Layout = iota
	// MatrixLayout has a line for each row.
	MatrixLayout
	// EntriesLayout has a row label, a column label and a value on each line.
	EntriesLayout
)

// wanted is the options, with what the Kind means for each step of reading.
type wanted struct {
	Options
	request sniff.Request
	// dropsGaps leaves out a row that lacks a value. Without it, forGaps are the remedies.
	dropsGaps bool
	forGaps   []Remedy
	// finish gives the numbers their final shape.
	finish func(*Data, wanted) error
}

func (o Options) wanted() wanted {
	w := wanted{Options: o, finish: (*Data).asSamples}
	r := sniff.Request{
		Delimiter: o.Delimiter, Decimal: o.Decimal, Columns: o.Columns, RowLabels: o.RowLabels, Known: o.knownLabels(),
		Header: map[Header]sniff.Choice{HasHeader: sniff.Yes, NoHeader: sniff.No}[o.Header],
		List:   map[Layout]sniff.Choice{EntriesLayout: sniff.Yes, MatrixLayout: sniff.No}[o.Layout],
	}
	if o.Symmetric {
		r.List = sniff.Yes
	}
	switch o.Expect {
	case Samples:
		r.Variables = true
		r.Complex = o.Complex
		w.dropsGaps = o.DropMissing
		w.forGaps = []Remedy{{Option: "DropMissing", Effect: "leaves out such rows"}}
	case Block:
		r.Complex = o.Complex
	case CrossTable:
		r.Categories = true
		r.TwoWays = true
		w.finish = (*Data).asCrossTable
	case Targets:
		r.Categories = true
		w.finish = (*Data).asTargets
	case Records:
		r.Text = true
	}
	w.request = r
	return w
}
