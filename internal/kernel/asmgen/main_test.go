package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCommittedAssemblyIsCurrent(t *testing.T) {
	for name, text := range files() {
		committed, err := os.ReadFile(filepath.Join("..", name))
		require.NoError(t, err)
		current := text == string(committed) // a diff of two listings would drown the advice
		assert.True(t, current, "%s is stale: run go generate ./...", name)
	}
}
