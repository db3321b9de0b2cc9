package matio_test

import (
	"archive/zip"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
)

// assertMatrix reads content, which must be the matrix with these rows.
func assertMatrix(t *testing.T, content string, options matio.Options, rows ...[]float64) matio.Data {
	t.Helper()
	data, err := readWith(t, content, options)
	require.NoError(t, err)
	a, err := data.Matrix()
	require.NoError(t, err)
	require.Equal(t, len(rows), a.Rows)
	for i, row := range rows {
		assert.Equal(t, row, a.Row(i))
	}
	return data
}

// zipped is npz without the suffix on each name.
func zipped(t *testing.T, namesAndContents ...string) string {
	var file strings.Builder
	archive := zip.NewWriter(&file)
	for i := 0; i < len(namesAndContents); i += 2 {
		member, err := archive.Create(namesAndContents[i])
		require.NoError(t, err)
		_, err = io.WriteString(member, namesAndContents[i+1])
		require.NoError(t, err)
	}
	require.NoError(t, archive.Close())
	return file.String()
}

func TestFormatsAreToldApart(t *testing.T) {
	for _, content := range []string{
		strings.Repeat(" ", 8190) + "[[1,2]]",
		strings.Repeat("# note\n \n", 10000) + "[[1,2]]",
		"[0-5],[6-9]\n1,2\n",
		"[0,5)\t[5,10)\n1\t2\n",
		"# name: ages\n# type: survey\n1,2\n",
		"% note\n\n# note\n" + banner + "coordinate real general\n1 2 2\n1 1 1\n1 2 2\n",
	} {
		assertMatrix(t, content, matio.Options{}, []float64{1, 2})
	}
	assertRefusals(t, map[string]string{
		"entry 1: a JSON object is not a number": `[{"v":[1,2,3,4]}]`,
		"line 9001, column 4":                    strings.Repeat("\n", 9000) + "[1,x,3,4]",
		"a name in double quotes":                "{'v': [1,2,3,4]}",
		"expected the end of the file":           "[1,2,3,4],\n[5,6,7,8]",
		"expected a comma":                       "[1 2 3 4]\n[5 6 7 8]",
		".xlsx":                                  zipped(t, "xl/workbook.xml", "", "[Content_Types].xml", ""),
		".mat file":                              "MATLAB 5.0 MAT-file, Platform: posix",
		`but "t.csv"; unzip it`:                  zipped(t, "t.csv", "1,2\n"),
		`the format is "banana"`:                 banner + "banana real general\n1 1\n1",
		"cannot be skew-symmetric":               banner + "coordinate pattern skew-symmetric\n2 2 1\n2 1",
		"line 3: a skew-symmetric matrix has ze": banner + "coordinate real skew-symmetric\n2 2 1\n2 2 5",
	})
}

func TestNPYTypeLettersAndNames(t *testing.T) {
	for descr, one := range map[string]string{
		"<f": "\x00\x00\x80\x3f", ">d": "\x3f\xf0\x00\x00\x00\x00\x00\x00",
		"float64": "\x00\x00\x00\x00\x00\x00\xf0\x3f",
		"?":       "\x02", "int64": "\x01\x00\x00\x00\x00\x00\x00\x00", ">H": "\x00\x01",
	} {
		assert.Equal(t, []float64{1}, read(t, npy("'"+descr+"'", "(1,)", one)).Values, descr)
	}
	assert.Equal(t, []float64{-1}, read(t, npy("'b'", "(1,)", "\xff")).Values)
}

func TestNPZGoesByContent(t *testing.T) {
	matrix := npy("'|u1'", "(1, 1)", "a")
	data := read(t, zipped(t, "arr_0.npy", matrix, "arr_1.npy", matrix, "arr_2", matrix, "README", "hello"))
	assert.Equal(t, []int{3, 1, 1}, data.Shape)
	assert.Equal(t, []string{`left out "README", beside the array that was read`}, data.Warnings)
}

