package auto_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/scaling/internal/auto"
)

// A deviation that is weighted by targets is 0 when only categories with tiny ones are off.
func TestOmegaSurvivesDeviationsOfZero(t *testing.T) {
	for pattern := range 1 << 6 {
		var r auto.Relaxation
		for sweep := range 6 {
			deviation := float64(pattern>>sweep&1) / float64(int(1)<<sweep)
			r.Observe(deviation, 1, sweep+1)
			assert.True(t, r.Omega() >= 1 && r.Omega() <= 2, "pattern %b gives %v", pattern, r.Omega())
		}
	}
}
