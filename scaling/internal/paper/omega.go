package paper

import (
	"math"

	"github.com/opscale/opscale/scaling/internal/space"
)

// Relaxation chooses ω: 1 during the warm-up, then the given value or the paper's estimate.
type Relaxation struct {
	Warmup int
	Omega  float64    // 0 until it is known
	errs   [3]float64 // the last three grad norms, oldest first
}

// next returns ω for the coming sweep.
func (r *Relaxation) next(w *Sweeper) float64 {
	if r.Omega == 0 {
		r.errs = [3]float64{r.errs[1], r.errs[2], space.GradNorm(w.Problem.Spaces(), w.Grams)}
	}
	if w.state.Iterations < r.Warmup {
		return 1
	}
	if r.Omega == 0 {
		// The formula needs a falling residual. Until there is one, stay plain.
		isFalling := r.errs[2] < r.errs[0]
		if !isFalling {
			return 1
		}
		r.Omega = BestOmega(math.Sqrt(r.errs[2] / r.errs[0]))
	}
	return r.Omega
}

// BestOmega is Young's optimal ω = 2/(1 + √(1 − β²)), where plain sweeps
// shrink the error by the factor rate = β² < 1.
func BestOmega(rate float64) float64 { return 2 / (1 + math.Sqrt(1-rate)) }
