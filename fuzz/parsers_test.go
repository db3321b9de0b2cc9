package fuzz_test

import (
	"archive/zip"
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/linalg"
)

const fuzzLimit = 1 << 12

// checkRead requires that a file is either refused in one line, or read into an
// array within the limit that survives being written and read again.
func checkRead(t *testing.T, file []byte, options matio.Options) {
	options.MaxElements = fuzzLimit
	data, err := matio.Read(bytes.NewReader(file), options)
	if err != nil {
		require.NotContains(t, err.Error(), "\n")
		return
	}
	for axis, labels := range data.Labels {
		require.True(t, labels == nil || len(labels) == data.Shape[axis], "a label for each line")
	}
	if options.Expect == matio.Targets {
		values, _, err := data.Aligned([]string{"101", "A", "x"})
		if err == nil {
			require.Contains(t, []int{3, len(data.Values)}, len(values))
		}
	}
	if data.Sparse != nil {
		require.NoError(t, data.Sparse.Validate())
		require.LessOrEqual(t, len(data.Sparse.Values), 2*fuzzLimit)
		return
	}
	count := 1.0
	for _, length := range data.Shape {
		count *= math.Min(float64(length), 2*fuzzLimit)
	}
	require.Len(t, data.Values, int(count))
	require.LessOrEqual(t, len(data.Values), fuzzLimit)
	if len(data.Imag) > 0 {
		require.True(t, options.Complex)
		require.Len(t, data.Imag, len(data.Values))
	}
	var written bytes.Buffer
	a, err := data.ComplexMatrix()
	isComplex := err == nil && data.Imag != nil
	if isComplex && matio.WriteComplexCSV(&written, nil, nil, a) == nil {
		again, err := matio.Read(&written, matio.Options{Complex: true})
		require.NoError(t, err)
		require.Equal(t, data.Values, again.Values)
		require.Equal(t, data.Imag, again.Imag)
	}
	b, err := data.Matrix()
	if err == nil && linalg.IsFinite(b) {
		var text bytes.Buffer
		require.NoError(t, matio.WriteCSV(&text, nil, b))
		again, err := matio.Read(&text, matio.Options{})
		require.NoError(t, err)
		require.Equal(t, data.Shape, again.Shape)
		require.Equal(t, data.Values, again.Values)
	}
}

// fuzzAfter fuzzes what follows a fixed start, so that mutations stay within one parser.
func fuzzAfter(f *testing.F, start string, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(strings.TrimPrefix(seed, start)))
	}
	f.Fuzz(func(t *testing.T, rest []byte) {
		file := append([]byte(start), rest...)
		checkRead(t, file, matio.Options{})
		checkRead(t, file, matio.Options{Array: "a"})
		checkRead(t, file, matio.Options{DropMissing: true})
		checkRead(t, file, matio.Options{DropMissing: true, Complex: true})
		checkRead(t, file, matio.Options{Columns: "1"})
	})
}

func npySeed(header, data string) string {
	return "\x93NUMPY\x01\x00" + string([]byte{byte(len(header)), 0}) + header + data
}

var npySeeds = []string{
	npySeed("{'descr': '<f4', 'fortran_order': False, 'shape': (1, 2), }\n", "\x00\x00\xc0\x3f\x00\x00\x00\xc0"),
	npySeed(`{"shape":(2L,1,2),"descr":">i2","fortran_order":True}`, "abcdefgh"),
	npySeed("{'descr': '<f2', 'fortran_order': True, 'shape': (0, 99999999)}", ""),
	npySeed("{'descr': '?', 'fortran_order': False, 'shape': (1, 2)}", "\x00\x01"),
	npySeed("{'descr': 'float32', 'fortran_order': False, 'shape': ()}", "abcd"),
	npySeed("{'descr': '>c8', 'fortran_order': True, 'shape': (1, 2)}", "abcdefghijklmnop"),
}

func FuzzNPY(f *testing.F) { fuzzAfter(f, "\x93NUMPY", npySeeds...) }

func FuzzNPZ(f *testing.F) {
	var seeds []string
	for _, method := range []uint16{zip.Store, zip.Deflate} {
		var file bytes.Buffer
		archive := zip.NewWriter(&file)
		for _, name := range []string{"arr_1.npy", "arr_0.npy"} {
			member, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: method})
			require.NoError(f, err)
			_, err = member.Write([]byte(npySeeds[0]))
			require.NoError(f, err)
		}
		require.NoError(f, archive.Close())
		seeds = append(seeds, file.String())
	}
	var written bytes.Buffer
	labels := matio.Text("row_labels", []string{"é", "b"})
	require.NoError(f, matio.WriteNPZ(&written, matio.Matrix("a", dense.Identity(2)), labels))
	for _, format := range []string{"csr", "csc", "coo"} {
		var file bytes.Buffer
		pair := []float64{0, 1}
		err := matio.WriteNPZ(&file,
			matio.Text("format", []string{format}), matio.Vector("shape", []float64{2, 2}),
			matio.Vector("data", pair), matio.Vector("indptr", []float64{0, 1, 2}), matio.Vector("indices", pair),
			matio.Vector("row", pair), matio.Vector("col", pair))
		require.NoError(f, err)
		seeds = append(seeds, file.String())
	}
	fuzzAfter(f, "PK\x03\x04", append(seeds, written.String())...)
}

