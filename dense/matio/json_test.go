package matio_test

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestJSONForms(t *testing.T) {
	for _, content := range []string{
		"[[[1, 2.5]], [[-3e0, 4]]]",
		"\r\n{\"note\": {\"by\": [\"a \\\" ]\", null]}, \"k\": 2,\r\n\t\"matrices\": [[[1,2.5]],[[-3,4]]]}\n",
		`{"arr_1": [[-3, 4]], "arr_0": [["1", "2.5"]]}`,
	} {
		data := read(t, content)
		assert.Equal(t, []int{2, 1, 2}, data.Shape)
		assert.Equal(t, []float64{1, 2.5, -3, 4}, data.Values)
	}
}

func TestJSONPassesOnPythonsNaNAndInfinity(t *testing.T) {
	values := read(t, "[NaN, -Infinity]").Values
	assert.True(t, math.IsNaN(values[0]))
	assert.True(t, math.IsInf(values[1], -1))
}

func TestJSONRefusalsNameThePlace(t *testing.T) {
	assertRefusals(t, map[string]string{
		`line 2, column 7: matrix 2, row 1, entry 2: "null" is not a number`: "[[[1, 2]],\n [[3, null]]]",
		"matrix 2, row 1 has length 1, but the first has length 2":           "[[[1, 2]], [[3]]]",
		"matrix 2 has length 2, but the first has length 1":                  "[[[1]], [[3], [4]]]",
		"row 2 is not a list":                "[[1], 2]",
		"entry 2 is a list":                  "[1, [2]]",
		`"1e999" is outside the range`:       "[1e999]",
		`"0x10" is not a number`:             "[0x10]",
		`expected a comma or "]", found "2"`: "[1 2]",
		"expected the end of the file":       "[1] [2]",
		"truncated":                          "[[1, 2], [3",
		"nested more than 32 deep":           strings.Repeat("[", 100000),
	})
}
