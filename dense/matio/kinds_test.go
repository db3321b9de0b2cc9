package matio_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense/matio"
)

// readLines takes a file whose lines are parted by " / ".
func readLines(text string, options matio.Options) (matio.Data, error) {
	return matio.Read(strings.NewReader(strings.ReplaceAll(text, " / ", "\n")), options)
}

var cross = matio.Options{Expect: matio.CrossTable}

// requireTable takes the labels of the rows and of the columns as "a,b;x,y".
func requireTable(
	t *testing.T, text string, options matio.Options, labels string, values ...float64,
) (warnings string) {
	t.Helper()
	data, err := readLines(text, options)
	require.NoError(t, err, text)
	a, err := data.Matrix()
	require.NoError(t, err, text)
	assert.Equal(t, values, a.Data, text)
	assert.Equal(t, labels, strings.Join(data.Labels[0], ",")+";"+strings.Join(data.Labels[1], ","), text)
	return strings.Join(data.Warnings, "\n")
}

func TestACrossTableWithNumbersForLabels(t *testing.T) {
	const body = " / 101,0,20,30 / 102,10,0,5 / 103,8,4,0"
	for _, text := range []string{
		"zone,101,102,103" + body, ",101,102,103" + body, "101,102,103" + body,
		`"","101","102","103" / "101",0,20,30 / "102",10,0,5 / "103",8,4,0`,
		`"101" "102" "103" / "101" 0 20 30 / "102" 10 0 5 / "103" 8 4 0`,
		"zone,101,102,103,All / 101,0,20,30,50 / 102,10,0,5,15 / 103,8,4,0,12 / All,18,24,35,77",
		"zone,101,102,103 / 101,0,20,30 / zone,101,102,103 / 102,10,0,5 / 103,8,4,0",
	} {
		requireTable(t, text, cross, "101,102,103;101,102,103", 0, 20, 30, 10, 0, 5, 8, 4, 0)
	}
	requireTable(t, `"","zone","x","y" / "1","7",5,6 / "2","3",1,2`,
		matio.Options{Expect: matio.CrossTable, Layout: matio.MatrixLayout}, "7,3;x,y", 5, 6, 1, 2)
}

func TestAFirstLineThatCountsIsAHeader(t *testing.T) {
	for _, names := range []string{"1,2,3", "1940,1945,1960", "5,10,15"} {
		text := "educ," + names + " / low,10,20,30 / mid,5,6,7"
		assert.Contains(t, requireTable(t, text, cross, "low,mid;"+names, 10, 20, 30, 5, 6, 7),
			"Options.Header = NoHeader")
	}
	requireTable(t, "educ,1,2 / low,3,4",
		matio.Options{Expect: matio.CrossTable, Header: matio.NoHeader}, "educ,low;", 1, 2, 3, 4)
	assert.Empty(t, requireTable(t, "North,20,10 / South,30,40", cross, "North,South;", 20, 10, 30, 40))
	assert.Contains(t, requireTable(t, "North,10,20 / South,30,40", cross, "North,South;", 10, 20, 30, 40),
		"may be a header")
	assert.Contains(t, requireTable(t, "# made in 2024 / r 1 5 / a 3 2", cross, "r,a;in,2024", 1, 5, 3, 2),
		"may be a header")
	assert.Empty(t, requireTable(t, ",x,y / 4,1,5 / 6,2,3 / 8,7,1", cross, "4,6,8;x,y", 1, 5, 2, 3, 7, 1))
	requireTable(t, "sex,<1,1-4 / f,3,4 / m,5,6", cross, "f,m;<1,1-4", 3, 4, 5, 6)
	requireTable(t, "x y z / 1 3 4 9 / 2+ 5 6 1", cross, "1,2+;x,y,z", 3, 4, 9, 5, 6, 1)
	assert.Contains(t, requireTable(t, "carb,1,2,4 / a,3,1,2", cross, "carb,a;", 1, 2, 4, 3, 1, 2),
		"Options.Header = HasHeader")
	requireTable(t, "a,1,2 / a,1,2 / a,1,2",
		matio.Options{Expect: matio.CrossTable, Layout: matio.MatrixLayout}, "a,a,a;", 1, 2, 1, 2, 1, 2)
	assert.Empty(t, requireTable(t, "1,2,3 / 2,5,6 / 3,6,9", cross, ";", 1, 2, 3, 2, 5, 6, 3, 6, 9))
}

