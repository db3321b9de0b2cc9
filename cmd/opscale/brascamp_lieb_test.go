package main

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestYoungsConstantAndItsMaximiser(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out.npz")
	got := report(t, exitOK, "\uFEFF"+`{"maps": [[[1,0]], [0,1], [[1,-1]]], "exponents": ["2/3", "2/3", 0.6666667]}`,
		"brascamp-lieb", "-", "--out", out)
	assert.InDelta(t, math.Sqrt(3)/2, *got.Constant, 1e-10)
	assert.Len(t, got.Warnings, 1)
	numpy(t, `
r, maps = np.load(sys.argv[1]), np.array([[[1, 0]], [[0, 1]], [[1, -1]]])
x, placed = ([r[f"{name}_{j}"] for j in (1, 2, 3)] for name in ("X", "map"))
total = sum(2 / 3 * b.T @ c @ b for b, c in zip(maps, x))
assert abs(np.prod(x) ** (2 / 3) / np.linalg.det(total) - 3 / 4) < 1e-10
assert abs(sum(2 / 3 * b.T @ b for b in placed) - np.eye(2)).max() < 1e-8`, out)
}

func TestAnInfiniteConstantHasItsReason(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out.json")
	got := report(t, exitNotScalable, `{"maps": [[1,0], [0,1]], "exponents": [1, 2]}`,
		"brascamp-lieb", "-", "--out", out)
	assert.Contains(t, got.Message, "sum to 3")
	assert.Nil(t, got.Constant)
	report(t, exitNotScalable, `{"maps": [[1,0], [0,1]], "exponents": [0.5, 1.5]}`, "brascamp-lieb", "-", "--out", out)
	assert.Regexp(t, `"subspace": \[\s*\[-?1\],\s*\[-?0\]`, readFile(t, out))
}

func TestAHugeExponentIsAnInfiniteConstant(t *testing.T) {
	got := report(t, exitNotScalable, `{"maps": [[[1,2],[3,4]]], "exponents": [1e308]}`, "brascamp-lieb", "-")
	assert.Contains(t, got.Message, "sum to +Inf")
}

func TestABadDatumIsRefused(t *testing.T) {
	for text, message := range map[string]string{
		"":                                 "line 1",
		"{\n,":                             "line 2",
		`[1]`:                              "must be JSON of the form",
		`{"maps": [[1]]}`:                  "must be JSON of the form",
		`{"maps": [], "exponents": []}`:    "at least one",
		`{"maps": [[]], "exponents": [1]}`: "map 1: row 1 is empty",
		`{"maps": [[1, null]], "exponents": [1]}`:      "map 1: row 1, entry 2 is null",
		`{"maps": [[[1, 2], [3]]], "exponents": [1]}`:  "map 1: row 2 has 1 entry, but row 1 has 2",
		`{"maps": [[1], [1, 2]], "exponents": [1, 1]}`: "map 2 has 2 columns",
		`{"maps": [[1]], "exponents": ["1/0"]}`:        "exponent 1 is +Inf",
		`{"maps": [[1]], "exponents": ["half"]}`:       `exponent 1 is "half"`,
	} {
		assertRefused(t, message, text, "brascamp-lieb", "-")
	}
	assertRefused(t, "--max-size raises it", `{"maps": [[1]], "exponents": [1]}`,
		"brascamp-lieb", "-", "--max-size", "3")
}