func TestTextBesideAnArrayIsLeftOut(t *testing.T) {
	matrix := npy("'|u1'", "(1, 2)", "\x01\x02")
	for _, content := range []string{
		npz(t, zip.Store, "é", npy("'<U1'", "(1,)", "a\x00\x00\x00"), "x", matrix),
		npz(t, zip.Store, "é", npy("'|O'", "(2,)", "pickle"), "x", matrix),
		`{"\u00e9": ["1", "b"], "x": [[1, 2]]}`,
		`{"x": [[1, 2]], "é": [{"by": [3]}]}`,
	} {
		data := assertMatrix(t, content, matio.Options{}, []float64{1, 2})
		assert.Equal(t, []string{`left out "é", beside the array that was read`}, data.Warnings)
	}
	assertRefusals(t, map[string]string{
		`"x" is not a number; Options.Array picks one`: `{"a": [[1, "x"]], "b": [[1, 2]]}`,
		"complex type": npz(t, zip.Store, "z", npy("'<c16'", "(0,)", ""), "x", matrix),
	})
}

func TestArrayPicksOneWithItsLabels(t *testing.T) {
	labels := [2][]string{{"007"}, {"é😀", `"b"`}}
	for _, write := range []func(io.Writer, ...matio.Array) error{matio.WriteNPZ, matio.WriteJSON} {
		var file strings.Builder
		require.NoError(t, write(&file, matio.Matrix("scaled", dense.FromSlice(1, 2, []float64{1, 2})),
			matio.Matrix("P", dense.Identity(2)),
			matio.Text("row_labels", labels[0]), matio.Text("col_labels", labels[1])))
		assert.Equal(t, labels, assertMatrix(t, file.String(), matio.Options{Array: "scaled"}, []float64{1, 2}).Labels)
		assert.Zero(t,
			assertMatrix(t, file.String(), matio.Options{Array: "P"}, []float64{1, 0}, []float64{0, 1}).Labels)
		for name, message := range map[string]string{
			"":           `holds 2 arrays ("scaled", "P"); Options.Array picks one`,
			"Q":          `no array named "Q" among "scaled", "P"`,
			"row_labels": `"row_labels"`,
		} {
			_, err := readWith(t, file.String(), matio.Options{Array: name})
			require.ErrorContains(t, err, message)
		}
	}
	for _, content := range []string{"1,2", "[1]", npy("'|u1'", "(1,)", "a"), banner + "array real general\n1 1\n1"} {
		_, err := readWith(t, content, matio.Options{Array: "x"})
		require.ErrorContains(t, err, "Options.Array picks from")
	}
}

func TestLabelsCountTowardsTheLimit(t *testing.T) {
	for _, content := range []string{
		npz(t, zip.Store, "row_labels", npy("'<U0'", "(90,)", "")),
		`{"row_labels": [` + strings.Repeat(`"",`, 90) + "]}",
	} {
		_, err := readWith(t, content, matio.Options{MaxElements: 100})
		require.ErrorIs(t, err, matio.ErrTooLarge)
	}
}

func TestSciPySparse(t *testing.T) {
	file := func(format, first, firstBytes, second, secondBytes string) string {
		list := func(raw string) string { return npy("'|u1'", "("+string(rune('0'+len(raw)))+",)", raw) }
		return npz(t, zip.Deflate, first, list(firstBytes), second, list(secondBytes),
			"format", npy("'|S3'", "()", format), "shape", list("\x02\x03"), "data", list("\x05\x07"))
	}
	for _, content := range []string{
		file("csr", "indices", "\x01\x02", "indptr", "\x00\x01\x02"),
		file("csc", "indices", "\x00\x01", "indptr", "\x00\x00\x01\x02"),
		file("coo", "row", "\x00\x01", "col", "\x01\x02"),
	} {
		assert.NotNil(t, assertMatrix(t, content, matio.Options{}, []float64{0, 5, 0}, []float64{0, 0, 7}).Sparse)
	}
	assertRefusals(t, map[string]string{
		`sparse "dia" matrix: only csr`: file("dia", "offsets", "\x00", "x", ""),
		"entry 2 of col is 3":           file("coo", "row", "\x00\x01", "col", "\x01\x03"),
		"row has 1 entries, not 2":      file("coo", "row", "\x00", "col", "\x01\x02"),
		"indptr does not rise":          file("csc", "indices", "\x00\x01", "indptr", "\x00\x02\x01\x02"),
	})
}

