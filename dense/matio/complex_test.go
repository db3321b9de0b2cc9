package matio_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio"
)

func readComplex(t *testing.T, content string, options matio.Options) (matio.Data, []complex128) {
	t.Helper()
	options.Complex = true
	data, err := readWith(t, content, options)
	require.NoError(t, err, content)
	a, err := data.ComplexMatrix()
	require.NoError(t, err)
	return data, a.Data
}

func TestComplexNumbersAsProgramsWriteThem(t *testing.T) {
	const market = "%%MatrixMarket matrix "
	for name, content := range map[string]string{
		"savetxt":        " (1.5e+00+2.0e+00j)  (0.0e+00+2.0e+00j)\n (4.0e+00+0.0e+00j)  (-3.0e+00-1.0e-07j)\n",
		"old savetxt":    " (1.5+2j), (0+2j)\n (4+0j), (-3+-1e-07j)\n",
		"pandas":         ",0,1\n0,(1.5+2j),2j\n1,(4+0j),(-3-1e-07j)\n",
		"write.csv2":     "\"\";\"V1\";\"V2\"\n\"1\";1,5+2i;0+2i\n\"2\";4+0i;-3e+00-1e-07i\n",
		"write.table":    "\"V1\" \"V2\"\n\"1\" 1.5+2i 0+2i\n\"2\" 4+0i -3e+00-1e-07i\n",
		"disp":           "   1.5 + 2.0i     0 +   2i\n   4 + 0i  -3 - 1e-07i\n",
		"spaced, commas": "1.5 + 2im,2i\n4,−3 − 1e-7i\n",
		"JSON":           `[["1.5+2j", "2j"], [4, "(-3-1e-07j)"]]`,
		"array":          market + "array complex general\n2 2\n1.5 2\n4 0\n0 2\n-3 -1e-7\n",
		"coordinate": market + "coordinate complex general\n" +
			"2 2 5\n1 1 1 1\n1 1 .5 1\n2 1 4 0\n1 2 0 2\n2 2 -3 -1e-7\n",
	} {
		data, values := readComplex(t, content, matio.Options{})
		assert.Equal(t, []complex128{1.5 + 2i, 2i, 4, -3 - 1e-7i}, values, name)
		_, err := data.Matrix()
		require.ErrorContains(t, err, "complex", name)
		_, err = readWith(t, content, matio.Options{})
		require.ErrorContains(t, err, "complex", name)
		_, err = readWith(t, content, matio.Options{Complex: true, MaxElements: 6})
		require.ErrorIs(t, err, matio.ErrTooLarge, name)
	}
	for content, want := range map[string][]complex128{
		"array complex hermitian\n2 2\n1 0\n2 3\n4 0":  {1, 2 - 3i, 2 + 3i, 4},
		"coordinate complex hermitian\n2 2 1\n2 1 2 3": {0, 2 - 3i, 2 + 3i, 0},
		"coordinate complex symmetric\n2 2 1\n2 1 2 3": {0, 2 + 3i, 2 + 3i, 0},
		"array complex skew-symmetric\n2 2\n2 3":       {0, -2 - 3i, 2 + 3i, 0},
	} {
		_, values := readComplex(t, market+content, matio.Options{})
		assert.Equal(t, want, values, content)
	}
}

func TestComplexCellsAndLabelsAreToldApart(t *testing.T) {
	data, values := readComplex(t, "who,1h,1i\ni,1,2j\n2i,3,0j\nNani,5,1+i\n", matio.Options{})
	assert.Equal(t, [2][]string{{"i", "2i", "Nani"}, {"1h", "1i"}}, data.Labels)
	assert.Equal(t, []complex128{1, 2i, 3, 0, 5, 1 + 1i}, values)

	_, values = readComplex(t, "0j,1j\n2j,3j\n", matio.Options{})
	assert.Equal(t, []complex128{0, 1i, 2i, 3i}, values)
	assert.Equal(t, []string{"1i", "2i"}, read(t, "1i,5,7\n2i,6,3\n").Labels[0])

	_, values = readComplex(t, strings.Repeat("1,2\n", 600)+"3,4-5i\n6,7\n", matio.Options{})
	assert.Equal(t, []complex128{1, 2, 3, 4 - 5i, 6, 7}, values[1198:])

	data, _ = readComplex(t, cleanTable, matio.Options{})
	assert.Nil(t, data.Imag)
}

func TestBadComplexCellsNameTheirPlace(t *testing.T) {
	for _, cell := range []string{"1+2", "1+2k", "1+2i+3i", "(1+2j", "1--2i", "(inf+0j)", "1+1e999i", "(nan+0j)", "i"} {
		_, err := readWith(t, "1+2i,3i\n4,"+cell+"\n5,6+1i\n", matio.Options{Complex: true})
		assert.ErrorContains(t, err, "line 2, column 2", cell)
	}
}

func TestComplexRowsAndColumnsArePicked(t *testing.T) {
	for _, content := range []string{
		"1+2j,3+4j,5\n6,7,(1+nanj)\n8j,9,1-1j\n", `[["1+2j","3+4j",5],[6,7,"1+nanj"],["8j",9,"1-1j"]]`,
	} {
		_, values := readComplex(t, content, matio.Options{Columns: "3,1", DropMissing: true})
		assert.Equal(t, []complex128{5, 1 + 2i, 1 - 1i, 8i}, values)
	}
}

func TestRealAndComplexMatricesStack(t *testing.T) {
	const one, two = "\x3f\x80\x00\x00", "\x40\x00\x00\x00"
	data, err := readWith(t, npz(t, zip.Store, "arr_0", npy("'>f4'", "(1,1)", two),
		"arr_1", npy("'>c8'", "(1,1)", one+two)), matio.Options{Complex: true})
	require.NoError(t, err)
	matrices, err := data.ComplexMatrices()
	require.NoError(t, err)
	assert.Equal(t, []complex128{2, 1 + 2i}, []complex128{matrices[0].At(0, 0), matrices[1].At(0, 0)})
}

func TestComplexNumbersRoundTripToTheBit(t *testing.T) {
	minusZero := math.Copysign(0, -1)
	a := dense.ComplexFromRows([][]complex128{
		{complex(minusZero, minusZero), complex(math.Pi, -5e-324)}, {complex(-math.MaxFloat64, 1e21), 0},
	})
	var binary, archive, lists, table bytes.Buffer
	require.NoError(t, matio.WriteNPY(&binary, matio.ComplexMatrix("a", a)))
	require.NoError(t, matio.WriteNPZ(&archive, matio.ComplexMatrix("a", a)))
	require.NoError(t, matio.WriteJSON(&lists, matio.ComplexMatrix("a", a)))
	require.NoError(t, matio.WriteComplexCSV(&table, []string{"", "x", "y"}, [][]string{{"p", "q"}}, a))
	for _, file := range []*bytes.Buffer{&binary, &archive, &lists, &table} {
		_, values := readComplex(t, file.String(), matio.Options{})
		assert.Equal(t, fmt.Sprintf("%x", a.Data), fmt.Sprintf("%x", values))
	}
}
