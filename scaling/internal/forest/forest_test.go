package forest_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/scaling/internal/forest"
)

func TestSiblingsAreInOneGroup(t *testing.T) {
	groups := forest.NewGroups(5, nil)
	assert.True(t, groups.Join(0, 3))
	assert.True(t, groups.Join(3, 4))
	assert.True(t, groups.Join(1, 2))
	assert.False(t, groups.Join(4, 0))
	assert.True(t, groups.AreSiblings(3, 4))
	assert.False(t, groups.AreSiblings(2, 4))
}