func FuzzJSON(f *testing.F) {
	fuzzAfter(f, "", `[["1+2j", 3], ["(nan-1e3j)", "2i"]]`, `[[[1,2e3]],[[NaN,"4"]]]`,
		`{"a": {"b": [null, "\""]}, "arr_0": [[1]], "arr_1": [[2]]}`, "// note\n[[], []]", "[[1], 2, [[3]]]",
		`{"columns":["\u00e9",1],"index":[["a",1],["b",2]],"data":[[1,2],[3,null]]}`,
		`{"index":["a"],"data":[1]}`, `[{"v":[1,2]}]`, "[0-5],[6,9)\n1,2",
		`{"a": [[1, 2]], "b": [{}], "row_labels": ["1"], "col_labels": ["x", "\ud83d\ude00"]}`)
}

func FuzzMatrixMarket(f *testing.F) {
	fuzzAfter(f, "%%MatrixMarket matrix ",
		"coordinate real general\n% note\n2 3 2\n1 1 1.5\n2 3 -1D2\n",
		"coordinate pattern symmetric\n2 2 2\n2 1\n2 1\n",
		"array integer skew-symmetric\r\n3 3\r\n1\r\n2\r\n3\r\n", "array real symmetric\n2 2\n1\n2\n3",
		"coordinate real skew-symmetric\n2 2 2\n1 1 0\n2 1 3\n",
		"coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 3 4\n",
		"array complex symmetric\n2 2\n1 2\n3 4\n5 6")
}

func FuzzOctave(f *testing.F) {
	fuzzAfter(f, "# name: a\n# type: ",
		"matrix\n# rows: 2\n# columns: 2\n 1 2\n 3 NA\n\n\n"+
			"# name: b\n# type: double_range\n# base, limit, increment\n1 4 1\n",
		"sparse matrix\n# nnz: 2\n# rows: 2\n# columns: 3\n1 1 5\n2 3 7\n",
		"diagonal matrix\n# rows: 2\n# columns: 3\n5\n7\n",
		"string\n# elements: 1\n# length: 4\n\r\n\r\n\n# name: b\n# type: matrix\n# ndims: 2\n1 2\n1\nNA\n",
		"string\n# elements: 1\n# length: 3\na\nb\n# name: b\n# type: int8 matrix\n# ndims: 2\n 1 2\n 1\n 2\n")
}

func FuzzTable(f *testing.F) {
	for _, seed := range []string{
		"x,y\n1.5,2\n3,4\n", "Title\n\n\"\";\"a\";\"b\"\r\n\"1\";1,5;1.234,5\r\n\"2\";3;4;;\r\n",
		"# a b\n1 2 # note\n3\t4D0\n",
		"\xff\xfea\x00\t\x00b\x00\n\x001\x00\t\x002\x00",
		"sep=|\nwho|\"x\n\"\"\"|y\ncm|kg|s\nAl|1|\xa02\nTotal|−3|1 000\n", ",0,1\n0,1,2\n1,NA,12%",
		",a,2i\ni,(1+2j),2j\n2i,3,(nan+0j)\n", "1 - 2i  3e-1 + 4i\n5 6\n", "1,5+2i;3\n",
	} {
		f.Add([]byte(seed), "", uint8(0))
	}
	f.Add([]byte("a,b,c\n1,2,3"), "c,1-2", uint8(4))
	f.Add([]byte("1,2"), "1\n-3", uint8(0))
	for i, seed := range []string{
		"zone,101,102,All\n101,0,2,2\n102,1,0,1\nAll,1,2,\n", "o,d,n\nA,X,5\nA,Y,7\nSum,X,5\n",
		"1 1 2\n1 2 3\n2 2 4\n2 3 1\n",
		"\"\",\"rows\",\"Freq\"\n\"1\",\"101\",60\n", "id,x,t\n1,NA,\n2,3,a # b\nid,x,t\n", "1,2,3\n4,5,6\n",
	} {
		for kind := range 24 {
			f.Add([]byte(seed), "", uint8(9*kind+i%2))
		}
	}
	f.Fuzz(func(t *testing.T, file []byte, columns string, choices uint8) {
		options := matio.Options{
			Columns: columns,
			Header:  matio.Header(choices % 3),
			Decimal: []byte{0, '.', ','}[choices/3%3],
		}
		options.Expect = matio.Kind(choices / 9 % 3)
		options.Layout = matio.Layout(choices / 27 % 3)
		options.DropMissing = choices/81 == 1
		options.Symmetric = choices/81 == 2
		options.Margins[0] = []string{"", "All"}[choices/81%2]
		checkRead(t, file, options)
		options.Complex = true
		checkRead(t, file, options)
	})
}
