package scenes

import "github.com/opscale/opscale/scaling"

const (
	epsilon      = 0x1p-52
	fullAccuracy = 1e-14
)

// AbsorbSettings ask for one curve of the scene "Why absorb".
type AbsorbSettings struct {
	Instance
	// Method is a method's name, or "precise" for Algorithm 4 with Options.Precise.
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
	if err != nil {
		return LevelsView{}, err
	}
	return LevelsView{Kappa: kappa, FPI: kappa * kappa * epsilon, OSI: kappa * epsilon, Sweeps: in.sweeps}, nil
}

// Absorb runs one method on the instance.
func Absorb(s AbsorbSettings) (Curve, error) {
	in, err := s.draw()
	if err != nil {
		return Curve{}, err
	}
	if s.Method == "precise" {
		return in.refine()
	}
	method, err := scaling.ParseMethod(s.Method)
	if err != nil {
		return Curve{}, err
	}
	report, _, err := in.solve(in.options(method))
	return curveOf(report, err)
}

// refine runs Algorithm 4 with Options.Precise. The scene also draws Algorithm 4 without
// it, so the two curves differ by refinement alone.
func (in input) refine() (Curve, error) {
	options := in.options(scaling.OSICholeskySOR)
	options.Tol = fullAccuracy
	firstRound, _, _ := in.solve(options) // the first round is an ordinary solve, however that ends

	options.Precise = true
	report, _, err := in.solve(options)
	curve, err := curveOf(report, err)
	if report.Iterations > firstRound.Iterations {
		curve.RefinedAfter = firstRound.Iterations
	}
	return curve, err
}

func (in input) options(method scaling.Method) scaling.Options {
	options := fixedSweeps(method, in.sweeps)
	options.Warmup = in.warmup
	return options
}
