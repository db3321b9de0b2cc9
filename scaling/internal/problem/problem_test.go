package problem_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
)

func lower() *problem.Factor {
	return &problem.Factor{Matrix: dense.FromRows([][]float64{{2, 0}, {4, 6}}), IsLower: true}
}

func general() *problem.Factor {
	return &problem.Factor{Matrix: dense.FromRows([][]float64{{2, 4}, {0, 2}})}
}

func TestRelaxExtrapolatesAndKnowsWhenTheTriangleIsLost(t *testing.T) {
	f := lower()
	f.Relax(general(), 1)
	assert.Equal(t, lower(), f)
	f.Relax(&problem.Factor{Matrix: dense.Identity(2), IsLower: true}, 1.5)
	assert.Equal(t, []float64{2.5, 0, 6, 8.5}, f.Data)
	assert.Equal(t, linalg.Lower(f.Matrix), f.Operand())
	f.Relax(general(), 0.5)
	assert.Equal(t, []float64{2.25, 2, 3, 5.25}, f.Data)
	assert.Equal(t, linalg.General(f.Matrix), f.Operand())
}

func TestAssignCopiesEntriesAndShape(t *testing.T) {
	f, source := general(), lower()
	f.Assign(source)
	source.SetZero()
	assert.Equal(t, lower(), f)
}

func TestOnlyAProofMakesASolutionImpossible(t *testing.T) {
	assert.Equal(t, problem.Verdict{Answer: problem.Impossible, Reason: "why"}, problem.Against(true, "why"))
	assert.Equal(t, problem.Verdict{Answer: problem.Doubtful, Reason: "why"}, problem.Against(false, "why"))
}
