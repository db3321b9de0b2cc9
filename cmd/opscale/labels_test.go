package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense/matio"
)

const regions = "region,young,old\nNorth,10,20\nSouth,30,40\n"

func fileOf(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "file.csv")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// balancedTable runs balance with --labels, and reads its CSV back.
func balancedTable(t *testing.T, stdin string, args ...string) matio.Data {
	t.Helper()
	out := filepath.Join(t.TempDir(), "out.csv")
	report(t, exitOK, stdin, append([]string{"balance", "--labels", "--out", out}, args...)...)
	data, err := matio.Read(strings.NewReader(readFile(t, out)), matio.Options{Expect: matio.CrossTable})
	require.NoError(t, err)
	a, err := data.Matrix()
	require.NoError(t, err)
	data.Values = a.Data
	return data
}

func TestTargetsReachTheirOwnRowsAndColumns(t *testing.T) {
	for _, args := range [][]string{
		{fileOf(t, regions), "--row-sums", fileOf(t, "region,total\nSouth,900\nNorth,100"), "--col-sums", "200,800"},
		{fileOf(t, regions), "--row-sums", "100,900", "--col-sums", fileOf(t, "old,young\n800,200")},
		{
			fileOf(t, "region,young,old,Total\nNorth,10,20,100\nSouth,30,40,900"),
			"--row-sums", "Total", "--col-sums", "2,8", "--rescale",
		},
		{fileOf(t, regions), "--row-sums", "100,900", "--col-sums", "200.0001,800"},
	} {
		data := balancedTable(t, "", args...)
		assert.Equal(t, [2][]string{{"North", "South"}, {"young", "old"}}, data.Labels)
		assert.InDeltaSlice(t, []float64{14.7344, 85.2656}, data.Values[:2], 1e-4, "%v", args)
	}
	assertRefused(t, "--rescale", regions, "balance", "-", "--row-sums", "100,900", "--col-sums", "2,8")
	assertRefused(t, `no target for "South"`, regions, "balance", "-", "--row-sums", fileOf(t, "North,1\nEast,2"))
	assertRefused(t, "whose flag is --col-sums", regions, "balance", "-", "--row-sums", fileOf(t, "old,1\nyoung,2"))
}

func TestLabelsTravelToMessagesAndOutput(t *testing.T) {
	got := report(t, exitNotScalable, "region,young,old\nNorth,0,0\nSouth,30,40", "balance", "-")
	assert.Contains(t, got.Message, `row 1 ("North") is zero`)
	assert.Contains(t, invoke("who,x,y\nAl,1,2\nBo,2,1\nCy,-1,3\nDi,90,70\nEd,0,1",
		"tyler", "-", "--center", "none").out, `rows "Di" (`)

	out := filepath.Join(t.TempDir(), "out.csv")
	summary := invoke(regions, "balance", "-", "--out", out).out
	assert.Contains(t, summary, "--labels keeps them")
	assert.Contains(t, summary, `"region" labels the rows`)
	assert.True(t, strings.HasPrefix(readFile(t, out), "\"young\",\"old\"\n0."), "the columns of version 1")

	assert.Equal(t, [2][]string{{"'=1+1", "7"}, {"4", "9"}},
		balancedTable(t, ",4,9\n=1+1,1,2\n7,3,4\n", "-", "--columns", "2-3", "--header", "yes").Labels)
	assert.Equal(t, [2][]string{{"1", "2"}, {"1", "2"}}, balancedTable(t, "1,2\n3,4", "-").Labels)
	entries := balancedTable(t, "o,d,trips\nA,X,5\nA,Y,7\nB,X,2\nB,Y,9", "-")
	assert.Equal(t, [2][]string{{"A", "B"}, {"X", "Y"}}, entries.Labels)
	assert.InDelta(t, 0.6419, entries.Values[0], 1e-4)
}

func TestPublishedTablesAreReadAsPublished(t *testing.T) {
	file := func(name string) string { return publicData(t, filepath.Join("labelled", name)) }
	assert.Equal(t, []string{"1940", "1945", "1950", "1955", "1960"},
		balancedTable(t, "", file("USPersonalExpenditure.csv")).Labels[1])
	assert.Equal(t, []int{4, 5}, balancedTable(t, "", file("caith.csv")).Shape)
	for _, name := range []string{"occupationalStatus.csv", "subset.matrix"} {
		assertRefused(t, "--layout entries", "", "balance", file(name))
	}
	assert.Equal(t, []int{8, 8}, balancedTable(t, "", file("occupationalStatus.csv"), "--layout", "entries").Shape)

	out := filepath.Join(t.TempDir(), "out.npz")
	report(t, exitOK, "", "balance", file("subset.matrix"), "--layout", "entries", "--symmetric", "--out", out)
	numpy(t, `r = np.load(sys.argv[1])
assert len(r["row_labels"]) == 151 and r["row_labels"][-1] == "157"
assert np.allclose(np.sqrt(r["row"] * r["col"])[:2], [0.00374754, 0.00345081], rtol=0, atol=1e-8)`, out)

	assert.Contains(t, invoke("", "tyler", file("hbk.csv")).out, "75 rows, 4 columns")
	assertRefused(t, "--missing drop", "", "tyler", file("airquality.csv"), "--columns", "2-5")
	assert.Contains(t, invoke("", "tyler", file("airquality.csv"), "--columns", "2-5", "--missing", "drop").out,
		"kept 111 of 153 rows")
}

func TestATablesLabelsAreNotTakenForThoseOfAKroneckerSample(t *testing.T) {
	const table = "1,2,3,4\n0,1,1,5\n2,0,1,-1\n3,1,0,2\n1,1,4,0\n"
	for _, header := range []string{"", "a,b,c,d\n"} {
		assert.Empty(t, report(t, exitOK, header+table, "kronecker", "-", "--shape", "2x2").Warnings)
	}
}
