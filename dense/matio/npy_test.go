package matio_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense/matio"
)

func npyVersion(version byte, header, data string) string {
	length := binary.LittleEndian.AppendUint32(nil, uint32(len(header)))
	return "\x93NUMPY" + string([]byte{version, 0}) + string(length[:min(2*version, 4)]) + header + data
}

func npy(descr, shape, data string) string {
	return npyVersion(1, "{'descr': "+descr+", 'fortran_order': False, 'shape': "+shape+", }\n", data)
}

func npz(t *testing.T, method uint16, namesAndContents ...string) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for i := 0; i < len(namesAndContents); i += 2 {
		member, err := archive.CreateHeader(&zip.FileHeader{Name: namesAndContents[i] + ".npy", Method: method})
		require.NoError(t, err)
		_, err = member.Write([]byte(namesAndContents[i+1]))
		require.NoError(t, err)
	}
	require.NoError(t, archive.Close())
	return file.String()
}

// readWith reads content both as a stream and as a file, which must agree.
func readWith(t *testing.T, content string, options matio.Options) (matio.Data, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "input")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	file, err := os.Open(path)
	require.NoError(t, err)
	fromFile, fileErr := matio.Read(file, options)
	require.NoError(t, file.Close())
	data, err := matio.Read(strings.NewReader(content), options)
	require.Equal(t, err == nil, fileErr == nil, "stream: %v; file: %v", err, fileErr)
	require.Equal(t, data.Shape, fromFile.Shape)
	return data, err
}

func read(t *testing.T, content string) matio.Data {
	t.Helper()
	data, err := readWith(t, content, matio.Options{})
	require.NoError(t, err)
	return data
}

func assertRefusals(t *testing.T, contentsByMessage map[string]string) {
	t.Helper()
	for message, content := range contentsByMessage {
		_, err := readWith(t, content, matio.Options{})
		assert.ErrorContains(t, err, message)
	}
}

func TestNPYTypes(t *testing.T) {
	for descr, c := range map[string]struct {
		data string
		want []float64
	}{
		">f8": {"\x3f\xf8\x00\x00\x00\x00\x00\x00\xc0\x00\x00\x00\x00\x00\x00\x00", []float64{1.5, -2}},
		"<f4": {"\x00\x00\xc0\x3f\x00\x00\x00\xc0", []float64{1.5, -2}},
		"<f2": {"\x00\xbe\x01\x00", []float64{-1.5, 0x1p-24}},
		">f2": {"\x7b\xff\xfc\x00", []float64{65504, math.Inf(-1)}},
		"|i1": {"\xff\x7f", []float64{-1, 127}},
		">i2": {"\xff\xfe\x01\x00", []float64{-2, 256}},
		"<u4": {"\xff\xff\xff\xff\x01\x00\x00\x00", []float64{1<<32 - 1, 1}},
		"|b1": {"\x00\x01", []float64{0, 1}},
	} {
		assert.Equal(t, c.want, read(t, npy("'"+descr+"'", "(2L,)", c.data)).Values, descr)
	}
}

func TestNPYFortranOrderReversesAllAxesInEveryVersion(t *testing.T) {
	for _, version := range []byte{1, 2, 3} {
		data := read(t, npyVersion(version, `{"shape":(2,2,3),"fortran_order":True,"descr":"|u1"}`,
			"\x00\x06\x03\x09\x01\x07\x04\x0a\x02\x08\x05\x0b"))
		assert.Equal(t, []int{2, 2, 3}, data.Shape)
		assert.Equal(t, []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}, data.Values)
	}
}

func TestNPYRefusals(t *testing.T) {
	assertRefusals(t, map[string]string{
		"the file is empty":                   "",
		"takes 16 bytes, but only 3 follow":   npy("'<f8'", "(2,)", "abc"),
		"more data follows":                   npy("'|u1'", "(2,)", "abc"),
		"object type":                         npy("'|O'", "(2,)", ""),
		"complex type":                        npy("'<c16'", "(2,)", ""),
		"record (structured) type":            npy("[('a', '<f8')]", "(2,)", ""),
		"declares a 1000000 x 1000000 array":  npy("'<f8'", "(1000000, 1000000)", ""),
		`gives the length "-1"`:               npy("'<f8'", "(-1,)", ""),
		"version 4 is unknown":                npyVersion(4, "", ""),
		"lacks descr, fortran_order or shape": npyVersion(1, "{}", ""),
	})
}

func TestEveryTruncationIsAnError(t *testing.T) {
	array := npy("'|u1'", "(1, 2, 2)", "abcd")
	for _, whole := range []string{array, npz(t, zip.Deflate, "a", array), `{"a": [[[1, 2], [3, 4]]]}`} {
		for length := range len(whole) {
			_, err := matio.Read(strings.NewReader(whole[:length]), matio.Options{})
			require.Error(t, err, "%q", whole[:length])
		}
	}
}

func TestNPZStacksNumberedMatricesInNumericOrder(t *testing.T) {
	var members []string
	for _, i := range []string{"0", "1", "10", "2", "3", "4", "5", "6", "7", "8", "9"} {
		members = append(members, "arr_"+i, npy("'|u1'", "(1, 1)", map[bool]string{true: ":", false: i}[i == "10"]))
	}
	for _, method := range []uint16{zip.Store, zip.Deflate} {
		data := read(t, npz(t, method, members...))
		assert.Equal(t, []int{11, 1, 1}, data.Shape)
		assert.IsIncreasing(t, data.Values)
	}
}

func TestNPZChoices(t *testing.T) {
	matrix := npy("'|u1'", "(1, 2)", "ab")
	stack := npy("'|u1'", "(1, 1, 2)", "ab")
	assert.Equal(t, []string{`read the array "A" and left out "L"`},
		read(t, npz(t, zip.Store, "L", matrix, "A", stack)).Warnings)
	assertRefusals(t, map[string]string{
		"holds no arrays":                   npz(t, zip.Store),
		`holds 2 arrays ("arr_0", "arr_2")`: npz(t, zip.Store, "arr_0", matrix, "arr_2", matrix),
		"matrix 2 (arr_1) is 2x1, but matrix 1 is 1x2": npz(t, zip.Store,
			"arr_0", matrix, "arr_1", npy("'|u1'", "(2, 1)", "ab")),
		"checksum": strings.Replace(npz(t, zip.Store, "a", matrix), "\nab", "\nac", 1),
	})
}
