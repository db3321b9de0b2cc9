package tyler

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// wide is the shrunk equation for k < n rows around a fixed centre. With u_i the rows' directions, its solution is
//
//	Σ = a·(I + Σ_i w_i·u_i·u_iᵀ),    a = n/(n + Σ_i w_i),
//
// so only the k weights are unknown. The left factor is the number a, and the right one holds the √w_i.
// [leveling] finds them from k x k matrices, and Evaluate judges them by the n x n equation.
type wide struct {
	table  *vectors.Table
	shrink float64
	linalg *linalg.Workspace
	spaces [2]problem.Space

	start, solution []float64 // the √w_i; a cold start is empty
	meanLength      float64   // the harmonic mean of the solution's distances, before Σ is normalised

	// directions has a column for each u_i. Over the complex numbers, the i·u_i follow them.
	directions dense.Matrix
	norms      []float64 // of the rows, in the table's units

	// What the last Evaluate found.
	root     dense.Matrix // the Cholesky factor of Σ
	lengths  []float64    // the rows' distances, in the table's units
	residual float64
	noise    float64

	// Scratch space.
	square dense.Matrix // n x n
	scaled dense.Matrix // in the shape of directions
	scales []float64    // one for each row
}

// isWide reports whether the weights are the only unknown, and the smaller one. At ρ = 1 they all vanish.
func isWide(table *vectors.Table, options Options) bool {
	isShrunk := options.Shrink > 0 && options.Shrink < 1
	return isShrunk && options.Center != Joint && len(table.Rows) < table.Dim()
}

func newWide(table *vectors.Table, options Options) *wide {
	k := len(table.Rows)
	side := table.X.Cols
	columns := k * table.Field.Parts()
	memory := options.memory()
	p := arena.Put(memory, wide{
		table:      table,
		shrink:     options.Shrink,
		linalg:     options.linalg,
		spaces:     [2]problem.Space{space.NewUniformDiagonal(1, memory), space.NewUniformDiagonal(k, memory)},
		directions: memory.Matrix(side, columns),
		norms:      memory.Floats(k),
		root:       memory.Matrix(side, side),
		lengths:    memory.Floats(k),
		square:     memory.Matrix(side, side),
		scaled:     memory.Matrix(side, columns),
		scales:     memory.Floats(k),
	})
	if options.start != nil && len(options.start.roots) == k {
		p.start = options.start.roots
	}
	p.loadDirections()
	return p
}

func (p *wide) loadDirections() {
	k := len(p.norms)
	u := p.directions.View(0, 0, p.directions.Rows, k)
	p.table.BalanceRows(p.linalg)
	p.table.Load(u, 0)
	vectors.ColumnSquares(p.norms, u)
	for i, square := range p.norms {
		p.norms[i] = math.Sqrt(square)
		p.scales[i] = 1 / p.norms[i]
	}
	vectors.ScaleColumns(u, u, p.scales)
	if p.table.Field != embed.Complex {
		return
	}
	for j := 0; j < u.Rows; j += 2 {
		re, im := p.directions.Row(j), p.directions.Row(j+1)
		for i := range k {
			re[k+i], im[k+i] = -im[i], re[i]
		}
	}
}

func (p *wide) solve(ctx context.Context, options Options) (Result, error) {
	task := loop.Task{Default: p}
	report, factors, err := scaling.Drive(ctx, task, options.Options)
	if ending.IsInvalid(err) {
		return Result{}, err
	}
	result := Result{Report: report, Shape: p.square, Center: p.table.Point}
	p.solution = factors[problem.Right].Data
	p.combine(result.Shape, p.solution)
	unit := 1.0
	if options.Normalize == Determinant {
		unit = math.Exp(space.MeanLogPivot(p.root))
		linalg.Scale(result.Shape, 1/(unit*unit))
	}
	meanDistance := result.setDistances(p.table, p.lengths, unit, p.Memory())
	p.meanLength = meanDistance / unit
	err = ending.InRange(&result.Report, err, result.Shape.Data, result.Distances, result.Weights)
	return result, err
}

