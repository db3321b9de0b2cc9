package sniff

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/cell"
	"github.com/opscale/opscale/dense/matio/internal/label"
	"github.com/opscale/opscale/internal/advice"
)

// NoLabels is the value of Request.RowLabels that takes no column for labels.
const NoLabels = "none"

var (
	rowNumberName = regexp.MustCompile(`(?i)^(row\.?names|unnamed: ?0(\.\d)?)$`)
	counterName   = regexp.MustCompile(`(?i)^(id|index)$`)
)

// columns gives each column its role, and picks those that are read.
func (s *sniffer) columns() (err error) {
	s.kinds = s.rows.kinds(s.plan.Widest, s.want.Complex)
	roleOf := map[cell.Kind]role{cell.Number: numbersRole, cell.Word: labelsRole, cell.Blank: emptyRole}
	for _, kind := range s.kinds {
		s.roles = append(s.roles, roleOf[kind])
	}
	switch {
	case s.want.Text:
		s.plan.Texts, err = s.pick(s.having(numbersRole, labelsRole, emptyRole))
		return err
	case s.want.RowLabels == "":
		s.findNumbersThatLabel()
	case s.want.RowLabels != NoLabels:
		s.plan.Labels, err = s.plan.Names.Pick(s.want.RowLabels, len(s.roles))
		if err != nil {
			return err
		}
		for _, j := range s.plan.Labels {
			s.roles[j] = labelsRole
		}
	}
	s.plan.Numbers, err = s.pick(s.having(numbersRole))
	if err == nil && len(s.plan.Numbers) == 0 {
		return errNoNumbers
	}
	return err
}

// pick returns the columns that are asked for, or else the usual ones.
func (s *sniffer) pick(usual []int) ([]int, error) {
	if s.want.Columns == "" {
		return usual, nil
	}
	return s.plan.Names.Pick(s.want.Columns, len(s.roles))
}

// findNumbersThatLabel looks at the left, up to the first column of data. The last column of numbers is always data.
func (s *sniffer) findNumbersThatLabel() {
	numbers := s.having(numbersRole)
	for _, j := range numbers[:max(0, len(numbers)-1)] {
		s.roles[j] = s.roleOfNumbers(j, numbers)
		if s.roles[j] == numbersRole {
			return
		}
	}
}

// roleOfNumbers judges column j, which is one of those that hold numbers.
func (s *sniffer) roleOfNumbers(j int, numbers []int) role {
	cells, name := s.rows.column(j), s.plan.Names.Given(j)
	isUnnamed := j < len(s.plan.Names) && s.head.cells != nil && strings.Join(s.plan.Names[:j+1], "") == ""
	// R quotes a factor. But a comma in a number needs quotes too.
	isFactor := s.rows.areQuoted(j) && !s.rows.areQuoted(numbers[len(numbers)-1]) &&
		(label.AreWhole(cells) || (s.want.Categories && !strings.Contains(strings.Join(cells, ""), ",")))
	switch {
	case isUnnamed && label.Repeat(cells), s.want.Categories && slices.ContainsFunc(cells, label.IsTotal):
		return labelsRole
	case isUnnamed, rowNumberName.MatchString(name), counterName.MatchString(name) && label.ArePositions(cells):
		return rowNumbersRole
	case isFactor, s.want.Categories && s.namesCategories(j, cells):
		return labelsRole
	case s.want.Variables && every(cells, cell.IsImaginaryCode) && !s.hasComplexBeside(j):
		return labelsRole
	}
	return numbersRole
}

// namesCategories reports numbers that the header or the targets also use as labels, or that stand among classes.
func (s *sniffer) namesCategories(j int, cells []string) bool {
	isBelowCorner := j == 0 && s.head.kind(0) == cell.Word
	if isBelowCorner && (s.head.hasNumbers() || label.AreAmong(cells, s.plan.Names)) {
		return true
	}
	before := slices.Index(s.roles[:j], labelsRole)
	if before >= 0 {
		// The rows have labels already, so this can only be the second key of a list.
		return label.Repeat(s.rows.column(before)) && slices.ContainsFunc(cells, label.IsClass)
	}
	// Targets that R or pandas merely numbered say nothing of a plain block of numbers.
	mayBeChance := s.plan.Names == nil && label.ArePositions(cells)
	isKnown := label.AreLooselyAmong(cells, s.want.Known[0]) && !label.Repeat(cells) && !mayBeChance
	if isKnown && label.ArePositions(cells) && s.want.Columns == "" {
		s.warn(fmt.Sprintf("took %s for labels, since the row targets have those names", s.plan.Names.Quoted(j)),
			advice.Remedy{Option: "RowLabels", Value: NoLabels, Effect: "reads it as data"})
	}
	return isKnown || slices.ContainsFunc(cells, label.IsClass)
}

func (s *sniffer) hasComplexBeside(j int) bool {
	return slices.ContainsFunc(s.rows, func(r row) bool {
		for other, content := range r.cells[:min(len(r.cells), len(s.kinds))] {
			isOtherNumbers := other != j && s.kinds[other] == cell.Number
			if isOtherNumbers && cell.ComplexKind([]byte(content)) == cell.Number {
				return true
			}
		}
		return false
	})
}
