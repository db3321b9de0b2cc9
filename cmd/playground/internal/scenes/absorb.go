package scenes

import "github.com/opscale/opscale/scaling"

const (
	epsilon      = 0x1p-52
	fullAccuracy = 1e-14
)

// AbsorbSettings ask for one curve of the scene "Why absorb".
type AbsorbSettings struct {
	Instance
	// Method is a method's name, or "precise" for the default solver with Options.Precise.
	Method string
}

// LevelsView holds an instance's κ, and the residuals near which the two forms stall.
type LevelsView struct {
	Kappa, FPI, OSI float64
	Sweeps          int
}

// Levels measures κ and returns κ²ε and κε.
func Levels(instance Instance) (LevelsView, error) {
	in, err := instance.draw()
	if err != nil {
		return LevelsView{}, err
	}
	kappa, err := in.condition()
	return LevelsView{Kappa: kappa, FPI: kappa * kappa * epsilon, OSI: kappa * epsilon, Sweeps: in.sweeps}, err
}

// Absorb runs one method on the instance.
func Absorb(s AbsorbSettings) (Curve, error) {
	in, err := s.draw()
	if err != nil {
		return Curve{}, err
	}
	options := fixedSweeps(scaling.Auto, in.sweeps)
	if s.Method == "precise" {
		options.Precise, options.Tol = true, fullAccuracy
	} else {
		options.Warmup = in.warmup
		if options.Method, err = scaling.ParseMethod(s.Method); err != nil {
			return Curve{}, err
		}
	}
	report, _, err := in.solve(options)
	return curveOf(report, err)
}
