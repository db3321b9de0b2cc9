package matio_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const banner = "%%MatrixMarket matrix "

func TestMatrixMarketForms(t *testing.T) {
	for content, want := range map[string][]float64{
		"coordinate real general\n% note\n\n2 2 3\n1 2 1.0D+00\n2 1 -3\n\n1 2 .5\n": {0, 1.5, -3, 0},
		"COORDINATE Pattern SYMMETRIC\r\n2 2 2\r\n2 1\r\n2 2\r\n":                   {0, 1, 1, 1},
		"coordinate integer skew-symmetric\n2 2 1\n2 1 4":                           {0, -4, 4, 0},
		"array real general\n2 3\n1\n2\n3\n4\n5\n6":                                 {1, 3, 5, 2, 4, 6},
		"array integer symmetric\n3 3\n1\n2\n3\n4\n5\n6":                            {1, 2, 3, 2, 4, 5, 3, 5, 6},
		"array real skew-symmetric\n3 3\n1\n2\n3":                                   {0, -1, -2, 1, 0, -3, 2, 3, 0},
	} {
		for _, file := range []string{banner + content, gzipped(t, strings.ToLower(banner)+content)} {
			a, err := read(t, file).Matrix()
			require.NoError(t, err)
			assert.Equal(t, want, a.Data, content)
		}
	}
}

func TestMatrixMarketRefusals(t *testing.T) {
	assertRefusals(t, map[string]string{
		`the field is "complex"`:                    banner + "coordinate complex general\n1 1 0",
		"expected a banner":                         "%%MatrixMarket\u00a0matrix real\n2 2 1\n1 1 1",
		`line 3: row "0", column "1" is not a posi`: banner + "coordinate real general\n2 2 1\n0 1 1",
		"it has 1 of the 2 entries":                 banner + "coordinate real general\n2 2 2\n1 1 1",
		"line 4: more than the 1 entries":           banner + "coordinate real general\n2 2 1\n1 1 1\n2 2 1",
		"must be 3 numbers":                         banner + "coordinate real general\n2 2 1\n1 1",
		"entries in both":                           banner + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1",
		"cannot be 2 x 3":                           banner + "array real symmetric\n2 3",
	})
}
