package main

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense/matio"
)

func npyHeader(shape string) string {
	header := "{'descr': '|u1', 'fortran_order': False, 'shape': (" + shape + ")}\n"
	return "\x93NUMPY\x01\x00" + string(binary.LittleEndian.AppendUint16(nil, uint16(len(header)))) + header
}

func inflating(t *testing.T, shape string) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	member, err := archive.Create("a.npy")
	require.NoError(t, err)
	_, err = member.Write(append([]byte(npyHeader(shape)), make([]byte, 1<<22)...))
	require.NoError(t, err)
	require.NoError(t, archive.Close())
	return file.String()
}

func TestInputPastTheLimitsIsRefusedBeforeItCostsMemory(t *testing.T) {
	const market = "%%MatrixMarket matrix "
	for _, c := range []struct{ args, stdin, message string }{
		{"solve", npyHeader("100000, 100000, 100"), "--max-size raises it"},
		{"solve", npyHeader("1000, 1000, 40"), "truncated"},
		{"solve", inflating(t, "100000, 100000, 100"), "--max-size"},
		{"solve", inflating(t, "2, 2, 2"), "more data follows"},
		{
			"solve",
			npyHeader("1, 1, 1000000") + strings.Repeat("1", 1000000),
			"a factor would be 1000000 x 1000000, and the limit is 3000 x 3000; --max-dim",
		},
		{"kronecker", npyHeader("1, 100000, 1") + strings.Repeat("1", 100000), "--max-dim"},
		{"tyler", npyHeader("2, 100000") + strings.Repeat("1", 200000), "--max-dim"},
		{"solve", strings.Repeat("[", 100000), "nested more than 32"},
		{"balance", market + "coordinate real general\n1000 1000 2000000000\n1 1 1\n", "--max-size"},
		{"balance", market + "coordinate real general\n1000000000 1000000000 1\n1 1 1\n", "--max-size"},
		{"balance", market + "coordinate real general\n1000 1000 40000000\n1 1 1\n", "truncated"},
		{"balance", market + "array real general\n1000000 1000000\n1\n", "--max-size"},
		{"frame", market + "coordinate real general\n100000 1000 1\n1 1 1\n", "--max-size"},
		{
			"tyler",
			market + "coordinate real general\n7000 7000 1\n1 1 1\n",
			"a factor would be 7000 x 7000, and the limit is 3000 x 3000; --max-dim",
		},
		{"frame", market + "coordinate real general\n7000 7000 1\n1 1 1\n", "--max-dim"},
		{"tyler --max-size 5", "1,2\n3,4\n5,6\n", "line 3"},
		{"solve --max-dim 1", smallStack, "--max-dim"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		assertRefused(t, c.message, c.stdin, append(strings.Fields(c.args), "-")...)
		runtime.ReadMemStats(&after)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<21+24*len(c.stdin)), c.message)
	}
}

func TestPublicNumPyFiles(t *testing.T) {
	open := func(name string) (matio.Data, error) {
		return (&console{}).read(publicData(t, "npy/"+name), matio.Options{})
	}
	for _, kind := range []string{"float32", "float64", "int16", "int64", "uint8"} {
		for order, want := range map[string][]float64{"c": {0, 1, 2, 3, 4, 5}, "f": {0, 2, 4, 1, 3, 5}} {
			data, err := open(fmt.Sprintf("data_%s_2x3_%sorder.npy", kind, order))
			require.NoError(t, err)
			assert.Equal(t, want, data.Values, "%s %s", kind, order)
		}
	}
	for name, shape := range map[string][]int{
		"data_float64_2x3x4_corder.npy":  {2, 3, 4},
		"data_float64_scalar_corder.npy": nil,
		"python3.npy":                    {2},
		"win64python2.npy":               {2},
	} {
		data, err := open(name)
		require.NoError(t, err)
		assert.Equal(t, shape, data.Shape)
	}
	for name, message := range map[string]string{
		"ragged-array.npy": "object type", "data_float64_corder.npz": `"arr1"`, "nans_inf.npy": "a list of 4 numbers",
	} {
		assertRefused(t, message, "", "solve", publicData(t, "npy/"+name))
	}
}

func TestNamesStayTextEverywhere(t *testing.T) {
	folder := t.TempDir()
	input := filepath.Join(folder, "a&b.csv")
	plot := filepath.Join(folder, "p.svg")
	out := filepath.Join(folder, "r.csv")
	require.NoError(t, os.WriteFile(input, []byte("=1+1,@y,\x1b[31mred\n1,2,a\n4,1,b\n0,7,c\n-3,3,d\n9,9,e\n"), 0o600))
	got := invoke("", "tyler", input, "--plot", plot, "--out", out)
	require.Equal(t, exitOK, got.code, got.errOut)
	assert.Contains(t, got.out, `5 rows, 2 columns`)
	assert.Contains(t, got.out, `\x1b[31mred`)
	assert.NotContains(t, got.out, "\x1b")
	assert.Contains(t, readFile(t, plot), "a&amp;b.csv")
	assert.True(t, strings.HasPrefix(readFile(t, out), `"'=1+1","'@y"`))
}

func TestCSVHoldsEachTableCommandsMainResult(t *testing.T) {
	const table = "1,2,3,4\n0,1,1,5\n2,0,1,1\n3,1,0,2\n1,1,4,0\n7,1,2,2\n5,9,2,6\n"
	for args, shape := range map[string][]int{
		"frame": {7, 4}, "tyler": {4, 4}, "kronecker --shape 2x2": {4, 4}, "balance": {7, 4},
	} {
		out := filepath.Join(t.TempDir(), "r.csv")
		report(t, exitOK, table, slices.Concat(strings.Fields(args), []string{"-", "--out", out})...)
		data, err := (&console{}).read(out, matio.Options{})
		require.NoError(t, err)
		assert.Equal(t, shape, data.Shape, args)
	}
}

func TestTheFirstInterruptOnlyEndsTheContext(t *testing.T) {
	ctx, stop := untilSignal()
	defer stop()
	self, err := os.FindProcess(os.Getpid())
	require.NoError(t, err)
	if self.Signal(os.Interrupt) != nil {
		t.Skip("this system cannot send an interrupt")
	}
	<-ctx.Done()
	require.Error(t, ctx.Err())
}

func TestVersionNamesTheKernel(t *testing.T) {
	assert.Regexp(t, `^opscale \S+, kernel \w+,`, invoke("", "version").out)
}
