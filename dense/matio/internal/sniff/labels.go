package sniff

import (
	"fmt"
	"slices"

	"github.com/opscale/opscale/dense/matio/internal/cell"
	"github.com/opscale/opscale/dense/matio/internal/label"
	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/internal/advice"
)

// labels picks the columns that label the rows, and warns of each column that is left out or doubtful.
func (s *sniffer) labels() error {
	if s.want.Text {
		return nil
	}
	if !s.plan.IsList && s.want.RowLabels == "" {
		s.plan.Labels = s.evidentLabels()
	}
	switch {
	case s.plan.IsList:
		s.note("labels", fmt.Sprintf("%s labels the rows, and %s the columns",
			s.plan.Names.Quoted(s.plan.Texts[0]), s.plan.Names.Quoted(s.plan.Texts[1])))
	case s.plan.Labels != nil:
		s.note("labels", s.plan.Names.Quoted(s.plan.Labels...)+" labels the rows")
	default:
		s.note("labels", "none")
	}
	if s.want.Columns != "" {
		return nil
	}
	s.plan.Empty = s.having(emptyRole)
	err := s.doubtFirstColumn()
	s.doubtQuotedColumns()
	s.warnOfUnread()
	return err
}

// evidentLabels returns the labels to the left of the numbers. Failing those, it returns a column of
// whole numbers there that was not picked, or the row numbers, or the first full column of text.
func (s *sniffer) evidentLabels() []int {
	first := slices.Min(s.plan.Numbers)
	firstOfNumbers := slices.Index(s.roles, numbersRole)
	var left, unpicked, rowNumbers, later []int
	for j, role := range s.roles {
		switch {
		case j < first && role == labelsRole:
			left = append(left, j)
		case j < first && role == rowNumbersRole:
			rowNumbers = []int{j}
		case j < first && j == firstOfNumbers:
			cells := s.rows.column(j)
			if s.want.Categories && label.AreWhole(cells) && !label.Repeat(cells) {
				unpicked = []int{j}
			}
		case role == labelsRole && later == nil:
			isFull := !slices.Contains(s.rows.column(j), "")
			if isFull && !slices.Contains(s.plan.Numbers, j) {
				later = []int{j}
			}
		}
	}
	for _, choice := range [][]int{left, unpicked, rowNumbers} {
		if choice != nil {
			return choice
		}
	}
	return later
}

// doubtFirstColumn speaks up if the first column of numbers may be labels that nothing marks as such.
func (s *sniffer) doubtFirstColumn() error {
	numbers := s.plan.Numbers
	mayHaveLabels := s.want.Variables || s.want.TwoWays
	if len(numbers) < 2 || s.want.RowLabels != "" || !mayHaveLabels {
		return nil
	}
	j := numbers[0]
	cells, name := s.rows.column(j), s.plan.Names.Quoted(j)
	leaveOut := advice.Remedy{Option: "Columns", Value: List(numbers[1:]...), Effect: "leaves it out"}
	if s.want.TwoWays {
		leaveOut.Effect = "takes it for labels"
	}
	isLong := len(cells) > 2
	hasRowNames := slices.Contains(s.roles[:j], rowNumbersRole) && !label.ArePositions(s.rows.column(0))
	hasLabels := hasRowNames || slices.Contains(s.roles[:j], labelsRole)
	lacksLabels := s.want.TwoWays && s.plan.Names != nil && !hasLabels
	rises := lacksLabels && len(cells) > 1 && label.Rise(cells)
	counts := label.ArePositions(cells) && (lacksLabels || (isLong && s.want.Variables))
	switch {
	case rises && isLong && label.AreYears(cells):
		return &advice.Error{
			Cause:    fmt.Errorf("%s counts years, so it may be labels or data", name),
			Remedies: []advice.Remedy{leaveOut, {Option: "Columns", Value: List(numbers...), Effect: "for data"}},
		}
	case rises, counts, counterName.MatchString(s.plan.Names.Given(j)):
		s.warn(fmt.Sprintf("read %s as data, though it may only number the rows", name), leaveOut)
	case every(cells, func(content string) bool { return cell.IsCode(content) || cell.IsImaginaryCode(content) }):
		example := lex.Quote(cells[0])
		s.warn(fmt.Sprintf("read %s as numbers, though cells such as %s may be labels", name, example), leaveOut)
	}
	return nil
}

// doubtQuotedColumns names the columns of numbers that are written as R writes a factor.
func (s *sniffer) doubtQuotedColumns() {
	var quoted, others []int
	for _, j := range s.plan.Numbers {
		if s.rows.areQuoted(j) && cell.StyleOf([][]string{s.rows.column(j)}, false).Decimal == '.' {
			quoted = append(quoted, j)
		} else {
			others = append(others, j)
		}
	}
	if quoted != nil && !every(others, s.rows.areQuoted) {
		s.warn(fmt.Sprintf("read %s as data, though numbers in quotes may be labels", s.plan.Names.Quoted(quoted...)),
			advice.Remedy{Option: "Columns", Value: List(others...), Effect: "reads only the others"})
	}
}

func (s *sniffer) warnOfUnread() {
	isUsed := make([]bool, len(s.roles))
	for _, j := range slices.Concat(s.plan.Numbers, s.plan.Texts) {
		isUsed[j] = true
	}
	areLabelsExpected := s.want.RowLabels != "" || (s.want.Categories && len(s.plan.Labels) == 1)
	if areLabelsExpected {
		for _, j := range s.plan.Labels {
			isUsed[j] = true
		}
	}
	unread := map[role][]int{}
	for j, role := range s.roles {
		isPadding := role == emptyRole && s.plan.Names.Given(j) == "" && (j < s.plan.Numbers[0] || j >= s.plan.Width)
		numbersEntries := s.plan.IsList && role == rowNumbersRole
		if !isUsed[j] && !isPadding && !numbersEntries {
			unread[role] = append(unread[role], j)
		}
	}
	for r, content := range []string{rowNumbersRole: "row names", labelsRole: "text", emptyRole: "nothing"} {
		columns := unread[role(r)]
		if len(columns) == 1 {
			s.warn(fmt.Sprintf("left out %s, which holds %s", s.plan.Names.Quoted(columns...), content))
		} else if len(columns) > 1 {
			s.warn(fmt.Sprintf("left out %s, which hold %s", s.plan.Names.Quoted(columns...), content))
		}
	}
}
