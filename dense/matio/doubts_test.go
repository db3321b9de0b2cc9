package matio_test

import (
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense/matio"
)

// refusal returns the typed error for a file whose lines are parted by " / ".
func refusal(t *testing.T, text string, options matio.Options) *matio.Error {
	t.Helper()
	_, err := readLines(text, options)
	var typed *matio.Error
	require.ErrorAs(t, err, &typed, text)
	require.Same(t, typed, err, "it is not wrapped")
	return typed
}

// listed returns the stored entries, as "row:column=value".
func listed(t *testing.T, text string, options matio.Options) (matio.Data, string) {
	t.Helper()
	data, err := readLines(text, options)
	require.NoError(t, err, text)
	require.NotNil(t, data.Sparse, text)
	require.NoError(t, data.Sparse.Validate())
	var entries []string
	for i := range data.Sparse.Rows {
		cols, values := data.Sparse.Row(i)
		for e, j := range cols {
			entries = append(entries, fmt.Sprintf("%d:%d=%g", i+1, j+1, values[e]))
		}
	}
	return data, strings.Join(entries, " ")
}

func TestAnAbsentEntryStaysAbsent(t *testing.T) {
	const routes = "from,to,cost / A,n,4 / A,s,0 / B,n,7 / B,s,3 / B,e,5 / A,supply,60 / B,supply,40"
	data, entries := listed(t, routes, matio.Options{Expect: matio.CrossTable, Margins: [2]string{"supply"}})
	assert.Equal(t, "1:1=4 1:2=0 2:1=7 2:2=3 2:3=5", entries)
	assert.Equal(t, []float64{60, 40}, data.Margins[0])
	assert.Equal(t, []string{"n", "s", "e"}, data.Names)

	const market = "%%MatrixMarket matrix coordinate real general / 2 3 4 / 1 1 4 / 1 2 9 / 2 1 0 / 2 3 5"
	_, entries = listed(t, market, matio.Options{Expect: matio.CrossTable, Columns: "3,1"})
	assert.Equal(t, "1:2=4 2:2=0 2:1=5", entries)

	_, entries = listed(t, "o,d,v / A,x,1 / A,Total,1 / B,x,2 / B,y,3 / B,Total,5", cross)
	assert.Equal(t, "1:1=1 2:1=2 2:2=3", entries)
}

