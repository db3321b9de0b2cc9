package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestUnderACapInputIsRefusedOrRuns(t *testing.T) {
	// The test binary will not do: the race detector and the C library take memory of their own.
	folder := t.TempDir()
	built, err := exec.Command("go", "build", "-race=false", "-buildvcs=false", "-o", folder, ".").CombinedOutput()
	require.NoError(t, err, "%s", built)
	for name, content := range map[string]string{
		"huge.npy":  npyHeader("24000000, 2"),
		"long.npy":  npyHeader("49000000, 1"),
		"tall.npy":  npyHeader("900000, 1") + strings.Repeat("12", 450000),
		"fits.npy":  npyHeader("100000, 1") + strings.Repeat("12", 50000),
		"stack.npy": npyHeader("5400, 20, 20") + strings.Repeat("1", 5400*400),
		"maps.json": `{"exponents": [1], "maps": [` + strings.Repeat("1,", 4_700_000) + "1]}",
		"long.csv":  strings.Repeat("1,2,3,4,5,6,7,8,9,1\n", 300_000),
		"empty.mtx": "%%MatrixMarket matrix coordinate real general\n20000 2000 1\n1 1 1\n",
	} {
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))
	}
	const small, twoGB = "OPSCALE=./opscale; ulimit -d 120000; ", "OPSCALE=./opscale; ulimit -v 2000000; "
	for _, c := range []struct{ script, pattern string }{
		{twoGB + "opscale tyler huge.npy", `tyler needs about 5.14 GB of memory, and ulimit -v leaves \d+ MB`},
		{twoGB + "opscale balance long.npy --max-size 1e9", `balance needs about 10.09 GB of memory`},
		{twoGB + "opscale frame empty.mtx", `frame needs about 3.2\d GB of memory`},
		{twoGB + "opscale example hilbert --n 7071 --k 1", `example needs about 1.5\d GB of memory`},
		{twoGB + "opscale example hilbert --n 1 --k 50000000", `example needs about 4.5\d GB of memory`},
		{twoGB + "opscale brascamp-lieb maps.json", `brascamp-lieb needs about 13.\d+ GB of memory`},
		{small + "cat stack.npy | opscale solve -", `solve needs about 1[345]\d MB`}, // 61 MB, and what reading freed
		{small + "opscale tyler tall.npy", `tyler needs about 1[78]\d MB of memory, and ulimit -d leaves \d+ MB`},
		{
			small + "{ echo [; yes 1,; } | opscale solve -",
			`too large: .* under the memory cap; solve needs about 52 bytes`,
		},
		{
			small + `{ echo zone,a,b,c; yes "x$(printf %0200d 0),1,2,3"; } | opscale balance -`,
			`too large: .* under the memory cap; balance needs`,
		},
	} {
		got := finish(t, shell(t, folder, c.script))
		requireRefusal(t, c.pattern, got)
		assert.NotContains(t, got.errOut, "--max-size")
	}
	requireRefusal(t, "--max-size raises it", finish(t, shell(t, folder, twoGB+"opscale tyler tall.npy --max-size 9")))
	// At the second limit, Go's runtime would take nearly all for itself.
	// Both leave room for the further 64 MB that it reserves at a few of its starts.
	for _, limit := range []int{1_100_000, 1_300_000} {
		script := fmt.Sprintf("ulimit -v %d; cat long.csv | ./opscale balance -", limit)
		got := finish(t, shell(t, folder, script))
		assert.Equal(t, exitOK, got.code, got.errOut)
	}
	for _, limit := range []string{small, twoGB} {
		for _, name := range []string{"tyler", "frame", "balance"} {
			got := finish(t, shell(t, folder, fmt.Sprintf("%sopscale %s fits.npy --out r.npz", limit, name)))
			assert.Equal(t, exitOK, got.code, got.errOut)
		}
	}
}
