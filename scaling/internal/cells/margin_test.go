package cells_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/scaling/internal/cells"
)

func TestWidenAgreesWithFrexp(t *testing.T) {
	for _, v := range []float64{0, 5e-324, 0x1.8p-1023, 0x1p-1022, 0.5, 0.75, 1, 3, math.MaxFloat64, math.Inf(1)} {
		fraction, exponent := math.Frexp(v)
		assert.Equal(t, cells.Wide{Fraction: fraction, Exponent: float64(exponent + 7)}, cells.Widen(v, 7), v)
	}
}

func TestAMarginHasStrayedOnceAScaleHasMovedFar(t *testing.T) {
	for _, anchor := range []float64{-687, 0, 361} { // the least and the greatest that a matrix takes
		for _, c := range []struct {
			move       float64
			hasStrayed bool
		}{
			{1, false}, {0x1p199, false}, {0x1p-199, false},
			{0x1p201, true}, {0x1p-201, true}, {0, true}, {math.Inf(1), true}, {math.NaN(), true},
		} {
			m := cells.NewMargin([]float64{1, 1, 1}, nil)
			m.Rebase(func(float64) float64 { return anchor })
			m.Scales[1] = math.Exp2(anchor) * c.move
			assert.Equal(t, c.hasStrayed, m.HasStrayed(), "%v from 2^%v", c.move, anchor)
		}
	}
}
