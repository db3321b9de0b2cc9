package loop_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// script is a method, its problem and its space. It reads its residuals from lists, whose
// last entries repeat. Its one factor is the number of the iteration.
type script struct {
	problem.Problem
	state                      loop.State
	running, truth             []float64
	noise, hidden              float64 // only a precise evaluation sees the hidden part of the residual
	passesPerStep, failingStep int
	mayReload                  bool
	reloads                    int
}

type scalars struct{ problem.Space }

func (scalars) New() dense.Matrix { return dense.New(1, 1) }

func at(list []float64, i int) float64 { return list[min(i, len(list)-1)] }

func (s *script) Spaces() []problem.Space               { return []problem.Space{scalars{}} }
func (s *script) Memory() *arena.Arena                  { return nil }
func (s *script) Residual(grams []dense.Matrix) float64 { return grams[0].At(0, 0) }
func (s *script) Noise([]*problem.Factor) float64       { return s.noise }
func (s *script) State() *loop.State                    { return &s.state }

func (s *script) Evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	grams[0].Data[0] = at(s.truth, int(factors[0].At(0, 0)))
	if isPrecise {
		grams[0].Data[0] += s.hidden
	}
}

func (s *script) Step(context.Context) *loop.Stop {
	s.state.Factors[0].Data[0]++
	if s.state.Iterations+1 == s.failingStep {
		return &loop.Stop{Status: loop.Breakdown}
	}
	s.state.Iterations++
	s.state.Passes, s.state.Running = s.state.Passes+s.passesPerStep, at(s.running, s.state.Iterations)
	return nil
}

// method hides the problem's Reload behind the method's.
type method struct{ *script }

func (m method) Reload() bool {
	if m.mayReload {
		m.reloads++
	}
	return m.mayReload
}

func (method) Conclude(_ context.Context, o *loop.Outcome) { o.Warnings = []string{"concluded"} }

// end is how a run ended, and the iteration whose factors it returned.
type end struct {
	status                        loop.Status
	iterations, returned, reloads int
}

var limits = loop.Limits{Tol: 1e-14, MaxIterations: 100, MaxPasses: 900}

func (s script) run(ctx context.Context, t *testing.T, limits loop.Limits) end {
	if s.truth == nil {
		s.truth = s.running
	}
	s.state.Problem = &s
	s.state.Running = s.running[0]
	s.state.Factors = []*problem.Factor{{Matrix: dense.New(1, 1)}}
	observed := 0
	o := loop.Run(ctx, method{&s}, limits, func(*loop.State) { observed++ })
	returned := int(o.Factors[0].At(0, 0))
	assert.Equal(t, at(s.truth, returned), o.Residual)
	assert.Equal(t, s.state.Iterations+1, observed)
	assert.Equal(t, []string{"concluded"}, o.Warnings)
	return end{o.Status, s.state.Iterations, returned, s.reloads}
}

func TestEveryStoppingRule(t *testing.T) {
	type list = []float64
	for name, c := range map[string]struct {
		script script
		want   end
	}{
		"within the tolerance": {script{running: list{1, 0.1, 1e-14, 0}}, end{loop.Converged, 2, 2, 0}},
		"the true residual decides": {script{running: list{1, 1e-14, 0}, truth: list{1, 2e-14, 0}},
			end{loop.Converged, 2, 2, 0}},
		"a close call is remeasured": {script{running: list{1, 9e-15, 0}, noise: 1e-15, hidden: 2e-15},
			end{loop.Converged, 2, 2, 0}},
		"iteration limit": {script{running: list{0.01, 0.5, 0.1, 0.3}}, end{loop.IterationLimit, 100, 2, 0}},
		"pass limit": {script{running: list{1, 0.5, 0.1, 0.3}, passesPerStep: 300},
			end{loop.IterationLimit, 3, 2, 0}},
		"stall at rounding level": {script{running: list{1, 1e-13}}, end{loop.PrecisionLimit, 26, 1, 0}},
		"stall below the floor": {script{running: list{1, 1e-3}, state: loop.State{Floor: 0.01}},
			end{loop.PrecisionLimit, 26, 1, 0}},
		"failed step": {script{running: list{1, 0.5, 0.1}, failingStep: 3},
			end{loop.Breakdown, 2, 2, 0}},
		"a drifted copy": {script{running: list{1, 1e-14, 0}, truth: list{1, 2e-14, 0.1}},
			end{loop.PrecisionLimit, 2, 1, 0}},
		"noise prompts a check": {script{running: list{1, 1e-4}, truth: list{1, 0.1}, noise: 0.1,
			state: loop.State{Drifts: true}}, end{loop.PrecisionLimit, 1, 1, 0}},
		"a reload that helps": {script{running: list{1, 0}, truth: list{1, 0.1, 0}, mayReload: true},
			end{loop.Converged, 2, 2, 1}},
		"a reload that does not": {script{running: list{1, 0}, truth: list{1, 0.1, 0.09}, mayReload: true},
			end{loop.PrecisionLimit, 2, 2, 1}},
		"no reload within the noise": {script{running: list{1, 0}, truth: list{1, 0.1}, noise: 0.1, mayReload: true},
			end{loop.PrecisionLimit, 1, 1, 0}},
	} {
		t.Run(name, func(t *testing.T) { assert.Equal(t, c.want, c.script.run(t.Context(), t, limits)) })
	}
}

func TestAFixedRunReturnsItsLastIterate(t *testing.T) {
	fixed := limits
	fixed.IsFixed = true
	assert.Equal(t, end{loop.IterationLimit, 100, 100, 0},
		script{running: []float64{1, 0, 0.5}}.run(t.Context(), t, fixed))
}

func TestACanceledRunTakesNoStep(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.Equal(t, end{status: loop.Canceled}, script{running: []float64{1, 0}}.run(ctx, t, limits))
}
