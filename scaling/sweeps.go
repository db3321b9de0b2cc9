package scaling

import (
	"errors"
	"fmt"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/operator"
)

// startSweeps prepares the state that the first sweep reads.
func (d *driver) startSweeps() {
	d.relaxation = relaxation{warmup: d.options.Warmup, omega: d.options.Omega}
	if !d.algorithm.relaxes {
		d.relaxation.omega = 1
	}
	for which, start := range []dense.Matrix{d.options.L0, d.options.R0} {
		s := d.sides[which]
		if start.Rows != 0 {
			s.step.Assign(&operator.Factor{Matrix: start})
		}
		switch {
		case !d.algorithm.absorbs:
			s.factor.Assign(s.step)
			s.square = s.New()
			s.Square(s.square, s.factor)
		case start.Rows != 0:
			s.absorb()
		}
	}
	if d.algorithm.absorbs {
		d.sumGrams()
	}
	d.measureRunning()
}

func (d *driver) sumGrams() {
	for _, s := range d.sides {
		d.problem.Gram(s.gram, s.which)
	}
}

// sweep runs a half step on each side: for the paper's methods, the left one first.
func (d *driver) sweep(step halfStep, omega float64) error {
	first := d.sides[d.algorithm.first]
	last := first.other
	for _, s := range [2]*side{first, last} {
		if err := step(s, omega); err != nil {
			return d.breakdown(s, err)
		}
	}
	d.iterations, d.passes, d.omega = d.iterations+1, d.passes+1, omega
	if d.algorithm.absorbs {
		last.Transform(last.gram, last.step) // its Gram sum after its own step, without a pass over the data
	}
	d.measureRunning()
	return nil
}

// measureRunning takes the residual of the working copy. The FPI forms have
// none, so theirs is the true residual.
func (d *driver) measureRunning() {
	grams := [2]dense.Matrix{d.sides[0].gram, d.sides[1].gram}
	if d.algorithm.absorbs {
		d.running = d.problem.Residual(grams)
	} else {
		d.running, grams = d.trueResidual(), d.trueGrams
	}
	if d.relaxation.isEstimating() {
		d.relaxation.observe(operator.GradNorm(d.problem, grams))
	}
}

func (d *driver) breakdown(s *side, cause error) *Error {
	problem := "is singular to working precision"
	if errors.Is(cause, linalg.ErrNotFinite) || !linalg.IsFinite(s.gram) {
		problem = "is outside the range of float64"
	}
	message := fmt.Sprintf("in sweep %d, %s %s: %v", d.iterations+1, s.gramName(), problem, cause)
	return &Error{Status: d.failureStatus(), Message: message, Cause: cause}
}
