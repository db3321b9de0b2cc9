package indices_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/scaling/internal/indices"
)

func TestEnumerateCountsFromOneAndShortensALongList(t *testing.T) {
	for want, list := range map[string][]int{
		"no row":          nil,
		"row 2":           {1},
		"rows 1 and 5":    {0, 4},
		"rows 2, 3 and 7": {1, 2, 6},
		"rows 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11 and 12":         indices.Range(12),
		"rows 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12 and 3 more": indices.Range(15),
	} {
		assert.Equal(t, want, indices.Enumerate("row", list))
	}
}

func TestWhereListsPositionsAndIsNilForNone(t *testing.T) {
	flags := []bool{true, false, true}
	assert.Equal(t, []int{0, 2}, indices.Where(flags, true))
	assert.Equal(t, []int{1}, indices.Where(flags, false))
	assert.Nil(t, indices.Where(flags[:1], false))
}