// combine sets dst to the multiple with trace n of I + Σ_i r_i²·u_i·u_iᵀ.
func (p *wide) combine(dst dense.Matrix, r []float64) {
	side := dst.Rows
	k := len(r)
	for first := 0; first < p.scaled.Cols; first += k {
		vectors.ScaleColumns(p.scaled.View(0, first, side, k), p.directions.View(0, first, side, k), r)
	}
	p.linalg.Gram(dst, linalg.General(p.scaled))
	addToDiagonal(dst, 1)
	if p.table.Field == embed.Complex {
		embed.Project(dst)
	}
	linalg.Scale(dst, float64(side)/space.Trace(dst))
}

func (p *wide) Memory() *arena.Arena { return arena.Of(p.linalg) }

func (p *wide) Spaces() []problem.Space { return p.spaces[:] }

// Evaluate measures Σ as it is returned. It has no higher precision, so if asked for that it counts its noise as error.
func (p *wide) Evaluate(_ []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	if isPrecise {
		p.residual += loop.NoiseMargin * p.noise
		return
	}
	p.combine(p.root, factors[problem.Right].Data)
	leastVariance := factors[problem.Left].Data[0]
	p.noise = precise.Epsilon * linalg.Norm(p.root) / leastVariance
	p.residual = math.Inf(1)
	err := p.whitenRightSide()
	if err == nil {
		addToDiagonal(p.square, -1)
		p.residual = relativeError(p.table.Field, p.square)
	}
}

// whitenRightSide replaces the Σ in root by its factor C. It sets square to C⁻¹·F·C⁻ᵀ,
// where F is the multiple with trace n of (1 − ρ)·(n/k)·Σ_i u_i·u_iᵀ/(u_iᵀ·Σ⁻¹·u_i) + ρ·I.
func (p *wide) whitenRightSide() error {
	err := p.linalg.Cholesky(p.root, p.root)
	if err != nil {
		return err
	}
	c := linalg.Lower(p.root)
	whitened := p.scaled.View(0, 0, p.root.Rows, len(p.norms))
	p.table.Load(whitened, 0)
	err = p.linalg.Solve(whitened, c)
	if err != nil {
		return err
	}
	vectors.ColumnSquares(p.lengths, whitened)
	strength := math.Sqrt(p.odds())
	for i, square := range p.lengths {
		p.lengths[i] = math.Sqrt(square)
		p.scales[i] = strength * p.norms[i] / p.lengths[i]
	}
	p.combine(p.square, p.scales)
	err = p.linalg.Solve(p.square, c)
	if err != nil {
		return err
	}
	transposeInPlace(p.square)
	return p.linalg.Solve(p.square, c)
}

// odds returns (1 − ρ)·(n/k)/ρ, the weight of a row's term against that of I.
func (p *wide) odds() float64 {
	return (1 - p.shrink) / p.shrink * float64(p.table.Dim()) / float64(len(p.norms))
}

func (p *wide) Residual([]dense.Matrix) float64 { return p.residual }

func (p *wide) Noise([]*problem.Factor) float64 { return p.noise }

func (p *wide) turnByRounding() float64 {
	shift := dense.FromSlice(len(p.table.Low), 1, p.Memory().Clone(p.table.Low))
	err := p.linalg.Solve(shift, linalg.Lower(p.root))
	if err != nil {
		return 1
	}
	return meanTurn(linalg.Norm(shift), p.meanLength)
}

// relativeError returns the larger of ‖e‖/‖I‖ and the largest modulus of an entry.
func relativeError(field embed.Field, e dense.Matrix) float64 {
	worst := max(linalg.Norm(e)/math.Sqrt(float64(e.Rows)), linalg.MaxAbs(e))
	if field == embed.Complex {
		for j := 0; j < len(e.Data); j += 2 {
			worst = max(worst, math.Hypot(e.Data[j], e.Data[j+1]))
		}
	}
	return worst
}

func addToDiagonal(a dense.Matrix, v float64) {
	for i := range a.Rows {
		a.Row(i)[i] += v
	}
}

func transposeInPlace(a dense.Matrix) {
	for i := range a.Rows {
		row := a.Row(i)
		for j := range i {
			mirrored := &a.Data[j*a.Stride+i]
			row[j], *mirrored = *mirrored, row[j]
		}
	}
}
