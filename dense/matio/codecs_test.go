package matio_test

import (
	"archive/zip"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense/matio"
)

func octaveVariable(name, kind, rest string) string {
	return "# name: " + name + "\n# type: " + kind + "\n" + rest + "\n\n\n"
}

func TestRepeatsInABooleanSparseMatrixAreTrueOnce(t *testing.T) {
	file := func(descr string) string {
		return npz(t, zip.Store, "format", npy("'|S3'", "()", "coo"), "shape", npy("'|u1'", "(2,)", "\x02\x02"),
			"row", npy("'|u1'", "(6,)", "\x00\x01\x00\x01\x00\x00"),
			"col", npy("'|u1'", "(6,)", "\x00\x01\x00\x01\x01\x00"),
			"data", npy(descr, "(6,)", "\x01\x00\x01\x01\x01\x01"))
	}
	assertMatrix(t, file("'|b1'"), matio.Options{}, []float64{1, 1}, []float64{0, 1})
	assertMatrix(t, file("'|u1'"), matio.Options{}, []float64{3, 1}, []float64{0, 1})
}

func TestAnOctaveStringMayHoldAnyLineEnds(t *testing.T) {
	file := func(text string) string {
		return octaveVariable("s", "string", fmt.Sprintf("# elements: 1\n# length: %d\n%s", len(text), text)) +
			octaveVariable("a", "matrix", "# rows: 1\n# columns: 2\n 1 2")
	}
	for _, end := range []string{"\r\n", "\n", "\r"} {
		for _, text := range []string{strings.Repeat(end, 40), strings.Repeat("a"+end, 40) + "# name: x"} {
			assertMatrix(t, file(text), matio.Options{}, []float64{1, 2})
			assertMatrix(t, strings.ReplaceAll(file(text), "\n", "\r\n"), matio.Options{}, []float64{1, 2})
		}
	}
}

func TestAGapMattersOnlyInAColumnThatIsRead(t *testing.T) {
	for content, line := range map[string]int{
		"{\"columns\":[\"a\",\"b\",\"c\"],\"data\":[[1,null,2],\n[4,null,1],\n[0,0,null]]}": 3,
		"[[1,null,2],[4,null,1],\n[0,0,null]]":                                              2,
		octaveVariable("a", "matrix", "# rows: 3\n# columns: 3\n1 NA 2\n4 NA 1\n0 0 NA"):    7,
		octaveVariable("a", "matrix", "# ndims: 2\n3 3\n1\n4\n0\nNA\nNA\n0\n2\n1\nNA"):      13,
	} {
		assertMatrix(t, content, matio.Options{Columns: "1"}, []float64{1}, []float64{4}, []float64{0})
		assertMatrix(t, content, matio.Options{Columns: "1,3", DropMissing: true}, []float64{1, 2}, []float64{4, 1})

		_, err := readWith(t, content, matio.Options{Columns: "1,3"})
		var refusal *matio.Error
		require.ErrorAs(t, err, &refusal)
		assert.Equal(t, line, refusal.Line, content)
	}
}

func TestAGapInAStackOfMembersIsRefusedOrDropped(t *testing.T) {
	const content = `{"arr_0": [[1]], "arr_1": [[2]], "arr_2": [[null]], "note": [null]}`
	assertRefusals(t, map[string]string{`line 1, column 45: row 1, entry 1: "null"`: content})
	data, err := readWith(t, content, matio.Options{DropMissing: true})
	require.NoError(t, err)
	assert.Equal(t, []float64{1, 2}, data.Values)
}

func TestThePlacesOfManyGapsCountTowardsTheLimit(t *testing.T) {
	content := "[[" + strings.Repeat("null,", 5000) + "1]]"
	_, err := readWith(t, content, matio.Options{MaxElements: 10000, Columns: "5001"})
	require.ErrorIs(t, err, matio.ErrTooLarge)
}

func TestALongAxisWithoutNumbersIsRefused(t *testing.T) {
	for _, content := range []string{
		npy("'<f8'", "(0, 1000000000)", ""),
		npy("'<f8'", "(1000000000, 2, 0)", ""),
		npz(t, zip.Deflate, "a", npy("'<f8'", "(0, 1000000000)", "")),
		banner + "array real general\n0 1000000000\n",
		banner + "coordinate real general\n0 1000000000 0\n",
		octaveVariable("a", "matrix", "# rows: 1000000000\n# columns: 0"),
		octaveVariable("a", "diagonal matrix", "# rows: 0\n# columns: 1000000000"),
	} {
		assertRefusals(t, map[string]string{"which has no numbers": content})
	}
	assert.Equal(t, []int{0, 3}, read(t, npy("'<f8'", "(0, 3)", "")).Shape)
}

func TestTheArraysOfAFileShareOneLimit(t *testing.T) {
	matrix := npy("'|u1'", "(1, 60)", strings.Repeat("a", 60))
	row := strings.Repeat("1 ", 60)
	for _, content := range []string{
		npz(t, zip.Store, "arr_0", matrix, "arr_1", matrix),
		`["1j", ` + strings.Repeat("1,", 59) + "]",
		"[" + strings.Repeat("1,", 59) + `"1j"]`,
		banner + "coordinate pattern symmetric\n2 2 60\n" + strings.Repeat("2 1\n", 60),
		octaveVariable("arr_0", "matrix", "# rows: 1\n# columns: 60\n"+row) +
			octaveVariable("arr_1", "matrix", "# rows: 1\n# columns: 60\n"+row),
	} {
		_, err := readWith(t, content, matio.Options{MaxElements: 119, Complex: true})
		require.ErrorIs(t, err, matio.ErrTooLarge, content)
		_, err = readWith(t, content, matio.Options{MaxElements: 150, Complex: true})
		require.NoError(t, err)
	}
}

func TestACodecsRefusalHasItsPlaceAndRemedy(t *testing.T) {
	pickOne := []matio.Remedy{{Option: "Array", Effect: "picks one"}}
	for content, want := range map[string]matio.Error{
		"":             {},
		"[[1,\n  x]]":  {Line: 2, Column: 3},
		`{"a": ["x"]}`: {Line: 1, Column: 8},
		banner + "coordinate real general\n1 1 1\n1 1 x":              {Line: 3, Column: 3},
		octaveVariable("a", "matrix", "# rows: 1\n# columns: 2\n1 x"): {Line: 5, Column: 2},
		`{"a": [1], "b": [2]}`:                                        {Remedies: pickOne},
	} {
		_, err := readWith(t, content, matio.Options{})
		var refusal *matio.Error
		require.ErrorAs(t, err, &refusal)
		require.Same(t, refusal, err)
		want.Cause = refusal.Cause
		assert.Equal(t, want, *refusal)
	}
}
