package array

import (
	"context"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
	"github.com/opscale/opscale/scaling/internal/units"
)

// GradNorm returns the residual of the input as it is, for targets in any order. Nil stands for uniform ones.
func GradNorm(input Input, targets [][]float64, w *linalg.Workspace) float64 {
	var spaces []problem.Space
	var grams []dense.Matrix
	for side, n := range input.Shape() {
		s := space.NewOver(input.Field, input.Field.Parts()*n, n, w)
		if targets != nil {
			s = space.NewWeighted(targets[side], dense.Matrix{}, w)
		}
		spaces = append(spaces, s)
		grams = append(grams, s.New())
	}
	NewProduct(context.Background(), input, units.None(input.Field, input.Shape()), w).Evaluate(grams, nil, false)
	return space.GradNorm(spaces, grams)
}
