// Package sniff turns the start of a table into a [Plan] for all of it, by a short list of rules.
//
// A rule makes one decision, unless the [Request] has made it, and notes it. Where two readings are
// plausible, it takes the likelier with a warning, or refuses. Either names the option that decides.
package sniff

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/cell"
	"github.com/opscale/opscale/dense/matio/internal/delimited"
	"github.com/opscale/opscale/internal/advice"
)

// rules apply in this order. Each may use what those before it decided.
var rules = []func(*sniffer) error{
	(*sniffer).delimiter, // what parts the cells
	(*sniffer).header,    // which line names the columns, and where the data start
	(*sniffer).columns,   // which columns hold numbers, and which labels
	(*sniffer).layout,    // a matrix, or a list of entries
	(*sniffer).labels,    // which columns label the rows of a matrix
	(*sniffer).decimal,   // the decimal mark
}

// Choice is the answer to a question that the rules can also settle.
type Choice int

// The answers.
const (
	Detect Choice = iota
	Yes
	No
)

// Request says what is wanted of a table, and which decisions are already made.
type Request struct {
	// Variables says that a column is a variable, and a row a sample.
	Variables bool
	// Categories says that rows and columns stand for categories, which numbers may name.
	Categories bool
	// TwoWays says that they are those of a cross table, which may be written as a list of entries.
	TwoWays bool
	// Text asks for every column as text, below a header.
	Text bool
	// Complex says that a number may be complex.
	Complex bool

	Delimiter, Decimal byte
	Header, List       Choice
	Columns, RowLabels string
	// Known has the labels that the rows and the columns are expected to have.
	Known [2][]string
}

// Plan says how to read every record of a table. Columns count from 0.
type Plan struct {
	Delimiter byte
	Style     cell.Style
	// Start is the first line of data.
	Start int
	// Width is the number of cells that a row must reach, and Widest the number that it may fill.
	Width, Widest int
	// Names is nil without a header.
	Names Names
	// Echo is the header as it would come again, in files that were joined end to end.
	Echo []string

	// Numbers are read as numbers, and Texts as categories. Labels together label a row.
	Numbers, Texts, Labels []int
	// Empty are the columns that were left out for being blank so far.
	Empty []int
	// IsList says that Texts are the row and the column of an entry, and Numbers its value.
	IsList bool

	Notes  [][2]string
	Doubts []advice.Warning
}

// role is what a column is for.
type role int

const (
	numbersRole role = iota
	rowNumbersRole
	labelsRole // of text, or of numbers that the file marks as labels
	emptyRole
)

// sniffer holds a plan in the making, and the evidence.
type sniffer struct {
	want   Request
	sample delimited.Sample
	plan   Plan

	rows  rows        // all of the sample, until the header rule leaves only the data
	head  row         // the header; empty if there is none, or if it is a comment
	kinds []cell.Kind // of each column
	roles []role
}

// Sniff applies the rules.
func Sniff(sample delimited.Sample, want Request) (Plan, error) {
	if want.Decimal != 0 && want.Decimal != '.' && want.Decimal != ',' {
		return Plan{}, fmt.Errorf("the decimal mark must be a point or a comma, not %q", want.Decimal)
	}
	if want.Delimiter != 0 && strings.IndexByte(delimited.Delimiters, want.Delimiter) < 0 {
		return Plan{}, fmt.Errorf("the delimiter must be one of %q, not %q", delimited.Delimiters, want.Delimiter)
	}
	s := sniffer{want: want, sample: sample}
	for _, rule := range rules {
		err := rule(&s)
		if err != nil {
			return Plan{}, err
		}
	}
	return s.plan, nil
}

var errNoNumbers = errors.New("found no column of numbers")

func (s *sniffer) note(topic, text string) {
	s.plan.Notes = append(s.plan.Notes, [2]string{topic, text})
}

func (s *sniffer) warn(text string, remedies ...advice.Remedy) {
	s.plan.Doubts = append(s.plan.Doubts, advice.Warning{Text: text, Remedies: remedies})
}

// having returns the columns that have one of these roles.
func (s *sniffer) having(roles ...role) (columns []int) {
	for j, role := range s.roles {
		if slices.Contains(roles, role) {
			columns = append(columns, j)
		}
	}
	return columns
}

// decimal takes the mark that the numbers show.
func (s *sniffer) decimal() error {
	s.plan.Style = cell.Style{Decimal: s.want.Decimal, IsGrouped: true}
	if s.want.Decimal == 0 {
		read := s.plan.Numbers
		if s.want.Text {
			read = s.having(numbersRole)
		}
		var numbers [][]string
		for _, j := range read {
			numbers = append(numbers, s.rows.column(j))
		}
		s.plan.Style = cell.StyleOf(numbers, s.plan.Delimiter == ';')
	}
	s.note("decimal", map[byte]string{'.': "point", ',': "comma", 0: "as the numbers show"}[s.plan.Style.Decimal])
	return nil
}
