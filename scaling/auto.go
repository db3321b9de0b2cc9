package scaling

import (
	"context"
	"math"

	"github.com/opscale/opscale/scaling/internal/operator"
)

// auto is the default solver. Every step it takes lowers the geodesically convex potential
//
//	P(X, Y) = tr(X·Φ(Y)) − (1/m)·log det X − (1/n)·log det Y,
//
// whose minimisers are the solutions. It overrelaxes Algorithm 4 while that is
// fast, and turns to Newton's method when it is not.
type auto struct {
	rate        float64 // β², the estimated gain of a plain sweep; 0 before there is one
	lastError   float64 // the right Gram sum's deviation after the previous iteration
	sameOmega   int     // sweeps since ω changed
	isLeftExact bool    // as a Newton step and the search for a witness need
	isSweepDue  bool    // a moving problem takes one after each Newton step
	newton      *newton // once sweeps have proved slow
	doubt       string  // a reason to think that no scaling exists, short of a proof
}

// slowRate is the β² beyond which Newton's method takes less time than the best ω.
const slowRate = 0.55

// autoStep runs one iteration: a sweep or a Newton step.
func (d *driver) autoStep(ctx context.Context) error {
	a, left, right := &d.auto, d.sides[operator.Left], d.sides[operator.Right]
	if d.iterations == 0 {
		if err := d.refute(ctx); err != nil {
			return err
		}
	}
	moving, isMoving := d.problem.(operator.Moving)
	var err error
	switch {
	case d.iterations == 0:
		err = d.sweep(firstHalfStep, 1)
	case a.rate <= slowRate:
		err = d.sweep(guardedHalfStep, a.omega())
	case a.isLeftExact && !a.isSweepDue:
		if a.newton == nil {
			a.newton = newNewton(left, right, &d.passes, isMoving)
		}
		err = d.newtonStep(ctx, a.newton)
		a.isSweepDue = isMoving
	default:
		err, a.isSweepDue = d.sweep(osi, 1), false
	}
	if err == nil && isMoving {
		err = d.follow(moving)
	}
	if err != nil {
		return err
	}
	a.observe(right.Deviation(right.gram), d.omega, d.iterations)
	a.isLeftExact = d.omega == 1
	if !a.isLeftExact {
		return nil
	}
	return d.refute(ctx)
}

// follow lets a moving problem catch up with the factors.
func (d *driver) follow(moving operator.Moving) error {
	if err := moving.Follow(d.factors()); err != nil {
		return &Error{Status: Breakdown, Message: err.Error(), Cause: err}
	}
	d.sumGrams()
	d.measureRunning()
	return nil
}

func (d *driver) refute(ctx context.Context) error {
	verdict := d.problem.Refute(ctx, d.iterations, d.factors(), d.sides[operator.Right].gram)
	switch {
	case verdict == nil:
	case verdict.IsProof:
		return &Error{Status: NotScalable, Message: "no solution exists: " + verdict.Reason}
	case d.auto.doubt == "":
		d.auto.doubt = verdict.Reason
	}
	return nil
}

func (a *auto) omega() float64 { return bestOmega(a.rate) }

// observe updates the estimate of β² from the gain λ of the last sweep, by
// Young's relation (λ + ω − 1)² = λ·ω²·β². The first sweeps after a change of ω mislead.
func (a *auto) observe(deviation, omega float64, iterations int) {
	const settling = 3
	gain := deviation / a.lastError
	a.lastError, a.sameOmega = deviation, a.sameOmega+1
	if iterations < settling || a.sameOmega < settling || a.rate > slowRate {
		return
	}
	if rate := (gain + omega - 1) * (gain + omega - 1) / (gain * omega * omega); gain > omega-1 && rate > a.rate {
		a.rate, a.sameOmega = min(rate, 1), 0
	}
}

// firstHalfStep is that of Algorithm 2, from a QR where the Gram sum would lose the input.
func firstHalfStep(s *side, _ float64) error {
	if err := s.problem.WhitenSafely(s.step, s.which, s.gram); err != nil {
		return err
	}
	s.absorb()
	return nil
}

// guardedHalfStep is that of Algorithm 4, with ω shrunk toward 1 until the
// potential falls. Off the diagonal of L̄, any ω in (0, 2) lowers it. On the diagonal it does
// for all entries above some bound that is less than 1, so the least entry decides.
func guardedHalfStep(s *side, omega float64) error {
	if err := s.Whiten(s.step, s.gram, operator.Cholesky); err != nil {
		return err
	}
	least := s.LeastDiagonal(s.step)
	for omega != 1 && !lowersPotential(least, omega) {
		omega = 1 + (omega-1)/2
	}
	s.step.Relax(s.identity, omega)
	s.absorb()
	return nil
}

// lowersPotential takes a diagonal entry w of the plain step. Relaxed to
// r = 1 − ω + ωw, it changes the potential by a multiple of (r² − 1)/w² − 2·log r.
// That is never positive for w ≥ 1, where 2w ≥ r + 1 and log r ≥ 2(r − 1)/(r + 1).
func lowersPotential(w, omega float64) bool {
	change := omega * (w - 1)
	if math.Abs(change) < 1e-4 { // the change is −2ω(2 − ω)(w − 1)², and would drown in rounding
		return true
	}
	return change > -1 && change*(2+change)/(w*w) <= 2*math.Log1p(change)
}