func TestPandasJSON(t *testing.T) {
	const frame = `{"columns":["\u00e9",2020],"index":[["a",1],["b",2]],"data":[[1,2],[3,null]]}`
	data := assertMatrix(t, frame, matio.Options{DropMissing: true}, []float64{1, 2})
	assert.Equal(t, [2][]string{{"a 1"}, {"é", "2020"}}, data.Labels)
	assert.Equal(t, []string{"é", "2020"}, data.Names)
	data = assertMatrix(t, frame, matio.Options{DropMissing: true, Columns: "é"}, []float64{1}, []float64{3})
	assert.Equal(t, []string{"é"}, data.Names)
	assert.Equal(t, []string{"a", "b"}, read(t, `{"name":null,"index":["a","b"],"data":[1,2]}`).Labels[0])
	assertRefusals(t, map[string]string{
		`row 2, entry 2: "null" is not a number; Options.DropMissing`: frame,
		"one label for each of the 2 columns":                         `{"columns":["a"],"data":[[1,2]]}`,
	})
	for _, other := range []string{
		`[{"a":1}]`, `{"a":{"0":1}}`, `{"schema":{},"data":[{"a":1}]}`, "{\"a\":1}\n{\"a\":2}",
	} {
		assertRefusals(t, map[string]string{`to_json(orient="split")`: other})
	}
}

func TestOctaveText(t *testing.T) {
	variable := func(name, kind, rest string) string {
		return "# name: " + name + "\n# type: " + kind + "\n" + strings.ReplaceAll(rest, "/", "\n") + "\n\n\n"
	}
	full := variable("a", "matrix", "# rows: 2/# columns: 3/ 5 0 0/ 0 7 0")
	complexMatrix := variable("z", "complex matrix", "# rows: 1/# columns: 1/ (0,1)")
	want := [][]float64{{5, 0, 0}, {0, 7, 0}}
	for _, content := range []string{
		full,
		strings.ReplaceAll(full, "\n", "\r\n"),
		variable("a", "global int32 matrix", "# ndims: 2/ 2 3/ 5/ 0/ 0/ 7/ 0/ 0"),
		variable("a", "sparse matrix", "# nnz: 2/# rows: 2/# columns: 3/1 1 5/2 2 7"),
		variable("a", "diagonal matrix", "# rows: 2/# columns: 3/5/7"),
		variable("t", "string", "# elements: 1/# length: 12/hi/# name: x") + full + variable("x", "scalar", "3"),
	} {
		assertMatrix(t, "# Created by Octave\n"+content, matio.Options{}, want...)
	}
	assertMatrix(t, complexMatrix+full, matio.Options{Array: "a"}, want...)
	gap := strings.Replace(full, "7", "NA", 1)
	assertMatrix(t, gap, matio.Options{DropMissing: true}, want[0])
	assertRefusals(t, map[string]string{
		`2 arrays ("a", "b"); Options.Array`: full + strings.Replace(full, ": a", ": b", 1),
		`type "complex matrix"`:              complexMatrix,
		`type "double_range"`:                variable("r", "double_range", "# base, limit, increment/1 4 1"),
		`type "scalar struct"`:               variable("s", "scalar struct", "# ndims: 2/ 1 1/# length: 1") + full,
		"N-d array":                          variable("n", "matrix", "# ndims: 3/ 1 1 2/ 1/ 2"),
		"Options.DropMissing":                gap,
		"it has 2 of its 3 lines":            strings.Replace(full, "rows: 2", "rows: 3", 1),
		"line 6: more than the 1 lines":      strings.Replace(full, "rows: 2", "rows: 1", 1),
		"must hold 2 numbers":                strings.Replace(full, "columns: 3", "columns: 2", 1),
		"line 6: column 4 is not in":         variable("a", "sparse matrix", "# nnz: 1/# rows: 2/# columns: 3/1 4 5"),
		"too large": variable("a", "sparse matrix",
			"# nnz: 0/# rows: 2000000000/# columns: 3"),
	})
}
