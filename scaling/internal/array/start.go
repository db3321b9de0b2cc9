package array

import (
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
)

// Goal is what a solve was asked for. Factors that served one goal prove less for another.
type Goal struct {
	Method int
	// Tol is negative for a fixed number of sweeps.
	Tol float64
}

// Last holds the factors of the last clean solve, outside any arena and in the input's own units.
// Its zero value holds none.
type Last struct {
	factors []problem.Factor
	field   embed.Field
	peaks   []float64
	goal    Goal
	isTame  bool
}

// Attempt is a run from a start, which only stands if it is sure to agree with a run from none.
//
// Ill-conditioned factors can shrink the very block that forbids a solution, and so make any input look
// scaled. They are believed only for input like that which they were found for.
type Attempt struct {
	// Start is nil if the run is to start from none.
	Start []*problem.Factor
	Trial loop.Trial

	isAlike bool
}

// Keep remembers the factors, which are in the problem's units, if the run was clean.
func (l *Last) Keep(p *Problem, factors []*problem.Factor, goal Goal, trial loop.Trial) {
	if !trial.IsClean {
		return
	}
	l.field = p.input.Field
	l.goal = goal
	l.isTame = p.isTame(factors)
	l.peaks = append(l.peaks[:0], p.input.Peaks.Data...)
	l.factors = slices.Grow(l.factors[:0], len(factors))[:len(factors)]
	for side, f := range factors {
		kept := &l.factors[side]
		kept.Matrix = dense.FromSlice(f.Rows, f.Cols, append(kept.Data[:0], f.Data...))
		kept.IsLower = f.IsLower
		units.ShiftColumns(kept.Matrix, p.units.Exponents[side], 1)
	}
}

// Resume starts the attempt from the last factors, unless they do not fit or would not be believed.
func (a *Attempt) Resume(p *Problem, l *Last, goal Goal) {
	if !l.fits(p.input) || goal.Tol < 0 {
		return
	}
	isStricter := goal.Method == l.goal.Method && goal.Tol <= l.goal.Tol
	a.isAlike = isStricter && areAlike(l.peaks, p.input.Peaks.Data)
	if a.isAlike || l.isTame {
		a.Start = p.InUnits(l.factors)
	}
}

// Adopt starts the attempt from the caller's factors. Nothing is known of the input that they were found for.
func (a *Attempt) Adopt(p *Problem, given []problem.Factor) {
	a.Start = p.InUnits(given)
}

// Stands reports that the run, which ended at these factors, need not be done again from no start.
func (a *Attempt) Stands(p *Problem, factors []*problem.Factor) bool {
	const near = 0.5
	switch {
	case a.Start == nil:
		return true
	case !a.Trial.IsClean:
		return false
	}
	return (a.isAlike && a.Trial.StartError <= near) || p.isTame(factors)
}

// InUnits returns copies of factors for the input, as factors for the problem.
func (p *Problem) InUnits(factors []problem.Factor) []*problem.Factor {
	memory := p.Memory()
	copies := arena.Slice[*problem.Factor](memory, len(factors))
	for side := range factors {
		f := &factors[side]
		copies[side] = arena.Put(memory, problem.Factor{Matrix: memory.Matrix(f.Rows, f.Cols)})
		copies[side].Assign(f)
		units.ShiftColumns(copies[side].Matrix, p.units.Exponents[side], -1)
	}
	return copies
}

// isTame reports factors of a solution that are near multiples of orthogonal matrices. For those, the
// norm of the input times the root mean square singular value of each is 1, the norm of the result.
func (p *Problem) isTame(factors []*problem.Factor) bool {
	const mostGrowth = 8
	var mass float64
	for _, square := range p.squares.Data {
		mass += square
	}
	growth := math.Sqrt(mass)
	for _, f := range factors {
		growth *= linalg.Norm(f.Matrix) / math.Sqrt(float64(f.Rows))
	}
	return growth <= mostGrowth
}

func (l *Last) fits(input Input) bool {
	hasSide := func(f problem.Factor, n int) bool { return f.Rows == input.Field.Parts()*n }
	return l.field == input.Field && slices.EqualFunc(l.factors, input.Shape(), hasSide)
}

// areAlike reports peaks within a factor of 2 of each other, and so with the same zeros.
func areAlike(old, peaks []float64) bool {
	for i, peak := range peaks {
		if peak > 2*old[i] || old[i] > 2*peak {
			return false
		}
	}
	return true
}
