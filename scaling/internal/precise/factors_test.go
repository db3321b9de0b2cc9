package precise_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/bench"
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// A caller gets only the upper row of each block, so the factor that is checked must hold nothing else.
func TestBothPartsOfAComplexProductAreExactRealForms(t *testing.T) {
	drawn := bench.Gaussian(bench.NewRand(1), 3, 12, 12)
	// Graded operands are summed term by term, and the two rows of a block take their terms in different orders.
	linalg.Scale(drawn[0].View(0, 0, 2, 12), 0x1p-80)
	linalg.Scale(drawn[1].View(0, 0, 2, 12), 0x1p-80)
	linalg.Scale(drawn[2].View(0, 0, 12, 2), 0x1p80)
	form := func(a dense.Matrix) dense.Matrix { return embed.Matrix(embed.Extract(a)) }
	f := precise.Matrix{High: form(drawn[0]), Low: form(drawn[1])}
	linalg.Scale(f.Low, precise.Epsilon)
	product := precise.Compose(linalg.NewWorkspace(1), embed.Complex, form(drawn[2]), f)
	assert.Equal(t, form(product.High), product.High)
	assert.Equal(t, form(product.Low), product.Low)
}
