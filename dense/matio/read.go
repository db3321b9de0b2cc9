package matio

import (
	"io"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/cell"
	"github.com/opscale/opscale/dense/matio/internal/codec"
	"github.com/opscale/opscale/dense/matio/internal/delimited"
	"github.com/opscale/opscale/dense/matio/internal/label"
	"github.com/opscale/opscale/dense/matio/internal/sniff"
	"github.com/opscale/opscale/dense/matio/internal/store"
	"github.com/opscale/opscale/dense/matio/internal/table"
	"github.com/opscale/opscale/internal/advice"
)

// DefaultMaxElements is the limit on numbers read when Options.MaxElements is 0.
const DefaultMaxElements = 50_000_000

// ErrTooLarge matches every refusal that a larger Options.MaxElements would lift.
var ErrTooLarge = store.ErrTooLarge

// ErrAmbiguous matches the refusal of a number such as 1,234, which Options.Decimal would settle.
var ErrAmbiguous = cell.ErrAmbiguous

// ErrManyWays matches the refusal of a [CrossTable] that has three ways or more. Such a file can be read as [Records].
var ErrManyWays = sniff.ErrManyWays

// Read reads one array.
func Read(r io.Reader, options Options) (Data, error) {
	d := Data{limit: options.limit()}
	err := d.read(r, options.wanted())
	if err != nil {
		return Data{}, advice.From(err)
	}
	return d, nil
}

func (d *Data) read(r io.Reader, w wanted) error {
	content, err := codec.Decode(r, codec.Options{Limit: d.limit, Array: w.Array, Complex: w.request.Complex})
	if err != nil {
		return err
	}
	if content.Table != nil {
		err = d.readTable(content, w)
	} else {
		err = d.takeArray(content.Array, w)
	}
	if err != nil {
		return err
	}
	return w.finish(d, w)
}

// readTable takes a sample of a table of text, makes a plan from it, and follows the plan.
func (d *Data) readTable(content codec.Content, w wanted) error {
	records := &delimited.Reader{Lines: content.Table}
	sample, err := records.Sample(w.Skip)
	if err != nil {
		return err
	}
	plan, err := sniff.Sniff(sample, w.request)
	if err != nil {
		return err
	}
	t, err := table.Read(table.Source{Sample: sample.Records, Rest: records, Size: content.Size}, plan, table.Options{
		Limit: d.limit, Complex: w.request.Complex, Infinite: w.Infinite, MayLack: w.mayLack, ForGaps: w.forGaps,
	})
	if err != nil {
		return err
	}
	d.isText = true
	d.Notes = plan.Notes
	d.doubt(slices.Concat(plan.Doubts, t.Doubts)...)
	switch {
	case w.request.Text:
		d.takeRecords(t, plan)
	case plan.IsList:
		return d.takeList([2]keys{keysOfText(t.Texts[rowAxis]), keysOfText(t.Texts[columnAxis])}, t.Values, w)
	default:
		d.takeMatrix(t, plan)
	}
	return nil
}

// mayLack allows a gap in a row that will be left out, and where two margins cross.
func (w wanted) mayLack(row, column string) bool {
	isMargin := func(text, named string) bool {
		return label.IsTotal(text) || (named != "" && strings.EqualFold(text, named))
	}
	crosses := isMargin(row, w.Margins[columnAxis]) && isMargin(column, w.Margins[rowAxis])
	return w.dropsGaps || (w.request.TwoWays && crosses)
}

func (d *Data) takeMatrix(t table.Table, plan sniff.Plan) {
	d.Shape = []int{t.Rows, len(plan.Numbers)}
	d.Values, d.Imag = t.Values, t.Imag
	d.gap = t.Gap
	d.Names = plan.Names.Of(plan.Numbers...)
	d.Labels[rowAxis] = t.Labels
	d.hasLateLabels = plan.Labels != nil && plan.Labels[0] > plan.Numbers[0]
	if plan.Names != nil {
		d.Labels[columnAxis] = d.Names
	}
	for _, j := range plan.Labels {
		d.LabelName = strings.TrimSpace(d.LabelName + " " + plan.Names.Given(j))
	}
}
