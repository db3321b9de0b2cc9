package moment

import (
	"context"
	"fmt"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/array"
	"github.com/opscale/opscale/scaling/internal/auto"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/units"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// krausSearch decides existence on Kraus matrices A_i of the state. They leave its blur out, and so
// their factors can diverge where those of the state itself would start to scale its rounding errors.
type krausSearch struct {
	problem  *array.Problem  // nil if the state has full rank, and so a solution
	verdict  problem.Verdict // a proof that there is no solution, or nothing
	warnings []string        // that a solution is only a limit
}

// Witness returns the block behind a proof that there is no solution.
func (p *Problem) Witness() witness.Block { return p.search.problem.Proof.Block }

func (p *Problem) decisive() float64 { return witness.Decisive(p.given.M, p.given.N) }

// Refute implements [problem.Problem]. It looks once the factors have magnified the blur enough to hide
// a witness, or, if they keep growing, enough to hide that a solution is only a limit.
func (p *Problem) Refute(
	ctx context.Context, iteration int, factors []*problem.Factor, _ []dense.Matrix,
) problem.Verdict {
	const diverging = 1e4
	blur := growth(factors, p.margins)
	if iteration <= 1 {
		p.firstGrowth = blur
	}
	mayHideLimit := blur > p.tol && blur > diverging*p.firstGrowth
	if p.units.Empty == nil && blur < p.decisive() && !mayHideLimit {
		return problem.Verdict{}
	}
	return p.searched(ctx).verdict
}

// Settle implements [problem.Problem].
func (p *Problem) Settle(
	ctx context.Context, residual float64, decide problem.Decider,
) (verdict problem.Verdict, hindrance string) {
	hindrance = "the filters are so ill-conditioned that they magnify the rounding errors of the state"
	if p.isNoisy {
		hindrance = "the noise in the state, as the filters magnify it, is larger than the tolerance"
	}
	if residual <= p.decisive() {
		return problem.Verdict{Answer: problem.Possible}, hindrance
	}
	search := p.searched(ctx)
	switch {
	case search.verdict.Answer == problem.Impossible:
		verdict = search.verdict
	case p.isNoisy || ctx.Err() != nil:
		verdict.Answer = problem.Doubtful
	case search.problem == nil:
		verdict.Answer = problem.Possible
	default:
		verdict, _ = search.problem.Settle(ctx, math.Inf(1), decide)
		if verdict.Answer == problem.Impossible {
			verdict.Reason = p.describe(p.Witness())
		}
	}
	return verdict, hindrance
}

// searched runs the search, unless it has been run.
func (p *Problem) searched(ctx context.Context) *krausSearch {
	if p.search != nil {
		return p.search
	}
	p.search = &krausSearch{}
	rho := newGrid(p.state.Cols, p.given.Field)
	p.given.copyTo(rho)
	p.makeHermitian(rho, grid{})
	u, pivots := p.factor(ctx, rho)
	if len(pivots) == rho.Cols || ctx.Err() != nil {
		return p.search
	}
	// The pivots' rows of ρ have the same span as those of U, without the factor's rounding errors.
	var roots, rows []dense.Matrix
	for i, pivot := range pivots {
		roots = append(roots, p.kraus(u, i))
		rows = append(rows, p.kraus(rho, pivot))
	}
	if len(pivots) == 0 {
		roots = []dense.Matrix{dense.New(rho.parts*p.given.M, rho.parts*p.given.N)}
		rows = roots
	}
	input := array.OfRealForms(p.given.Field, roots)
	p.search.problem = array.New(ctx, input, array.Options{
		Units: units.Choose(ctx, input.Field, input.Peaks, p.linalg),
		Exact: array.OfRealForms(p.given.Field, rows),
	}, p.linalg)

	const finest = 1e-8 // a residual at which a limit shows
	limits := loop.Limits{Tol: min(max(p.tol, finest), p.decisive()), MaxIterations: 1000, MaxPasses: 10000}
	end := loop.Run(ctx, auto.New(p.search.problem, limits), limits, nil)
	p.search.warnings = end.Warnings
	if end.Status == loop.NotScalable {
		p.search.verdict = problem.Against(true, p.describe(p.Witness()))
	}
	return p.search
}

// kraus returns the real form of the m x n matrix whose vec is the conjugate of row i of g.
func (p *Problem) kraus(g grid, i int) dense.Matrix {
	m, n := p.given.M, p.given.N
	if g.parts == 1 {
		return dense.FromSlice(m, n, g.Row(i)).Clone()
	}
	a := dense.NewComplex(m, n)
	for j := range a.Data {
		a.Data[j] = complex(g.At(2*i, j), -g.At(2*i+1, j))
	}
	return embed.Matrix(a)
}

// describe says what a witness shows of the state.
func (p *Problem) describe(block witness.Block) string {
	m, n := p.given.M, p.given.N
	v, u := block[problem.Left].Rows/p.state.parts, block[problem.Right].Rows/p.state.parts
	switch {
	case u == n:
		return fmt.Sprintf("the partial trace on the first system, of dimension %d, is singular", m)
	case v == m:
		return fmt.Sprintf("the partial trace on the second system, of dimension %d, is singular", n)
	}
	return fmt.Sprintf("the state vanishes on a product of subspaces of dimensions %d and %d, "+
		"and %[1]d/%[3]d + %[2]d/%[4]d > 1", v, u, m, n)
}
