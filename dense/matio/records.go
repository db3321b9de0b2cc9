package matio

import (
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/cell"
	"github.com/opscale/opscale/dense/matio/internal/sniff"
	"github.com/opscale/opscale/dense/matio/internal/table"
	"github.com/opscale/opscale/internal/advice"
)

// Column is one column of [Records], as categories.
type Column struct {
	// Texts holds the distinct cells in the order of their first use, without quotes and padding.
	Texts []string
	// Codes has, for each record, the index of its cell in Texts.
	Codes []int32

	place int // among the file's columns
}

// IsMissing reports whether Texts[code] is empty, or a mark such as NA. "None" and "nil" are answers, not marks.
func (c Column) IsMissing(code int32) bool {
	text := c.Texts[code]
	return cell.KindOf([]byte(text)).IsGap() && !slices.Contains([]string{"none", "nil"}, strings.ToLower(text))
}

// Numbers returns Columns[j] of [Records] as a number for each record.
// Its error names the first cell that holds no finite number.
func (d Data) Numbers(j int) ([]float64, error) {
	if j < 0 || j >= len(d.Columns) {
		return nil, refuse("there is no column of records with the index %d, among %d", j, len(d.Columns))
	}
	column, style := d.Columns[j], d.style
	distinct := make([]float64, len(column.Texts))
	for code, text := range column.Texts {
		v, err := style.Parse([]byte(text))
		if err != nil {
			refusal := advice.From(err)
			refusal.Line = int(d.Lines[slices.Index(column.Codes, int32(code))])
			refusal.Column, refusal.Name = column.place+1, d.Names[j]
			return nil, refusal
		}
		distinct[code] = v
	}
	numbers := make([]float64, len(column.Codes))
	for i, code := range column.Codes {
		numbers[i] = distinct[code]
	}
	return numbers, nil
}

func (d *Data) takeRecords(t table.Table, plan sniff.Plan) {
	d.Shape = []int{t.Rows, len(t.Texts)}
	d.Lines = t.Lines
	d.style = plan.Style
	for at, j := range plan.Texts {
		d.Names = append(d.Names, plan.Names.Given(j))
		d.Columns = append(d.Columns, Column{Texts: t.Texts[at].Texts, Codes: t.Texts[at].Codes, place: j})
	}
}
