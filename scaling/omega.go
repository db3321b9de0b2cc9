package scaling

import "math"

// relaxation chooses ω for a named method: 1 during the warm-up, then the given
// value or the paper's estimate.
type relaxation struct {
	warmup int
	omega  float64    // 0 until it is known
	errs   [3]float64 // the last three grad norms, oldest first
}

func (r *relaxation) isEstimating() bool { return r.omega == 0 }

func (r *relaxation) observe(gradNorm float64) { r.errs = [3]float64{r.errs[1], r.errs[2], gradNorm} }

// after returns ω for the sweep that follows the given number of sweeps.
func (r *relaxation) after(sweeps int) float64 {
	if sweeps < r.warmup {
		return 1
	}
	if r.isEstimating() {
		// The formula needs a falling residual. Until there is one, stay plain.
		if falling := r.errs[2] < r.errs[0]; !falling {
			return 1
		}
		r.omega = bestOmega(math.Sqrt(r.errs[2] / r.errs[0]))
	}
	return r.omega
}

// bestOmega is Young's optimal ω = 2/(1 + √(1 − β²)), where plain sweeps
// shrink the error by the factor rate = β² < 1.
func bestOmega(rate float64) float64 { return 2 / (1 + math.Sqrt(1-rate)) }
