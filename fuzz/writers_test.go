package fuzz_test

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"pgregory.net/rapid"
)

// This file writes a labelled table in the ways of R and pandas.

// crossTable has sorted labels, as the tables of both tools do.
type crossTable struct {
	labels [2][]string
	cells  [][]float64
}

var labelFamilies = [][]string{
	{"East", "North", "South", "West", "Zentrum"},
	{"Mazda RX4", "Merc 240D", "Porsche 914-2", "Valiant", "Volvo 142E"},
	{"Größe", `a "b"`, "c, d", "e; f", "g|h"},
	{"0-4", "10-14", "15+", "5-9", "<1"},
	{"(0,5]", "(10,15]", "(15,20]", "(5,10]", "[20,25)"},
	{"1", "2", "3+", "4 or more", "none given"},
	{"2020-01-31", "2020-02-29", "2020-03-31", "2020-04-30", "2020-05-31"},
	{"1", "2", "3", "4", "5"},
	{"1990", "1995", "2000", "2010", "2020"},
	{"101", "205", "310", "311", "940"},
	{"0.5", "1", "2", "2.5", "10"},
}

func drawCrossTable(t *rapid.T) (table crossTable) {
	for axis := range table.labels {
		family := rapid.SampledFrom(labelFamilies).Draw(t, "labels")
		table.labels[axis] = family[:rapid.IntRange(2, len(family)).Draw(t, "length")]
	}
	rng := drawRand(t)
	unit := rapid.SampledFrom([]float64{1, 0.25}).Draw(t, "unit")
	for range table.labels[0] {
		var row []float64
		for range table.labels[1] {
			row = append(row, unit*float64(rng.IntN(300)))
		}
		table.cells = append(table.cells, row)
	}
	return table
}

// withMargins is R's addmargins, or pandas' margins=True.
func (table crossTable) withMargins(label string) (wider crossTable) {
	for axis, labels := range table.labels {
		wider.labels[axis] = append(slices.Clone(labels), label)
	}
	totals := make([]float64, len(wider.labels[1]))
	for _, row := range table.cells {
		row = append(slices.Clone(row), 0)
		for _, v := range row[:len(row)-1] {
			row[len(row)-1] += v
		}
		for j, v := range row {
			totals[j] += v
		}
		wider.cells = append(wider.cells, row)
	}
	wider.cells = append(wider.cells, totals)
	return wider
}

type quoting int

const (
	quoteWhereNeeded quoting = iota // pandas' default, and R's quote = FALSE where that can be read again
	quoteText                       // R's default, and pandas' QUOTE_NONNUMERIC
	quoteAll
)

// habits are the choices of one writer.
type habits struct {
	IsLong        bool
	Separator     string
	Quoting       quoting
	Decimal       string
	Corner        string // of a wide table; "none" leaves the cell out, as write.table does
	HasRowNumbers bool   // in a long table
	Margin        string
	HasNotes      bool // in a last column
	Title         string
	LineEnd       string
	Encoding      string
}

func drawHabits(t *rapid.T) habits {
	h := habits{
		IsLong:        rapid.Bool().Draw(t, "long"),
		Separator:     rapid.SampledFrom([]string{",", "\t", ";", " ", "|"}).Draw(t, "separator"),
		Quoting:       quoting(rapid.IntRange(0, 2).Draw(t, "quoting")),
		Decimal:       ".",
		Corner:        rapid.SampledFrom([]string{"", "region", "none"}).Draw(t, "corner"),
		HasRowNumbers: rapid.Bool().Draw(t, "row numbers"),
		Margin:        rapid.SampledFrom([]string{"", "", "Sum", "All"}).Draw(t, "margin"),
		HasNotes:      rapid.IntRange(0, 3).Draw(t, "notes") == 3,
		Title:         rapid.SampledFrom([]string{"", "", "# exported in 2024", "Households"}).Draw(t, "title"),
		LineEnd:       rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "line end"),
		Encoding:      rapid.SampledFrom([]string{"utf-8", "utf-8-sig", "utf-16", "cp1252"}).Draw(t, "encoding"),
	}
	if h.Separator == ";" && rapid.Bool().Draw(t, "decimal comma") {
		h.Decimal = ","
	}
	return h
}

func (h habits) text(label string) string {
	isBare := h.Quoting == quoteWhereNeeded && !strings.ContainsAny(label, h.Separator+`"`)
	if isBare && (label != "" || h.Separator != " ") {
		return label
	}
	return `"` + strings.ReplaceAll(label, `"`, `""`) + `"`
}

func (h habits) number(v float64) string {
	digits := strings.Replace(strconv.FormatFloat(v, 'f', -1, 64), ".", h.Decimal, 1)
	if h.Quoting == quoteAll {
		return `"` + digits + `"`
	}
	return digits
}

func (h habits) wideLines(table crossTable) (lines [][]string) {
	var header []string
	if h.Corner != "none" {
		header = append(header, h.text(h.Corner))
	}
	for _, label := range table.labels[1] {
		header = append(header, h.text(label))
	}
	lines = append(lines, header)
	for i, row := range table.cells {
		line := []string{h.text(table.labels[0][i])}
		for _, v := range row {
			line = append(line, h.number(v))
		}
		lines = append(lines, line)
	}
	return lines
}

func (h habits) longLines(table crossTable) (lines [][]string) {
	lines = append(lines, []string{h.text("Var1"), h.text("Var2"), h.text("Freq")})
	if h.HasRowNumbers && h.Corner != "none" {
		lines[0] = slices.Insert(lines[0], 0, h.text(""))
	}
	for j, column := range table.labels[1] {
		for i, row := range table.labels[0] {
			line := []string{h.text(row), h.text(column), h.number(table.cells[i][j])}
			if h.HasRowNumbers {
				line = slices.Insert(line, 0, h.text(strconv.Itoa(len(lines))))
			}
			lines = append(lines, line)
		}
	}
	return lines
}

func (h habits) write(table crossTable) string {
	if h.Margin != "" {
		table = table.withMargins(h.Margin)
	}
	lines := h.wideLines(table)
	if h.IsLong {
		lines = h.longLines(table)
	}
	var file strings.Builder
	if h.Title != "" {
		file.WriteString(h.Title + h.LineEnd)
	}
	for i, line := range lines {
		if h.HasNotes {
			line = append(line, h.text([]string{"note", "ok", "revised"}[min(i, 1+i%2)]))
		}
		file.WriteString(strings.Join(line, h.Separator) + h.LineEnd)
	}
	return file.String()
}

func (h habits) encode(text string) (file []byte) {
	switch h.Encoding {
	case "utf-8-sig":
		return []byte("\ufeff" + text)
	case "utf-16":
		for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
			file = binary.LittleEndian.AppendUint16(file, unit)
		}
		return file
	case "cp1252":
		for _, r := range text {
			file = append(file, byte(r))
		}
		return file
	}
	return []byte(text)
}
