package tyler

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/embed"
)

func TestAComplexErrorCountsByItsModulus(t *testing.T) {
	e := dense.NewComplex(4, 4)
	e.Set(0, 1, 3+4i)
	e.Set(1, 0, 3-4i)
	assert.InEpsilon(t, 5, relativeError(embed.Complex, embed.Matrix(e)), 0x1p-51)
}
