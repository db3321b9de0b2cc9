package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/opscale/opscale/cmd/opscale/internal/memory"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling/balance"
)

// marginFile is what one --margin holds: a category and its target on each line.
type marginFile struct {
	file    string
	data    matio.Data
	keys    []keyColumn
	targets []float64
}

// keyColumn is a column that a margin's file shares with FILE.
type keyColumn struct {
	name             string
	inMargin, inFile int
}

func (r *rakeJob) readMargin(c *console, file string) (marginFile, error) {
	options := matio.Options{Expect: matio.Records, MaxElements: r.reading.MaxElements, Decimal: r.reading.Decimal}
	data, err := c.read(file, options)
	if err != nil {
		return marginFile{}, err
	}
	for _, warning := range data.Warnings {
		r.warnings = append(r.warnings, file+": "+warning)
	}
	m := marginFile{file: file, data: data}
	err = m.match(r.data.Names)
	return m, inFile(file, withFlags(err))
}

// match finds the key columns among FILE's, and reads the targets.
func (m *marginFile) match(names []string) error {
	const layout = "a margin has a header such as sex,age,n, and then a category and its target on each line"
	last := len(m.data.Names) - 1
	for j, name := range m.data.Names[:last] {
		if j == 0 && name == "" { // the row names of R, or the index of pandas
			continue
		}
		inFile, err := findColumn(names, name)
		if err != nil {
			return fmt.Errorf("%w; %s", err, layout)
		}
		m.keys = append(m.keys, keyColumn{name: name, inMargin: j, inFile: inFile})
	}
	if m.keys == nil {
		return errors.New("its header must name a column of the records before that of the targets; " + layout)
	}

	var err error
	m.targets, err = m.data.Numbers(last)
	if err != nil {
		return err
	}
	lines := map[string]int32{}
	for i, line := range m.data.Lines {
		texts := m.category(i)
		earlier, isRepeated := lines[keyOf(texts)]
		if isRepeated {
			return fmt.Errorf("lines %d and %d both give a target for %.60q", earlier, line, labelOf(texts))
		}
		lines[keyOf(texts)] = line
	}
	return nil
}

// findColumn returns the one column of FILE that has a name.
func findColumn(names []string, name string) (int, error) {
	j := slices.Index(names, name)
	if j >= 0 && slices.Contains(names[j+1:], name) {
		return 0, fmt.Errorf("the records have two columns called %.40q", name)
	}
	if j >= 0 {
		return j, nil
	}
	const most = 12
	var quoted []string
	for _, other := range names[:min(len(names), most)] {
		quoted = append(quoted, fmt.Sprintf("%.40q", other))
	}
	if len(names) > most {
		quoted = append(quoted, "...")
	}
	return 0, fmt.Errorf("the records have no column %.40q; theirs are %s", name, strings.Join(quoted, ", "))
}

// category returns the key cells of the margin's row i.
func (m marginFile) category(i int) (texts []string) {
	for _, key := range m.keys {
		column := m.data.Columns[key.inMargin]
		texts = append(texts, column.Texts[column.Codes[i]])
	}
	return texts
}

// keyOf is equal for two lists only if they are.
func keyOf(texts []string) string { return fmt.Sprintf("%q", texts) }

func labelOf(texts []string) string { return strings.Join(texts, ":") }

func (m marginFile) name() string {
	var names []string
	for _, key := range m.keys {
		names = append(names, key.name)
	}
	return labelOf(names)
}

func (m marginFile) describe() string {
	return fmt.Sprintf("%s, %s, from %s", m.name(), counted(len(m.targets), "target", "targets"), displayName(m.file))
}

// bytes is the memory that the margin adds: its codes and the solver's copies of them, and its categories.
func (m marginFile) bytes(records int) float64 {
	const perRecord, perCategory = 20, 500
	return perRecord*float64(records) + perCategory*float64(len(m.targets)) + memory.SizeOf(m.data).Extra
}

// forRecords codes the kept records. A category that has no target gets a label beyond the targets, for Rake to name.
func (m marginFile) forRecords(data matio.Data, kept []int32) balance.Margin {
	margin := balance.Margin{Name: m.name(), Targets: m.targets, Codes: make([]int32, len(kept))}
	byText := map[string]int32{}
	codeOf := func(texts []string) int32 {
		code, isKnown := byText[keyOf(texts)]
		if !isKnown {
			code = int32(len(margin.Labels))
			byText[keyOf(texts)] = code
			margin.Labels = append(margin.Labels, labelOf(texts))
		}
		return code
	}
	for i := range m.targets {
		codeOf(m.category(i))
	}

	// Texts are compared once for each combination of the reader's codes, and not for each record.
	byCodes := map[string]int32{}
	var codes []byte
	for at, i := range kept {
		codes = codes[:0]
		for _, key := range m.keys {
			codes = binary.LittleEndian.AppendUint32(codes, uint32(data.Columns[key.inFile].Codes[i]))
		}
		code, isKnown := byCodes[string(codes)]
		if !isKnown {
			code = codeOf(m.categoryOfRecord(data, i))
			byCodes[string(codes)] = code
		}
		margin.Codes[at] = code
	}
	return margin
}

func (m marginFile) categoryOfRecord(data matio.Data, i int32) (texts []string) {
	for _, key := range m.keys {
		column := data.Columns[key.inFile]
		texts = append(texts, column.Texts[column.Codes[i]])
	}
	return texts
}
