package scaling

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/inspect"
	"github.com/opscale/opscale/scaling/internal/paper"
)

const (
	// DefaultTol is the tolerance when Options.Tol is 0.
	DefaultTol = 1e-8
	// NoTol is the Options.Tol under which a named method runs exactly MaxIter
	// sweeps and returns the last iterate.
	NoTol = -1
	// DefaultMaxIter is the limit when Options.MaxIter is 0.
	DefaultMaxIter = 10000
	// DefaultMaxDim is the limit when Options.MaxDim is 0.
	DefaultMaxDim = inspect.DefaultMaxDim

	defaultWarmup = 5
)

// Options control a solve. The zero value is the best default.
type Options struct {
	Method Method
	// Tol is the residual to reach.
	Tol float64
	// MaxIter limits the number of iterations. Passes are limited to ten times
	// that, or to ten times DefaultMaxIter if that is more.
	MaxIter int
	// Threads limits the cores used; 0 means all. It does not change the result.
	Threads int
	// MaxDim limits m and n, since each factor takes a square of memory. It is at most 32768.
	MaxDim int
	// Precise takes the input as exact and refines the answer, so that its residual does not grow with the
	// condition number. Each factor then comes as a high and a low part.
	// Only Solve, SolveComplex and package frame take it.
	Precise bool

	// Omega, in (0, 2), fixes the relaxation of an SOR method. With 0 it is the
	// paper's estimate from the residuals of the warm-up.
	Omega float64
	// Warmup is the number of plain sweeps before relaxation starts. With 0 it is
	// 5 when Omega is estimated, and none when Omega is given. An estimate is
	// made after 2 sweeps at the soonest.
	Warmup int
	// Factor selects the decomposition that a named method uses.
	Factor Factor
	// L0 and R0 are the factors to start from, where they are not empty. Algorithm 5 starts from L0ᵀL0
	// and R0ᵀR0, the OSI forms from L0·A·R0ᵀ. Auto takes them as a hint, as under [Workspace.Warm]:
	// if the factors end ill-conditioned, which could hide that a solution is only a limit, it solves again cold.
	L0, R0 dense.Matrix

	// Spectra, unless nil, has a list of positive numbers for each axis: for the rows and for the
	// columns in [Solve], and for each axis but the first in [SolveTensor]. That axis's Gram sum is
	// then to be the diagonal matrix of the list, over its total. It needs real input and Auto or
	// an OSI method, whose factors are then always triangular steps.
	Spectra [][]float64

	// Labels may hold a label for each row of a table, and for each column. The
	// special cases then give the labels in their messages.
	Labels [2][]string

	// History asks for the true residual after every iteration, in Report.History.
	// That about doubles the time.
	History bool
	// Progress, if set, is called at the start and after every iteration.
	Progress func(Sample) `json:"-"`

	spentIterations, spentPasses int // by earlier rounds of refinement
}

// Validate returns the error with which a solve would refuse these options, if any.
func (o Options) Validate() error {
	switch {
	case !o.Method.isKnown():
		return invalid(fmt.Sprintf("unknown method %v", o.Method))
	case o.Factor < DefaultFactor || o.Factor > Sqrt:
		return invalid(fmt.Sprintf("unknown factor %d", o.Factor))
	case math.IsNaN(o.Omega) || o.Omega < 0 || o.Omega >= 2:
		return invalid(fmt.Sprintf("omega is %g, outside the interval (0, 2)", o.Omega))
	case math.IsNaN(o.Tol) || math.IsInf(o.Tol, 0) || (o.Tol < 0 && o.Tol != NoTol):
		return invalid(fmt.Sprintf("the tolerance is %g; it must be positive and finite", o.Tol))
	case o.MaxIter < 0:
		return invalid(fmt.Sprintf("the iteration limit is %d; it must be positive", o.MaxIter))
	case o.Warmup < 0:
		return invalid(fmt.Sprintf("the warm-up is %d sweeps; it cannot be negative", o.Warmup))
	case o.Threads < 0:
		return invalid(fmt.Sprintf("the number of threads is %d; it cannot be negative", o.Threads))
	}
	return nil
}

// checkMethod refuses an FPI form where the paper defines none.
func (o Options) checkMethod(axes int) error {
	isFPI := o.Method != Auto && !paper.Algorithms[o.Method].Absorbs
	if isFPI && (axes > 2 || o.Spectra != nil) {
		return invalid(fmt.Sprintf("the method %v does not apply to tensors or to prescribed spectra: "+
			"use auto, or one of the osi methods", o.Method))
	}
	return nil
}

// withDefaults fills in what was left 0.
func (o Options) withDefaults() Options {
	o.Tol = cmp.Or(o.Tol, DefaultTol)
	o.MaxIter = cmp.Or(o.MaxIter, DefaultMaxIter)
	return o
}

func (o Options) relaxation() paper.Relaxation {
	if o.Omega == 0 {
		return paper.Relaxation{Warmup: cmp.Or(o.Warmup, defaultWarmup)}
	}
	return paper.Relaxation{Warmup: o.Warmup, Omega: o.Omega}
}

func (o Options) hasStart() bool { return o.L0.Rows != 0 || o.R0.Rows != 0 }

// warnings names the options that were set and that the method has no use for.
func (o Options) warnings() (warnings []string) {
	if o.Omega != 0 && !paper.Algorithms[o.Method].Relaxes {
		warnings = append(warnings, fmt.Sprintf("omega is ignored: method %v takes none", o.Method))
	}
	if o.Warmup != 0 && !paper.Algorithms[o.Method].Relaxes {
		warnings = append(warnings, fmt.Sprintf("the warm-up is ignored: method %v takes none", o.Method))
	}
	switch {
	case o.Factor != Sqrt:
	case o.Method == Auto:
		warnings = append(warnings, "the factor sqrt is ignored: method auto always uses triangular factors")
	case slices.ContainsFunc(o.Spectra, isUneven):
		warnings = append(warnings, "the factor sqrt is ignored: prescribed spectra need triangular factors")
	}
	return warnings
}

func isUneven(spectrum []float64) bool { return slices.Min(spectrum) != slices.Max(spectrum) }
