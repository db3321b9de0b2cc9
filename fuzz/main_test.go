package fuzz_test

import (
	"flag"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

// TestMain sets defaults that the command line can still override.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "200", "rapid.nofailfile": "true"} {
		err := flag.Set(name, value)
		if err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// mostDiscarded is the share of draws on which a property may decline to judge.
const mostDiscarded = 0.1

// check runs a property and counts the draws that it discards.
func check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	t.Parallel()
	var drawn, judged int
	rapid.Check(t, func(t *rapid.T) {
		drawn++
		property(t)
		judged++
	})
	t.Logf("discarded %d of %d draws", drawn-judged, drawn)
	require.LessOrEqual(t, float64(drawn-judged), mostDiscarded*float64(drawn)+2, "too many draws were discarded")
}
