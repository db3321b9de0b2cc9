package matio_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense/matio"
)

func TestOnlyDigitsContinueAFraction(t *testing.T) {
	for _, b := range []byte("/:?\x10p\xb0\xb9\xff") {
		for digits := range 10 {
			row := "0." + strings.Repeat("1", digits) + string([]byte{b}) + "1,0.12345678\n"
			_, err := matio.Read(strings.NewReader("x,y\n0.5,0.5\n"+row), matio.Options{})
			assert.ErrorContains(t, err, "line 3, column 1", "%q", row)
		}
	}
}

// The first rows of a file say how much room to make for its numbers.
func TestAFileIsReadWhateverItsFirstRowsSuggest(t *testing.T) {
	const rows = 2000
	short := strings.Repeat("1.5,2\n", rows)
	long := strings.Repeat("3.2500000000000,4.0000000000000\n", rows)
	for _, text := range []string{short + short, short + long, long + short} {
		path := filepath.Join(t.TempDir(), "table.csv")
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		file, err := os.Open(path)
		require.NoError(t, err)
		got, err := matio.Read(file, matio.Options{})
		require.NoError(t, err)
		require.NoError(t, file.Close())
		want, err := matio.Read(strings.NewReader(text), matio.Options{})
		require.NoError(t, err)
		assert.Len(t, got.Values, 4*rows)
		assert.Equal(t, want, got)
	}
}