func TestMarginsAreLeftOutOrGiveTheTargets(t *testing.T) {
	for _, text := range []string{
		"region,young,old,Total / North,10,20,30 / South,30,40,70",
		"region,young,old / Sum,40,60 / North,10,20 / South,30,40",
		"region,All,young,old / North,30,10,20 / South,70,30,40 / All,,40,60",
		"r,c,n / North,young,10 / North,old,20 / South,young,30 / South,old,40 / Sum,young,40 / Sum,old,60",
	} {
		assert.Contains(t, requireTable(t, text, cross, "North,South;young,old", 10, 20, 30, 40), "holds the sums")
	}
	const text = "region,young,old,Total / North,10,20,100 / South,30,40,900 / wanted,200,800,"
	_, err := readLines(text, matio.Options{Expect: matio.CrossTable, Margins: [2]string{"", "wanted"}})
	require.ErrorContains(t, err, "Options.Margins[0] = Total")
	data, err := readLines(text, matio.Options{Expect: matio.CrossTable, Margins: [2]string{"Total", "wanted"}})
	require.NoError(t, err)
	assert.Equal(t, [2][]float64{{100, 900}, {200, 800}}, data.Margins)
	assert.Equal(t, []float64{10, 20, 30, 40}, data.Values)
}

func TestListsOfEntries(t *testing.T) {
	entries := matio.Options{Expect: matio.CrossTable, Layout: matio.EntriesLayout}
	requireTable(t, "o,d,trips / B,Y,9 / A,X,5 / A,Y,7 / B,X,2", cross, "B,A;Y,X", 9, 2, 7, 5)
	requireTable(t, `"row","column","value" / 10,1,3 / 9,2,4`, cross, "9,10;1,2", 0, 4, 3, 0)
	requireTable(t, `"","a","b","Freq" / "1","1","1",5 / "2","2","1",6`, cross, "1,2;1", 5, 6)
	requireTable(t, ",,0 / 0,0,5 / 0,1,6 / 1,0,7 / 1,1,8", cross, "0,1;0,1", 5, 6, 7, 8)
	requireTable(t, "1.0e+01 2.0e+00 5 / 9.0e+00 2.0e+00 6", entries, "9,10;2", 6, 5)
	requireTable(t, "[[3,1,5],[1,1,6]]", entries, "1,3;1", 6, 5)
	requireTable(t, "1 1 4 / 1 7 2", matio.Options{Expect: matio.CrossTable, Symmetric: true}, "1,7;1,7", 4, 2, 2, 0)
	assert.Contains(t, requireTable(t, "A,X,1 / A,X,2", cross, "A;X", 3), "added up")

	for _, text := range []string{
		"1,1,5 / 2,1,6 / 1,2,7 / 2,2,8", "2 2 1 / 1 1 5 / 2 1 6 / 1 2 7", "3,1,0.5 / 1,1,2 / 1,4,1 / 2,2,8",
		"region,year,n / A,2019,1 / A,2020,2 / B,2019,3", "rownames,o,d,Freq / 1,1,1,5 / 2,2,1,6 / 3,1,2,7 / 4,2,2,8",
	} {
		_, err := readLines(text, cross)
		require.ErrorContains(t, err, "Options.Layout = EntriesLayout", text)
		for _, layout := range []matio.Layout{matio.MatrixLayout, matio.EntriesLayout} {
			data, err := readLines(text, matio.Options{Expect: matio.CrossTable, Layout: layout})
			require.NoError(t, err, text)
			assert.Equal(t, layout == matio.EntriesLayout, data.IsList, text)
		}
	}
	requireTable(t, "10,5,5 / 10,20,10 / 3,5,1 / 7,9,2", cross, ";", 10, 5, 5, 10, 20, 10, 3, 5, 1, 7, 9, 2)
	_, err := readLines("a,b,1 / b,a,1", matio.Options{Expect: matio.CrossTable, Symmetric: true})
	require.ErrorContains(t, err, "both orders")
	_, err = readLines("1,2 / 3,4", entries)
	require.ErrorContains(t, err, "three columns")
}

