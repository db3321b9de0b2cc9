package matio_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense/matio"
)

var records = matio.Options{Expect: matio.Records}

// shownRecords returns the header and the records, with bars between the cells.
func shownRecords(data matio.Data) string {
	lines := []string{strings.Join(data.Names, "|")}
	for i := range data.Shape[0] {
		var cells []string
		for _, column := range data.Columns {
			cells = append(cells, column.Texts[column.Codes[i]])
		}
		lines = append(lines, strings.Join(cells, "|"))
	}
	return strings.Join(lines, " / ")
}

func TestRecordsKeepEveryCellAsWritten(t *testing.T) {
	for text, want := range map[string]string{
		`"","sex","w" / "1","f",1.50 / "2","m ""x""",007`: `|sex|w / 1|f|1.50 / 2|m "x"|007`,
		`"sex" "w" / "1" "f" 1 / "2" "m" 2`:               "|sex|w / 1|f|1 / 2|m|2",
		"sex\tarea / 9\tf\tNorth East / 4\tm\tSouth":      "|sex|area / 9|f|North East / 4|m|South",
		"sex,area / f,North East / m,Far South":           "sex|area / f|North East / m|Far South",
		"sex area / f North / m South":                    "sex|area / f|North / m|South",
		"sex;w / f;1,5 / m;2,5":                           "sex|w / f|1,5 / m|2,5",
		"area / North East / South / area":                "area / North East / South / area",
		"area / North East / Far South":                   "area / North East / Far South",
		"a,b,c / x,, / y,, / z,u,v":                       "a|b|c / x|| / y|| / z|u|v",
		"Survey / a,b / 1,2 / a,b / 3,Total":              "a|b / 1|2 / 3|Total",
		"1,2 / 3,4":                                       "1|2 / 3|4",
	} {
		data, err := readLines(text, records)
		require.NoError(t, err, text)
		assert.Equal(t, want, shownRecords(data), text)
	}
	for text, message := range map[string]string{
		"a,b": "found no records", "[[1,2]]": "holds an array", "a,b / x,y / x,y / x,y,z": "line 4, column 3",
		"a,b / x,y / x": "line 3, column 2",
	} {
		assert.ErrorContains(t, refusal(t, text, records), message)
	}
}

func TestAColumnOfRecordsAsNumbers(t *testing.T) {
	data, err := readLines("pet;w;n /  / cat;1,5;1 / # note / None;2;NA / cat;1,5;x / ;4;NA", records)
	require.NoError(t, err)
	assert.Equal(t, []int32{3, 5, 6, 7}, data.Lines)
	pets := data.Columns[0]
	assert.Equal(t, []int32{0, 1, 0, 2}, pets.Codes)
	assert.Equal(t, []bool{false, false, true}, []bool{pets.IsMissing(0), pets.IsMissing(1), pets.IsMissing(2)})
	assert.True(t, data.Columns[2].IsMissing(1))

	weights, err := data.Numbers(1)
	require.NoError(t, err)
	assert.Equal(t, []float64{1.5, 2, 1.5, 4}, weights)
	_, err = data.Numbers(2)
	require.ErrorAs(t, err, new(*matio.Error))
	require.EqualError(t, err, `line 5, column 3 ("n"): the value is missing ("NA")`)
	_, err = data.Numbers(3)
	require.Error(t, err)
	_, err = data.Matrix()
	require.Error(t, err)
}

// BenchmarkRecords reads ten columns, of which one has no repeats. Linear growth shows as the same figures a record.
func BenchmarkRecords(b *testing.B) {
	for _, count := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			var file strings.Builder
			file.WriteString("id,a,b,c,d,e,f,g,h,w\n")
			for i := range count {
				fmt.Fprintf(&file, "%d,f%d,\"r %d\",%d,x,y%d,z%d,%d,k%d,%d.5\n",
					i, i%2, i%50, i%90, i%3, i%4, i%5, i%6, i%1000)
			}
			b.ReportAllocs()
			for b.Loop() {
				_, err := matio.Read(strings.NewReader(file.String()), records)
				require.NoError(b, err)
			}
		})
	}
}
