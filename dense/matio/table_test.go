package matio_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
)

const cleanTable = "x,y,z\n1.5,-2,3\n4,5.25,1600.5\n0.125,8,9\n"

var cleanValues = []float64{1.5, -2, 3, 4, 5.25, 1600.5, 0.125, 8, 9}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var raw []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		raw = order.AppendUint16(raw, unit)
	}
	return string(raw)
}

func gzipped(t *testing.T, text string) string {
	var file bytes.Buffer
	w := gzip.NewWriter(&file)
	_, err := w.Write([]byte(text))
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return file.String()
}

func changed(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanTable) }

func TestTablesAsPeopleSaveThem(t *testing.T) {
	body := strings.TrimPrefix(cleanTable, "x,y,z\n")
	for name, content := range map[string]string{
		"byte-order mark":        "\ufeff" + body,
		"UTF-16":                 inUTF16(binary.LittleEndian, "\ufeff😀"+changed(",", "\t", "\n", "\r\n")),
		"UTF-16, big, unmarked":  inUTF16(binary.BigEndian, cleanTable),
		"legacy code page":       changed("x", "Gr\xf6\xdfe", ",8", ",\xa08"),
		"CR":                     changed("\n", "\r"),
		"DOS end of file":        changed("\n", "\r\n") + "\x1a",
		"gzip":                   gzipped(t, cleanTable),
		"aligned with blanks":    changed(",", " \t  "),
		"aligned with tabs":      changed("1.5,", "1.5\t\t", ",", "\t"),
		"decimal commas":         changed(",", ";", ".", ","),
		"decimal commas, blanks": changed(",", " ", ".", ","),
		"decimal commas, quoted": changed("1.5", `"1,5"`, "5.25", `"5,25"`, "1600.5", `"1600,5"`, "0.125", `"0,125"`),
		"grouped":                changed("1600.5", `"1,600.5"`),
		"grouped, German":        changed(",", ";", "1600.5", "1.600,5", ".", ","),
		"grouped, French":        changed(",", ";", "1600.5", "1\u202f600,5", ".", ","),
		"quoted and padded":      changed("1.5", ` " 1.5 " `, ",", " , "),
		"Fortran, Unicode minus": changed("1600.5", "1.6005D+03", "-", "−"),
		"title":                  "Survey of 2024; final, really\n\n" + cleanTable,
		"padded title":           "Results,,\n,,\n" + cleanTable,
		"title, no header":       "Results\n" + body,
		"title of two words":     "Test data\n" + strings.ReplaceAll(body, ",", " "),
		"Excel's hint":           "sep=|\n" + changed(",", "|"),
		"comments":               "# about\n% more\n" + changed("3\n", "3 # first, of three\n// next\n"),
		"empty rows":             changed("\n", "\n,,\n\n"),
		"trailing separators":    changed("\n", ",,\n"),
		"name over two lines":    changed("x", "\"x\n(\"\"cm\"\")\""),
	} {
		data := read(t, content)
		assert.Equal(t, []int{3, 3}, data.Shape, name)
		assert.Equal(t, cleanValues, data.Values, name)
		assert.Empty(t, data.Warnings, name)
	}
}

func TestWhatIsLeftOutOrDoubtfulGetsAWarning(t *testing.T) {
	for _, c := range []struct{ content, warning string }{
		{
			"\"\",\"x\",\"y\",\"z\"\n\"1\",1.5,-2,3\n\"2\",4,5.25,1600.5\n\"3\",0.125,8,9",
			`"column 1", which holds row names`,
		},
		{"\"x\" \"y\" \"z\"\n\"7\" 1.5 -2 3\n\"2\" 4 5.25 1600.5\n\"3\" 0.125 8 9", "row names"},
		{",0,1,2\n0,1.5,-2,3\n1,4,5.25,1600.5\n2,0.125,8,9", "row names"},
		{
			"who,x,y,z,when\nAl B,1.5,-2,3,2020-01-31\n\"C, D\",4,5.25,1600.5,1.2.2020\nE,0.125,8,9,",
			`"who", "when", which hold text`,
		},
		{"x,y,z,notes\n1.5,-2,3,\n4,5.25,1600.5,odd\n0.125,8,9,", `"notes", which holds text`},
		{"1.5,,-2,3\n4,,5.25,1600.5\n0.125,,8,9", `"column 2", which holds nothing`},
		{changed("z\n", "z\ncm,kg,s\n"), "line 2, a second line of words"},
		{"Run 12\n" + changed(",", " "), `line 1, "Run 12", as a title`},
		{"2024 survey data\n" + changed(",", " "), "as a title"},
		{"n,x,y,z\na,1.5,-2,3\n#1,7,7,7\nb,4,5.25,1600.5\nc,0.125,8,9", "comments that look like rows, from line 3"},
		{"a,1.5,-2,3\nb,4,5.25,1600.5\nTotal,0.125,8,9", "sums up the others"},
	} {
		data := read(t, c.content)
		assert.Equal(t, cleanValues, data.Values, c.content)
		assert.Contains(t, strings.Join(data.Warnings, "\n"), c.warning)
	}
	for _, content := range []string{
		"1990,1995,2000\n1.5,2,3\n4,5,7", "who,2019,2020\nA,1,5\nB,4,2", "0,1\n1.5,2\n3,4", "\"1\",\"2\"\n3,4\n5,9",
	} {
		assert.Contains(t, read(t, content).Warnings[0], "may be a header", content)
	}
	for _, content := range []string{
		"V1 V2\n3 1 2\n1 3 5\n2 4 1", "x\n1 1.5\n2 3.5", "x y\n0.5 7 1\n1.5 2 4", "Wert\n1,5\n2,7",
	} {
		assert.Contains(t, read(t, content).Warnings[0], "if it is a header", content)
	}
}