func TestAFirstColumnThatCounts(t *testing.T) {
	for _, name := range []string{"rownames", "id", "index", "Unnamed: 0", ""} {
		text := name + ",x,y / 0,5,6 / 1,7,1 / 2,4,4"
		assert.Contains(t, requireTable(t, text, matio.Options{}, "0,1,2;x,y", 5, 6, 7, 1, 4, 4), "left out")
	}
	const text = "obs,x / 1,5 / 2,7 / 3,4"
	assert.Contains(t, requireTable(t, text, matio.Options{}, ";obs,x", 1, 5, 2, 7, 3, 4), "may only number the rows")
	assert.Contains(t, requireTable(t, text, cross, ";obs,x", 1, 5, 2, 7, 3, 4),
		"Options.Columns = 2 takes it for labels")
	_, err := readLines("year,x,y / 1990,5,1 / 1995,7,2 / 2005,4,4", cross)
	require.ErrorContains(t, err, "Options.Columns = 2-3 takes it for labels")
	requireTable(t, text, matio.Options{Expect: matio.CrossTable, Columns: "2-2"}, "1,2,3;x", 5, 7, 4)
}

func TestNoLabelIsLostOrTakenForANumber(t *testing.T) {
	requireTable(t, "Apt # 4,1,2 / z,3,4 / Room # 7,5,6 # a note",
		matio.Options{}, "Apt # 4,z,Room # 7;", 1, 2, 3, 4, 5, 6)
	requireTable(t, "a,b # c,d / 1,2,3 / 4,5,6", matio.Options{}, ";a,b # c,d", 1, 2, 3, 4, 5, 6)
	requireTable(t, "well,x / 1D1,2 / 1E1,3", matio.Options{}, "1D1,1E1;x", 2, 3)
	assert.Contains(t, requireTable(t, "1E1,2 / 2E1,3", matio.Options{}, ";", 10, 2, 20, 3), "may be labels")
	requireTable(t, "x,y / \"a"+strings.Repeat("\n", 300)+"\",2", matio.Options{}, "a;y", 2)

	data, err := readLines("x,notes"+strings.Repeat(" / 1,", 600)+" / 2,late", matio.Options{})
	require.NoError(t, err)
	assert.Equal(t, []int{601, 1}, data.Shape)
}

func TestRowsWithGapsAreDroppedOnRequest(t *testing.T) {
	const text = "x,y / 1,NA / 2,3 / ,4 / 5,6"
	_, err := readLines(text, matio.Options{})
	require.ErrorContains(t, err, "Options.DropMissing")
	assert.Contains(t, requireTable(t, text, matio.Options{DropMissing: true}, "2,4;x,y", 2, 3, 5, 6),
		`kept 2 of 4 rows, and left out those that lack a value: 1, 3`)
}

func TestTargetsAreMatchedByName(t *testing.T) {
	aligned := func(text string, labels ...string) ([]float64, string, error) {
		data, err := readLines(text, matio.Options{Expect: matio.Targets})
		require.NoError(t, err, text)
		return data.Aligned(labels)
	}
	for labels, texts := range map[[2]string][]string{
		{"North", "South"}: {
			"region,total / South,900 / North,100", "South,North / 900,100",
			"region,0 / South,900 / North,100", ",0 / south,900 / north,100",
			`"x" / "South" 900 / "North" 100`, "South,900 / North,100 / Total,1000",
			"100 / 900", "100,900", "[100,900]",
		},
		{"101", "102"}: {
			"zone,trips / 102,900 / 101,100", `"","rows","Freq" / "1","102",900 / "2","101",100`,
			",zone,n / 0,102,900 / 1,101,100",
			"102,900 / 101,100", "X102,X101 / 900,100", "zone,0 / 102,900 / 101,100", `"102","101" / 900,100`,
		},
	} {
		for _, text := range texts {
			values, warning, err := aligned(text, labels[:]...)
			require.NoError(t, err, text)
			assert.Equal(t, []float64{100, 900}, values, text)
			assert.Empty(t, warning, text)
		}
	}
	_, _, err := aligned("Sooth,900 / North,100", "North", "South")
	require.EqualError(t, err, `the names do not match: the table has no "Sooth", and there is no target for "South"`)
	values, warning, err := aligned("b,900 / a,100", "North", "South")
	require.NoError(t, err)
	assert.Equal(t, []float64{900, 100}, values)
	assert.Contains(t, warning, "by position")
	_, _, err = aligned("100,5 / 200,5", "North", "South")
	require.ErrorContains(t, err, "one row or one column")
}
