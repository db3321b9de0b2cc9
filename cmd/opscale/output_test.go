package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWritingKeepsLinksAndPermissions(t *testing.T) {
	path := filepath.Join(t.TempDir(), "r.json")
	link := filepath.Join(t.TempDir(), "link.json")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
	before, err := os.Stat(path)
	require.NoError(t, err)
	if os.Symlink(path, link) != nil {
		t.Skip("this system refuses symbolic links")
	}
	report(t, exitOK, smallStack, "solve", "-", "--out", link)
	assert.Contains(t, readFile(t, path), `"L"`)
	after, err := os.Stat(path)
	require.NoError(t, err)
	assert.Equal(t, before.Mode(), after.Mode())
}

func TestAnUnwritableOutputIsReportedBeforeTheInputIsRead(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "folder.npz")
	require.NoError(t, os.Mkdir(folder, 0o700))
	assertRefused(t, "it is a folder", "not even read", "solve", "-", "--out", folder)
	assertRefused(t, "cannot write", "not even read", "solve", "-", "--out", filepath.Join(folder, "absent", "r.npz"))

	input := filepath.Join(folder, "a.json")
	require.NoError(t, os.WriteFile(input, []byte(smallStack), 0o600))
	assertRefused(t, "it is the input", "", "solve", input, "--out", input)
}
