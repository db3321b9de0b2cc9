package loop

import (
	"context"

	"github.com/opscale/opscale/scaling/internal/precise"
)

const (
	// noiseRatio is how far the running residual must be below the true one to
	// show that the true one is rounding error, which no iteration removes.
	noiseRatio = 8
	// A running residual below stallLevel that sets no record for stallPatience
	// iterations has reached its own rounding error.
	stallLevel, stallPatience = 1e-12, 25
)

// judge decides whether the run is over.
func (r *run) judge(ctx context.Context) Status {
	if !r.IsFixed && r.isWorthChecking() {
		residual := r.certify(ctx, r.Iterations, r.Factors, r.Tol)
		if residual <= r.Tol {
			return Converged
		}
		if r.Iterations > 0 && residual < r.trusted.residual {
			r.trusted.take(r.State, residual)
		}
		if residual <= noiseRatio*r.Running {
			r.checkBelow = min(r.checkBelow, r.Running/2)
		} else if !r.reload(residual) {
			return PrecisionLimit
		}
	}
	switch {
	case r.isStale() && r.best.residual < r.floor():
		return PrecisionLimit
	case r.Iterations >= r.MaxIterations || r.Passes >= r.MaxPasses:
		return IterationLimit
	}
	return undecided
}

// floor returns the level below which a running residual that sets no record is rounding error.
func (r *run) floor() float64 {
	level := max(stallLevel, r.Floor)
	if r.IsRound && !r.IsFixed && !r.Drifts { // Gram sums of the input itself square the magnification of errors
		noise := r.Problem.Noise(r.Factors)
		level = max(level, NoiseMargin*noise*noise/precise.Epsilon)
	}
	return level
}

func (r *run) isStale() bool { return r.Iterations-r.best.iteration >= stallPatience }

func (r *run) isWorthChecking() bool {
	if r.Running <= r.checkBelow {
		return true
	}
	if r.Iterations == 0 || !r.Drifts {
		return false
	}
	// A run that cannot converge keeps a large residual, and must be checked before noise swamps its iterate.
	const largest = 1e-4
	share := r.Problem.Noise(r.Factors) / min(r.Running, largest)
	if share <= r.checkNoise {
		return false
	}
	r.checkNoise = 2 * share
	return true
}

// reload restarts the working copy from L·A·Rᵀ, if that helps. Growing factors
// magnify the copy's old rounding errors, even where a fresh product is accurate.
func (r *run) reload(residual float64) bool {
	if residual > r.reloadBelow || residual < NoiseMargin*r.Problem.Noise(r.Factors) {
		return false
	}
	isReloaded := r.method.Reload()
	if !isReloaded {
		return false
	}
	r.Running = residual
	r.checkBelow = r.Tol
	r.reloadBelow = residual / 2
	r.best.take(r.State, residual)
	return true
}
