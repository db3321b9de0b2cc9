package scaling_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Each Go block of the page is the whole body of an example, with its output, in the file linked above it.
func TestTheManualQuotesExamplesThatRun(t *testing.T) {
	read := func(path string) string {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		return strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	page := read("../docs/library.md")
	quotation := regexp.MustCompile("(?s)\\[`(Example\\w+)`\\]\\(([^)]+)\\):\n\n```go\n(.*?)```")
	quotations := quotation.FindAllStringSubmatch(page, -1)
	require.NotEmpty(t, quotations)
	require.Len(t, quotations, strings.Count(page, "```go"), "a block names no example")
	for _, parts := range quotations {
		name, path, code := parts[1], parts[2], parts[3]
		source := strings.ReplaceAll(read("../docs/"+path), "\n\t", "\n")
		assert.Contains(t, source, "func "+name+"() {\n"+code+"}\n")
		assert.Contains(t, code, "// Output:", name)
	}
}
