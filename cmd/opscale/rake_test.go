package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// raked runs rake, and reads its weights back.
func raked(t *testing.T, stdin string, args ...string) (jsonReport, []float64) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "out.json")
	got := report(t, exitOK, stdin, append([]string{"rake", "--out", out}, args...)...)
	var arrays struct{ Weights []float64 }
	require.NoError(t, json.Unmarshal([]byte(readFile(t, out)), &arrays))
	return got, arrays.Weights
}

// The reference values are those of R's survey::rake.
func TestRakeOnAPublicSurvey(t *testing.T) {
	args := []string{publicData(t, "labelled/apiclus1.csv"), "--weights", "pw"}
	for _, name := range []string{"stype", "sch.wide", "comp.imp"} {
		args = append(args, "--margin", publicData(t, "labelled/apipop_"+name+".csv"))
	}
	got, weights := raked(t, "", args...)
	assert.InEpsilonSlice(t, []float64{56.54835231, 31.57183177, 31.57183177, 20.71319445}, weights[:4], 1e-8)
	assert.InEpsilon(t, 1.068718446, *got.DesignEffect, 1e-8)
	assert.Empty(t, got.Warnings)
}

// The reference values are those of R's loglin.
func TestRakeOnAPublicThreeWayTable(t *testing.T) {
	path := publicData(t, "labelled/HairEyeColor.csv")
	assertRefused(t, "opscale rake", "", "balance", path)
	lines := strings.Fields(readFile(t, path))
	header := strings.Split(lines[0], ",")
	args := []string{path}
	for _, pair := range [][2]int{{1, 2}, {1, 3}, {2, 3}} {
		sums := map[string]float64{}
		for _, line := range lines[1:] {
			cells := strings.Split(line, ",")
			count, _ := parseNumber(cells[4])
			sums[cells[pair[0]]+","+cells[pair[1]]] += count
		}
		margin := header[pair[0]] + "," + header[pair[1]] + ",n\n"
		for category, sum := range sums {
			margin += fmt.Sprintf("%s,%g\n", category, sum)
		}
		args = append(args, "--margin", fileOf(t, margin))
	}
	_, weights := raked(t, "", args...)
	assert.InEpsilonSlice(t, []float64{32.792440607, 52.521413216, 10.759888671}, weights[:3], 1e-8)
}

func TestRakeKeepsEveryRecordAndColumn(t *testing.T) {
	const survey = "id,sex,weight\n007,f,1\n8,,1\n9,m,NA\n10,f,3\n11,m,2\n"
	out := filepath.Join(t.TempDir(), "out.csv")
	args := []string{"rake", "-", "--margin", fileOf(t, "sex,n\nm,6\nf,8\n"), "--weights", "weight", "--out", out}
	assertRefused(t, `line 3, column 2 ("sex"): the value is missing (""); --missing drop`, survey, args...)

	summary := invoke(survey, append(args, "--missing", "drop")...).out
	for _, part := range []string{"3 records, 1 margin", "from 2 to 6", "design effect 1.1633", "left out 2 records"} {
		assert.Contains(t, summary, part)
	}
	want := `"id","sex","old_weight","weight" "007","f","1",2 "8","","1",0 "9","m","NA",0 "10","f","3",6 "11","m","2",6`
	assert.Equal(t, strings.Fields(want), strings.Fields(readFile(t, out)))
}

func TestRakeWarnsOfARowThatGetsNoWeight(t *testing.T) {
	margin := fileOf(t, "sex,n\nf,1\nm,2\n")
	got, _ := raked(t, "sex,note\nf,\"two\nlines\"\nm,a\n,\nm,b\n", "-", "--margin", margin)
	require.Len(t, got.Warnings, 1)
	assert.Contains(t, got.Warnings[0], "line 5 is the first that holds no record")
}

func TestRakeTakesAMarkForACategoryIfItHasATarget(t *testing.T) {
	_, weights := raked(t, "area\nNA\nEU\nNA\n", "-", "--margin", fileOf(t, "area,n\nEU,3\nNA,8\n"))
	assert.InEpsilonSlice(t, []float64{4, 3, 4}, weights, 1e-8)
}

func TestRakeNamesThePlaceOfEachRefusal(t *testing.T) {
	const survey = "sex,age,w\nf,young,1\nm,old,-2\nf,old,1\n"
	ages := fileOf(t, "age,n\nyoung,1\nold,4\n")
	for margin, message := range map[string]string{
		"sex,n\nf,3\nM,2\n":               `no target for sex "m", and there is a target but no record for sex "M"`,
		"age,sex,n\nyoung,f,3\nold,m,2\n": `no target for age:sex "old:f"`,
		"sex,n\nf,3\nm,3\n":               "total 5 for age but 6 for sex; they must be equal; --rescale",
		"sex,n\nf,3\nm,1\nf,1\n":          `lines 2 and 4 both give a target for "f"`,
		"Var1,Freq\nf,3\nm,2\n":           `no column "Var1"; theirs are "sex", "age", "w"`,
		"sex,n\nf,3\nm,few\n":             `line 3, column 2 ("n")`,
		"sex,n\nf,6\nm,-1\n":              `the target for sex "m" is -1`,
		",n\nf,3\nm,2\n":                  "its header must name a column",
	} {
		assertRefused(t, message, survey, "rake", "-", "--margin", ages, "--margin", fileOf(t, margin))
	}
	assertRefused(t, "needs --margin", survey, "rake", "-")
	for flags, message := range map[string]string{
		"--weights w":  `line 3, column 3 ("w"): the starting weight -2 is negative`,
		"--weights pw": `--weights: the records have no column "pw"`,
		"--method fpi": "fpi does not apply to raking",
	} {
		assertRefused(t, message, survey, append([]string{"rake", "-", "--margin", ages}, strings.Fields(flags)...)...)
	}
}

func TestRakeWritesTheCategoriesInConflict(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out.csv")
	got := report(t, exitNotScalable, "job,age\npupil,young\nclerk,young\nclerk,mid\ncook,old\ncook,mid\n", "rake", "-",
		"--margin", fileOf(t, "job,n\npupil,30\nclerk,40\ncook,30\n"),
		"--margin", fileOf(t, "age,n\nyoung,20\nmid,60\nold,20\n"), "--out", out)
	assert.Contains(t, got.Message, `+1 for job "pupil"; -1 for age "young"`)
	assert.Nil(t, got.DesignEffect)
	want := `"fault_margin","fault_category","fault_score" "job","pupil",1 "age","young",-1`
	assert.Equal(t, strings.Fields(want), strings.Fields(readFile(t, out)))
}
