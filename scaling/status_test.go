package scaling_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/loop"
)

func TestTheLoopsStatusesHaveThePublicValues(t *testing.T) {
	for public, internal := range map[scaling.Status]loop.Status{
		scaling.Converged:      loop.Converged,
		scaling.PrecisionLimit: loop.PrecisionLimit,
		scaling.IterationLimit: loop.IterationLimit,
		scaling.Breakdown:      loop.Breakdown,
		scaling.NotScalable:    loop.NotScalable,
		scaling.Canceled:       loop.Canceled,
	} {
		assert.Equal(t, public, scaling.Status(internal))
	}
}
