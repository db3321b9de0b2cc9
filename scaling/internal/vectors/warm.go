package vectors

import (
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/auto"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
)

// Shape is what two tables must share for the answer of one to start the other.
type Shape struct {
	Field      embed.Field
	Rows, Cols int
}

// Answer is a left factor that outlasts its solve, to start another. The rows' factors follow
// from it, so it serves in whatever order the rows come. Its zero value holds none.
type Answer struct {
	entries   []float64
	exponents []int // of its columns' units
	isLower   bool
	// coldSpread is the spread of the last answer that was found without a start.
	coldSpread float64
}

// Forget empties the answer.
func (a *Answer) Forget() { a.entries = a.entries[:0] }

// Keep takes the factors of a converged run.
func (a *Answer) Keep(p *Problem, factors [2]*problem.Factor, isCold bool) {
	l := factors[problem.Left]
	a.entries = append(a.entries[:0], l.Data...)
	a.exponents = append(a.exponents[:0], p.ColExponents...)
	a.isLower = l.IsLower
	if isCold {
		a.coldSpread = p.spread(factors[problem.Right].Data)
	}
}

// Start returns the factors from which a method starts on a table of the same [Shape], or nil if there is no answer.
func (a *Answer) Start(p *Problem, method scaling.Method) []*problem.Factor {
	if len(a.entries) == 0 {
		return nil
	}
	l := arena.Put(p.Memory(), problem.Factor{Matrix: a.inUnitsOf(p.Table), IsLower: a.isLower})
	start := arena.Slice[*problem.Factor](p.Memory(), 2)
	start[problem.Left] = l
	switch {
	case method != scaling.Auto: // its sweeps begin on the left
		start[problem.Right] = p.rightFactor(l)
	case !l.IsLower:
		*l = problem.Factor{Matrix: space.TriangleWith(l.Matrix, p.Linalg), IsLower: true}
	}
	return start
}

// inUnitsOf returns the multiple of the factor whose largest entry is near 1, so that its scalar cannot drift.
func (a *Answer) inUnitsOf(t *Table) dense.Matrix {
	n := t.X.Cols
	highest := math.MinInt
	for row := range slices.Chunk(a.entries, n) {
		for j, v := range row {
			highest = max(highest, exponent(v)+a.exponents[j]-t.ColExponents[j])
		}
	}
	l := t.memory.Matrix(n, n)
	for i := range n {
		for j, v := range a.entries[i*n:][:n] {
			l.Data[i*n+j] = Ldexp(v, a.exponents[j]-t.ColExponents[j]-highest)
		}
	}
	return l
}

// rightFactor returns the r_i that give each r_i·L·x_i its proper length.
func (p *Problem) rightFactor(l *problem.Factor) *problem.Factor {
	right := p.spaces[problem.Right]
	r := right.Identity()
	squares := right.New()
	p.work.with(operands{l: l, dots: squares.Data}).each(func(c *piece) {
		c.Mul(c.spare(), c.l.Operand(), linalg.General(c.v))
		c.pairSelf(c.dots, c.spare())
	})
	_ = right.Whiten(r, squares, problem.Cholesky) // a failure leaves a start that ends the run
	return r
}

// IsClean reports a run that converged, to an answer that is not only a limit.
func IsClean(report *scaling.Report) bool {
	return report.Status == scaling.Converged && !slices.ContainsFunc(report.Warnings, auto.IsLimitWarning)
}

// Vouches reports that a converged run from this answer can stand for a cold one.
//
// If a solution exists only in the limit, a cold run sees the factors diverge. One that starts far along
// that way does not, and the sign of it is a spread near 1/√tol: the rows of one subspace are stretched that
// much more than the rest. A spread like that of the last cold answer comes from the data, and is no such sign.
func (a *Answer) Vouches(p *Problem, factors [2]*problem.Factor, tol float64) bool {
	harmless := max(1/math.Sqrt(math.Sqrt(tol)), 2*a.coldSpread)
	return p.spread(factors[problem.Right].Data) <= harmless
}

// spread says how unevenly the rows are stretched: it is the mean of the g_i = r_i·‖x_i‖, times that of the 1/g_i.
func (p *Problem) spread(r []float64) float64 {
	var gains, losses float64
	for first := 0; first < len(r); first += shortRun {
		terms := p.terms[:min(shortRun, len(r)-first)]
		reciprocals := p.terms[len(terms):][:len(terms)]
		kernel.Preferred().ScaleSamples(terms, r[first:], r[first:])
		kernel.Preferred().ScaleSamples(terms, terms, p.squares[first:])
		kernel.Preferred().SampleLengths(terms, reciprocals, 1)
		gains += sumOf(terms)
		losses += sumOf(reciprocals)
	}
	k := float64(len(r))
	return gains / k * losses / k
}

func sumOf(x []float64) float64 {
	_, _, sum := kernel.Preferred().Survey(x)
	return sum
}
