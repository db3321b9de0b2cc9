package safefile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFailedWriteLeavesTheOldFileWholeAndNoLitter(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "r.json")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
	_, err := WriteAll([]File{{path, func(w io.Writer) error {
		_, _ = io.WriteString(w, "half")
		return errors.New("disk full")
	}}})
	require.ErrorContains(t, err, "r.json: disk full")
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "old", string(content))
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	assert.Len(t, entries, 1)
}
