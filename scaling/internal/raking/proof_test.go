package raking

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// twins has two margins that ask the same question, with targets that differ by the gap.
func twins(gap float64) Survey {
	return Survey{
		Weights: []float64{1, 1},
		Codes:   [][]int32{{0, 1}, {0, 1}},
		Targets: [][]float64{{1 + gap, 1 - gap}, {1, 1}},
	}
}

func TestAProofMustSurviveTheSlack(t *testing.T) {
	const slack = 1e-8
	scores := table{{1, 0}, {-1, 0}}
	assert.NotNil(t, twins(2.1*slack).prove(scores, slack))
	assert.Nil(t, twins(1.9*slack).prove(scores, slack))
	assert.Nil(t, twins(-0.5).prove(scores, slack))
}

func TestOnlySmallWholeScoresAddWithoutRounding(t *testing.T) {
	assert.InDelta(t, 3*0x1p-52*0x1p61, table{{0x1p60, 0}, {1, 0}, {-0x1p60, 0}}.rounding(), 1e-9)
	assert.Zero(t, table{{3, -7}, {1, 0}}.rounding())
	assert.Positive(t, table{{0.1, -7}, {1, 0}}.rounding())
}
