package flow

import (
	"context"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/cells"
)

// impatient is a context that ends after it has been asked so many times.
type impatient struct {
	context.Context
	patience int
}

func (c *impatient) Err() error {
	c.patience--
	if c.patience < 0 {
		return context.Canceled
	}
	return nil
}

// Each phase reports how far it got. One more question to the context may buy one more step.
func TestEachWalkOfTheFlowHeedsTheContextAtEveryNode(t *testing.T) {
	const n = 8
	a := cells.DenseInput(dense.Identity(n), 0, linalg.NewWorkspace(1))
	ones := func(length int) []float64 { return slices.Repeat([]float64{1}, length) }
	for name, phase := range map[string]func(ctx context.Context) int{
		"layers": func(ctx context.Context) int {
			f := maximumFlow(&impatient{ctx, 0}, a, ones(n), ones(n))
			f.ctx = ctx
			f.layer()
			return len(f.queue) - n
		},
		"paths from one row": func(ctx context.Context) int {
			return len(maximumFlow(ctx, cells.DenseInput(dense.FromSlice(1, n, ones(n)), 0, linalg.NewWorkspace(1)),
				[]float64{n}, ones(n)).shipments)
		},
		"components": func(ctx context.Context) int {
			f := maximumFlow(t.Context(), a, ones(n), ones(n))
			f.ctx = ctx
			_, count := f.components()
			return int(count)
		},
	} {
		for patience, done := 0, 0; done < n; patience++ {
			now := phase(&impatient{t.Context(), patience})
			require.LessOrEqual(t, now, done+1, name)
			done = now
		}
	}
}