func TestABadCellIsAnErrorWithItsPlace(t *testing.T) {
	assertRefusals(t, map[string]string{
		`line 3, column 2 ("y"): the cell is empty`:                  changed("5.25", ""),
		`line 2, column 1 ("x"): the value is missing ("NA")`:        changed("1.5", "NA"),
		`line 3, column 1 ("x"): the value is missing ("#N/A")`:      changed("4,", "#N/A,"),
		`line 4, column 3 ("z"): "nine" is not a plain number`:       changed("9", "nine"),
		`line 1, column 2: "two" is not a plain number`:              "1,two,3\n4,5,6\n7,8,9",
		`line 1, column 1: the cell is empty`:                        ",2.5,3\n4,5,6\n7,8,9",
		`line 2, column 2 ("x"): "abc" is not a plain number`:        "who,x\nAl,abc\nBo,2\nCy,3",
		`line 2, column 1 ("x"): "about 12" is not a plain number`:   "x,y\nabout 12,2\n4,55\n7,8",
		`line 2, column 2 ("y"): "12%" is not a plain number`:        "x,y\n1,12%\n2,15%",
		`line 2, column 1 ("x"): "0x10" is not a plain number`:       changed("1.5", "0x10"),
		`line 2, column 3 ("z"): "Inf" is not finite`:                changed("3", "Inf"),
		`line 3, column 3 ("z"): a cell is missing`:                  changed("5.25,", "", ",", " "),
		"line 1, column 3: a cell is missing":                        "1 2\n3 4 5\n6 7 8",
		"line 3, column 4: the row has 4 cells":                      changed("5.25", "5,25"),
		"line 1: it has 2 names, but the rows below it have 4 cells": "x,y\n1,5,2,5\n3,5,4,5",
		`line 3, column 3 ("z"): "1,600" is ambiguous: 1.600 or 16`:  changed("1600.5", `"1,600"`),
		`"1.234" is ambiguous`:                                       "a;b\n1.234;2.345\n3.456;12.000",
		`line 3, column 1 ("x"): the cell is empty`:                  "x\n1\n\"\"\n3",
		`"1.200" is ambiguous`:                                       "x;y\n1.200;2\n987;3",
		`"2.5" has the decimal mark ".", but the table's is ","`:     "1,5;2.5\n3,5;4,5",
		"line 3: a quote is not closed":                              changed("4,", `"4,`),
		"line 1003, column 2: the cell is empty":                     strings.Repeat("1,2,3\n", 1002) + "1,,3\n",
		"found no rows of numbers":                                   "x,y,z\n",
		"gzip stream is truncated":                                   gzipped(t, cleanTable)[:40],
		"binary":                                                     "\x89HDF\r\n\x1a\n\x00\x00",
	})
}

func TestOptionsSettleWhatAFileLeavesOpen(t *testing.T) {
	values := func(content string, options matio.Options) []float64 {
		data, err := readWith(t, content, options)
		require.NoError(t, err)
		return data.Values
	}
	assert.Equal(t, []float64{1200, 2}, values("1,200\t2", matio.Options{Decimal: '.'}))
	assert.Equal(t, []float64{1.2, 2}, values("1,200\t2", matio.Options{Decimal: ','}))
	assert.Equal(t, []float64{1, 2}, values("1990,2000\n1,2", matio.Options{Header: matio.HasHeader}))
	assert.Equal(t, []float64{3, 1.5, -2}, values(cleanTable, matio.Options{Columns: "z, 1-2"})[:3])
	assert.Equal(t, []float64{2, 4}, values("# a b\n1 2\nNA 4", matio.Options{Columns: "b"}))
	assert.Equal(t, []float64{2, 4}, values("[[1,2],[3,4]]", matio.Options{Columns: "2"}))
	for columns, message := range map[string]string{
		"2-4": "not among the file's 1-3", "w": `no column named "w"`, "x,1": "picked twice",
	} {
		_, err := readWith(t, cleanTable, matio.Options{Columns: columns})
		require.ErrorContains(t, err, message)
	}
}

func TestCSVRoundTripsAndKeepsNamesAsText(t *testing.T) {
	var file strings.Builder
	a := dense.FromRows([][]float64{{0.1, 1.234, -5e-324}, {1e300, 1.0 / 3, 1000}})
	require.NoError(t, matio.WriteCSV(&file, []string{"=cmd()", "a,\"b\"\x1b", "Größe"}, a))
	data := read(t, file.String())
	assert.Equal(t, a.Data, data.Values)
	assert.Equal(t, []string{"'=cmd()", `a,"b"`, "Größe"}, data.Names)
}
