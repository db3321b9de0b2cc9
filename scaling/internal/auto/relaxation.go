package auto

import (
	"math"

	"github.com/opscale/opscale/scaling/internal/paper"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// Relaxation estimates how fast plain sweeps are, while they are being overrelaxed.
type Relaxation struct {
	rate      float64 // β², the gain of a plain sweep; 0 before there is an estimate
	lastError float64 // the right Gram sum's deviation after the previous iteration
	lastGain  float64
	sameOmega int // sweeps since ω changed
}

// slowRate is the β² above which Newton's method takes less time than the best ω.
const slowRate = 0.7

// IsSlow reports that it is time for Newton's method.
func (r *Relaxation) IsSlow() bool { return r.rate > slowRate }

// GiveUp takes the sweeps to be slow, whatever their last gains.
func (r *Relaxation) GiveUp() { r.rate = 1 }

// Omega returns the best relaxation for the estimate.
func (r *Relaxation) Omega() float64 { return paper.BestOmega(r.rate) }

// nextGain returns the share of the residual that a sweep like the last would leave.
func (r *Relaxation) nextGain() float64 {
	isKnown := r.lastGain > 0 && r.lastGain < math.Inf(1)
	if !isKnown {
		return 0.1 // a guess, until two sweeps have shown it
	}
	return min(r.lastGain, 1)
}

// forecast returns the residual after some more such sweeps.
func (r *Relaxation) forecast(residual float64, sweeps int) float64 {
	for range sweeps {
		residual *= r.nextGain()
	}
	return residual
}

// Observe updates the estimate of β² from the gain λ of the last sweep, by
// Young's relation (λ + ω − 1)² = λ·ω²·β². The first sweeps after a change of ω mislead.
func (r *Relaxation) Observe(deviation, omega float64, iterations int) {
	const settling = 3
	gain := deviation / r.lastError
	rise := gain - r.lastGain
	r.lastError = deviation
	r.lastGain = gain
	r.sameOmega++
	if iterations < settling || r.sameOmega < settling || r.IsSlow() {
		return
	}
	rate := (gain + omega - 1) * (gain + omega - 1) / (gain * omega * omega)
	if gain > omega-1 && rate > r.rate {
		if omega == 1 {
			// The gain of plain sweep t climbs like β² − c/t, so at the third it has twice its last rise
			// still to go. That guess chooses ω, but only a measured rate may call for Newton's method.
			guess := min(rate+(settling-1)*rise, slowRate)
			if guess > rate { // it is NaN if this rate and the last gain have both overflowed
				rate = guess
			}
		}
		r.rate = min(rate, 1)
		r.sameOmega = 0
	}
}

// guardedHalfStep is that of Algorithm 4, with ω shrunk toward 1 until the
// potential falls. Off the diagonal of L̄, any ω in (0, 2) lowers it. On the diagonal it does
// for all entries above some bound that is less than 1, so the least entry decides.
func guardedHalfStep(s *paper.Side, omega float64) error {
	err := s.Whiten(s.Step, s.Gram, problem.Cholesky)
	if err != nil {
		return err
	}
	least := s.LeastDiagonal(s.Step)
	for omega != 1 && !lowersPotential(least, omega) {
		omega = 1 + (omega-1)/2
	}
	s.Step.Relax(s.I, omega)
	s.Absorb()
	return nil
}

// lowersPotential takes a diagonal entry w of the plain step. Relaxed to
// r = 1 − ω + ωw, it changes the potential by a multiple of (r² − 1)/w² − 2·log r.
// That is never positive for w ≥ 1, where 2w ≥ r + 1 and log r ≥ 2(r − 1)/(r + 1).
func lowersPotential(w, omega float64) bool {
	change := omega * (w - 1)
	if change > -1e-4 { // just below w = 1, the change is −2ω(2 − ω)(w − 1)², and would drown in rounding
		return true
	}
	return change > -1 && change*(2+change)/(w*w) <= 2*math.Log1p(change)
}