func TestAListWithATotalTakesMemoryInProportion(t *testing.T) {
	allocated := func(labels int) uint64 {
		var file strings.Builder
		for i := range labels {
			fmt.Fprintf(&file, "r%d,c%d,1\nr%[1]d,Total,3\nr%[1]d,c%[3]d,2\n", i, i, (i+1)%labels)
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		data, err := matio.Read(strings.NewReader(file.String()), cross)
		runtime.ReadMemStats(&after)
		require.NoError(t, err)
		assert.Equal(t, []int{labels, labels}, data.Shape)
		return after.TotalAlloc - before.TotalAlloc
	}
	// Four times the labels take 4 times the memory as a list, and 16 times as a dense matrix.
	// No bound in bytes would do: under the race detector, regexp loses its pooled memory.
	few, many := allocated(1225), allocated(4900)
	assert.Less(t, many, 8*few)
}

func TestARepeatedCostMustAgree(t *testing.T) {
	costs := matio.Options{Expect: matio.CrossTable, Infinite: true}
	_, entries := listed(t, "o,d,cost / A,X,1 / A,Y,Inf / A,X,1", costs)
	assert.Equal(t, "1:1=1 1:2=+Inf", entries)
	assert.ErrorContains(t, refusal(t, "o,d,cost / A,X,1 / A,Y,2 / A,X,3", costs), `"A", "X" has two costs`)
}

func TestAListIsNeverTakenForAMatrix(t *testing.T) {
	for _, text := range []string{
		"o,d,v,note / A,x,1,ok / A,y,2,ok / B,x,3,ok / B,y,5,ok",
		"v,o,d / 1,A,x / 2,A,y / 3,B,x / 5,B,y",
		"o,v,d / A,1,x / A,2,y / B,3,x / B,5,y",
	} {
		requireTable(t, text, cross, "A,B;x,y", 1, 2, 3, 5)
	}
	requireTable(t, "o,d,v,w / A,x,9,1 / A,y,9,2", matio.Options{Expect: matio.CrossTable, Columns: "w"}, "A;x,y", 1, 2)
	requireTable(t, `"Var1","Var2","Freq" / "OJ","0.5",10 / "VC","0.5",7 / "OJ","1",3 / "VC","1",9`,
		cross, "OJ,VC;0.5,1", 10, 3, 7, 9)
	requireTable(t, "o,size,n / A,1,1 / A,2+,2 / B,1,3 / B,2+,5", cross, "A,B;1,2+", 1, 2, 3, 5)

	for _, text := range []string{
		"educ,yrs,0 / 9.0,0.5,2 / 9.0,2.5,4 / 12.0,0.5,8 / 12.0,2.5,3",
		"educ,yrs,n / 9.0,0.5,2 / 9.0,2.5,4 / 12.0,0.5,8 / 12.0,2.5,3",
		"a,b,n,note / 1,1,2,ok / 1,2,4,ok / 2,1,8,odd / 2,2,3,ok",
		"supp,dose,n / OJ,0.5,2 / OJ,2.5,4 / VC,0.5,8 / VC,2.5,3",
	} {
		remedy := refusal(t, text, cross).Remedies[0]
		assert.Equal(t, [2]string{"Layout", "EntriesLayout"}, [2]string{remedy.Option, remedy.Value}, text)
		_, entries := listed(t, text, matio.Options{Expect: matio.CrossTable, Layout: matio.EntriesLayout})
		assert.Equal(t, "1:1=2 1:2=4 2:1=8 2:2=3", entries)
	}
	const bedGraph = "chr1 0 10 chr1 0 10 4 / chr1 0 10 chr1 10 20 1 / chr1 10 20 chr1 10 20 9"
	assert.ErrorContains(t, refusal(t, bedGraph, cross), ".bg2")
}

func TestThreeWaysAreNoCrossTable(t *testing.T) {
	for _, text := range []string{
		"a,b,c,n / x,u,p,1 / x,v,q,4 / y,u,q,6 / y,v,p,7",
		`"","a","b","c","n" / "1","x","u","p",1 / "2","x","v","q",4`,
		"a,b,n,c / x,u,1,p / x,u,4,q / y,u,6,p",
		"a,b,c,n / x,1,1,5 / x,1,2,4 / x,2,1,3 / x,2,2,7 / y,1,1,5 / y,1,2,9 / y,2,1,3 / y,2,2,1",
	} {
		err := refusal(t, text, cross)
		require.ErrorIs(t, err, matio.ErrManyWays, text)
		require.ErrorContains(t, err, "three ways")
		data, _ := listed(t, text,
			matio.Options{Expect: matio.CrossTable, Layout: matio.EntriesLayout, Columns: err.Remedies[0].Value})
		assert.Equal(t, []string{"x", "y"}[:data.Shape[0]], data.Labels[0])
	}
}

func TestNoRowOfDataIsDroppedAsWords(t *testing.T) {
	for text, column := range map[string]int{"o,d,v / A,x, / A,y,2 / B,x,3 / B,y,5": 3, "g,x,y / A,, / B,1,2": 2} {
		err := refusal(t, text, cross)
		assert.Equal(t, [2]int{2, column}, [2]int{err.Line, err.Column}, text)
		require.EqualError(t, err.Cause, "the cell is empty")
	}
}

func TestNumbersThatLabelTheRows(t *testing.T) {
	const zones = "zone,a,b / 205,3,4 / 101,7,2 / 310,5,9"
	known := matio.Options{Expect: matio.CrossTable, KnownLabels: &[2][]string{{"310", "101", "205"}}}
	assert.Empty(t, requireTable(t, zones, known, "205,101,310;a,b", 3, 4, 7, 2, 5, 9))
	known.KnownLabels[0] = []string{"1", "2", "3"}
	requireTable(t, zones, known, ";zone,a,b", 205, 3, 4, 101, 7, 2, 310, 5, 9)
	requireTable(t, "1,5 / 2,7", known, ";", 1, 5, 2, 7)
	requireTable(t, "x1,x2 / 2,5 / 1,7", cross, ";x1,x2", 2, 5, 1, 7)

	requireTable(t, "size,own,rent / 1,10,20 / 2,30,20 / 3+,15,5", cross, "1,2,3+;own,rent", 10, 20, 30, 20, 15, 5)
	for _, text := range []string{"size,n / 1,30 / 2,50 / 3+,20", "1,30 / 2,50 / 3+,20", "1,2,3+ / 30,50,20"} {
		requireTable(t, text, matio.Options{Expect: matio.Targets}, "1,2,3+;", 30, 50, 20)
	}
	requireTable(t, "h\tage / 1\t4.5\t3 / 15\t10.9\t5 / 2\t4.6\t4",
		matio.Options{}, "1,15,2;h,age", 4.5, 3, 10.9, 5, 4.6, 4)
	requireTable(t, "h age / 15 10.9 5 / 2 4.6 4",
		matio.Options{Header: matio.HasHeader}, "15,2;h,age", 10.9, 5, 4.6, 4)
	requireTable(t, "x,y,Sum / 1,1,2,3 / 2,3,4,7 / Sum,4,6,10", cross, "1,2;x,y", 1, 2, 3, 4)
	requireTable(t, `"g","205","101","note" / "A",1,2,"ok" / "B",3,4,"ok"`, cross, "A,B;205,101", 1, 2, 3, 4)
	requireTable(t, "1j,1,2 / 12j,3,4 / 3j,5,7", matio.Options{Complex: true}, "1j,12j,3j;", 1, 2, 3, 4, 5, 7)
}

func TestBlanksDoNotCutLabels(t *testing.T) {
	requireTable(t, "g\t1\t2 or more / 5\t1\t2 / 7\t3\t4", cross, "5,7;1,2 or more", 1, 2, 3, 4)
	for _, mark := range []string{"\t", ";"} {
		text := strings.ReplaceAll("mpg,cyl / Datsun 710,21,6 / Merc 230,22,4 / Fiat 128,32,4", ",", mark)
		requireTable(t, text, matio.Options{}, "Datsun 710,Merc 230,Fiat 128;mpg,cyl", 21, 6, 22, 4, 32, 4)
	}
}

func TestColumnsThatMayBeNoVariablesAreNamed(t *testing.T) {
	for text, name := range map[string]string{
		`"h","age","Seed" / 4.5,3,"301" / 10.9,5,"301" / 28.7,10,"303"`:                 `"Seed"`,
		`{"columns":["date","x"],"data":[[1577836800123,1.5],[1577923200456,2.5]]}`:     `"date"`,
		`{"columns":["x","when","n"],"data":[[1,1577836800000,0],[2,1577923200000,0]]}`: `"when"`,
	} {
		data, err := readLines(text, matio.Options{})
		require.NoError(t, err)
		require.Len(t, data.Doubts, 1, text)
		assert.Contains(t, data.Doubts[0].Text, "read "+name+" as data")
		assert.Equal(t, "Columns", data.Doubts[0].Remedies[0].Option)
	}
}

func TestAGapCountsOnlyInAColumnThatIsRead(t *testing.T) {
	const frame = `{"columns":["a","b","c"],"data":[[1,null,2],[4,0,1]]}`
	requireTable(t, frame, matio.Options{Columns: "a,c"}, ";a,c", 1, 2, 4, 1)
	assert.Equal(t, "DropMissing", refusal(t, frame, matio.Options{Columns: "b,c"}).Remedies[0].Option)
	requireTable(t, frame, matio.Options{Columns: "b,c", DropMissing: true}, "2;b,c", 0, 1)
}

func TestADoubtfulMatrixIsReadWithAWarning(t *testing.T) {
	const array = "[[10,20,5],[10,30,7],[20,20,9],[40,30,1]]"
	assert.Contains(t, requireTable(t, array, cross, ";", 10, 20, 5, 10, 30, 7, 20, 20, 9, 40, 30, 1), "EntriesLayout")
	const all = "g,Some,Most,All / x,1,2,9 / y,3,1,2"
	assert.Contains(t, requireTable(t, all, cross, "x,y;Some,Most,All", 1, 2, 9, 3, 1, 2), "Options.Margins[0] = All")
	const twice = "g,x,y / A,1.5,2 / A,1.5,3 / B,2.5,4"
	assert.Contains(t, requireTable(t, twice, cross, "A,A,B;x,y", 1.5, 2, 1.5, 3, 2.5, 4), "EntriesLayout")
	assert.Contains(t, requireTable(t, "A,x,1 / B,,2", cross, "A,B;x,", 1, 0, 0, 2), "without a column label")
	const counting = "a,b,c,d / 1,5,9,2 / 2,7,1,3 / 3,2,8,4"
	assert.Contains(t, requireTable(t, counting, cross, ";a,b,c,d", 1, 5, 9, 2, 2, 7, 1, 3, 3, 2, 8, 4),
		"Options.Columns = 2-4")

	requireTable(t, "g,x,y,Sum / A,1,2,3.000002", cross, "A;x,y", 1, 2)
	requireTable(t, "g,x,y,Sum / A,1,2,3.00001", cross, "A;x,y,Sum", 1, 2, 3.00001)
	costs := matio.Options{Expect: matio.CrossTable, Infinite: true}
	requireTable(t, "g,x,y,All / A,1,Inf,3", costs, "A;x,y,All", 1, math.Inf(1), 3)
}

func TestEachDecisionIsNotedAndCanBeOverruled(t *testing.T) {
	const text = "g;x;y;Total / A;1,5;2;3,5 / B;3;4;7"
	data, err := readLines(text, cross)
	require.NoError(t, err)
	assert.Equal(t, [][2]string{
		{"delimiter", "semicolons"}, {"header", "line 1"}, {"labels", `"g" labels the rows`}, {"decimal", "comma"},
		{"layout", "a matrix"}, {"margin", `column "Total" holds the sums`},
	}, data.Notes)

	with := func(o matio.Options) matio.Options {
		o.Expect = matio.CrossTable
		return o
	}
	requireTable(t, text, with(matio.Options{Totals: matio.KeepTotals}), "A,B;x,y,Total", 1.5, 2, 3.5, 3, 4, 7)
	requireTable(t, text, with(matio.Options{Columns: "2-4"}), "A,B;x,y,Total", 1.5, 2, 3.5, 3, 4, 7)
	requireTable(t, "g,x,Total / A,1,9", with(matio.Options{Totals: matio.DropTotals}), "A;x", 1)
	requireTable(t, "1,5 / 2,5", with(matio.Options{Delimiter: ';'}), ";", 1.5, 2.5)
	requireTable(t, "7,8 / \"open / x,y / 1,2", with(matio.Options{Skip: 2}), ";x,y", 1, 2)
	requireTable(t, "x,k,y / 1,7,2 / 3,5,4", with(matio.Options{RowLabels: "k"}), "7,5;x,y", 1, 2, 3, 4)
	requireTable(t, "[[1,7,2],[3,5,4]]", with(matio.Options{RowLabels: "2"}), "7,5;", 1, 2, 3, 4)
	requireTable(t, "id,x / 1,5 / 2,7", with(matio.Options{RowLabels: "none"}), ";id,x", 1, 5, 2, 7)
	assert.ErrorContains(t, refusal(t, text, matio.Options{Delimiter: 'x'}), "the delimiter must be")
}

func TestAMatrixWithoutRowsIsRefusedAtOnce(t *testing.T) {
	for _, options := range []matio.Options{cross, {Columns: "1"}, {Expect: matio.Targets}} {
		_, err := readWith(t, npy("'<f8'", "(0,1000000000)", ""), options)
		assert.ErrorContains(t, err, "0 x 1000000000")
	}
}

func TestLargeWholeNumbersUnderTheNameDateAreDoubted(t *testing.T) {
	for _, text := range []string{"date,x\n43831,0.5\n43834,2\n43835,1", "x,date\n0.5,20240131\n2,20240201"} {
		assert.Contains(t, strings.Join(read(t, text).Warnings, "\n"), `"date" as data, though it may hold dates`)
	}
	for _, text := range []string{"pay,x\n43831,0.5\n43834,2\n43835,1", "time,x\n420,0.5\n390,2\n515,1"} {
		assert.Empty(t, read(t, text).Warnings, text)
	}
}
