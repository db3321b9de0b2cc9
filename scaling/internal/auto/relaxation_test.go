package auto_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/scaling/internal/auto"
)

// A deviation that is weighted by targets is next to 0 when only categories with tiny ones are off.
func TestOmegaSurvivesGainsThatOverflow(t *testing.T) {
	var r auto.Relaxation
	for sweep, deviation := range []float64{0, 1e-160, 1} {
		r.Observe(deviation, 1, sweep+1)
	}
	assert.Equal(t, 2.0, r.Omega())
}
