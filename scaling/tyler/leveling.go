package tyler

import (
	"context"
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/loop"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// leveling is the [loop.Method] of a [wide] table. Let B hold the products √w_i·u_iᵀ·u_j·√w_j, and H = B·(I + B)⁻¹.
// Row i has the leverage h_i = H_ii = a·w_i·u_iᵀ·Σ⁻¹·u_i, and the shrunk equation says that all leverages are level:
//
//	g_i = log(h_i/(odds·a)) = 0.
//
// This is Newton's method on z = log w. With D = diag(h), and ∘ for the entrywise product, the Jacobian is
//
//	D⁻¹·(D − H∘H) + (a/n)·1·wᵀ.
//
// It is never singular, however the rows depend on one another, so a short enough step lowers ‖g‖.
type leveling struct {
	*wide
	state   loop.State
	cosines dense.Matrix // u_iᵀ·u_j

	// The point last tried.
	roots     []float64    // √w
	floor     float64      // a
	inverse   dense.Matrix // (I + B)⁻¹ = I − H
	leverages []float64
	misfits   dense.Matrix // g, as a row

	sides dense.Matrix // two right-hand sides, as columns
	step  dense.Matrix // the change of z, as a row
}

func (p *wide) Method(loop.Limits) loop.Method {
	k := len(p.norms)
	columns := p.directions.Cols
	memory := p.Memory()
	m := arena.Put(memory, leveling{
		wide:      p,
		state:     loop.State{Problem: p, Omega: 1},
		cosines:   memory.Matrix(columns, columns),
		roots:     memory.Floats(k),
		inverse:   memory.Matrix(columns, columns),
		leverages: memory.Floats(k),
		misfits:   memory.Matrix(1, k),
		sides:     memory.Matrix(k, 2),
		step:      memory.Matrix(1, k),
	})
	m.state.Factors = arena.Slice[*problem.Factor](memory, len(p.spaces))
	for side, space := range p.spaces {
		m.state.Factors[side] = space.Identity()
	}
	p.linalg.Gram(m.cosines, linalg.General(p.directions).T())
	linalg.Scale(m.state.Factors[problem.Right].Matrix, math.Sqrt(m.firstWeight()))
	copy(m.state.Factors[problem.Right].Data, p.start)
	m.try(0)
	m.accept()
	return m
}

// firstWeight returns the w of orthogonal rows, whose leverage is w/(1 + w): the root of
// (k/n)·w² + (1 − odds)·w = odds. It is capped where I + B could not be factored if the rows were all alike.
func (m *leveling) firstWeight() float64 {
	k, n := float64(len(m.roots)), float64(m.table.Dim())
	odds := min(m.odds(), 1/precise.Epsilon)
	radical := math.Sqrt((1-odds)*(1-odds) + 4*odds*k/n)
	if odds < 1 {
		return 2 * odds / (1 - odds + radical)
	}
	return min((odds-1+radical)*n/(2*k), 1/(k*n*precise.Epsilon))
}

func (m *leveling) State() *loop.State { return &m.state }

func (m *leveling) Reload() bool { return false }

func (m *leveling) Conclude(context.Context, *loop.Outcome) {}

// Step halves Newton's step until ‖g‖ falls by a share of what its slope promises.
func (m *leveling) Step(ctx context.Context) *loop.Stop {
	const longest, mostHalvings = 3, 10
	before := linalg.Norm(m.misfits)
	if !linalg.IsFinite(m.misfits) {
		return &loop.Stop{Status: loop.PrecisionLimit}
	}
	err := m.findStep()
	if err != nil {
		return &loop.Stop{Status: loop.PrecisionLimit}
	}
	t := min(1, longest/linalg.MaxAbs(m.step))
	for range mostHalvings {
		if ctx.Err() != nil {
			return &loop.Stop{Status: loop.Canceled, Cause: ctx.Err()}
		}
		m.try(t)
		m.state.Passes++
		if linalg.Norm(m.misfits) < (1-t/10)*before {
			m.state.Iterations++
			m.accept()
			return nil
		}
		t /= 2
	}
	return &loop.Stop{Status: loop.PrecisionLimit}
}

// moveWeights sets w to the iterate's times exp(t·step), and returns Σw. For a small ρ, g is far more
// sensitive to that sum than to any one weight, so a common factor keeps log Σw linear in t.
func (m *leveling) moveWeights(t float64) float64 {
	var before, after, slope float64
	for i, root := range m.state.Factors[problem.Right].Data {
		m.roots[i] = root * math.Exp(t*m.step.Data[i]/2)
		before += root * root
		after += m.roots[i] * m.roots[i]
		slope += root * root * m.step.Data[i]
	}
	sum := before * math.Exp(t*slope/before)
	linalg.Scale(dense.FromSlice(1, len(m.roots), m.roots), math.Sqrt(sum/after))
	return sum
}

// try measures g at the share t of the step. It is infinite where rounding leaves I + B indefinite.
func (m *leveling) try(t float64) {
	n := float64(m.table.Dim())
	m.floor = n / (n + m.moveWeights(t))
	err := m.findLeverages()
	if err != nil {
		clear(m.leverages)
	}
	level := m.odds() * m.floor
	for i, h := range m.leverages {
		m.misfits.Data[i] = math.Log(max(h, 0) / level)
	}
}

// accept makes the point last tried the iterate. A leverage near 1 hardly responds to its weight, so a small g_i
// can hide a large error. The running residual is therefore that error, the largest |g_i|/(1 − h_i).
func (m *leveling) accept() {
	const unknown = 1 / precise.Epsilon
	m.state.Factors[problem.Left].Data[0] = m.floor
	copy(m.state.Factors[problem.Right].Data, m.roots)
	var worst float64
	for i, g := range m.misfits.Data {
		worst = max(worst, math.Abs(g/m.inverse.At(i, i)))
	}
	m.state.Running = unknown
	if worst < unknown {
		m.state.Running = worst
	}
}

// findLeverages sets inverse, and the diagonal of H as that of (I + B)⁻¹·B, which keeps the digits of a small leverage.
func (m *leveling) findLeverages() error {
	k := len(m.roots)
	size := m.cosines.Rows
	factor := m.square.View(0, 0, size, size)
	for i := range size {
		m.setRowOfB(factor.Row(i), i)
	}
	addToDiagonal(factor, 1)
	err := m.linalg.Cholesky(m.inverse, factor)
	if err != nil {
		return err
	}
	err = m.linalg.InvertLower(factor, m.inverse)
	if err != nil {
		return err
	}
	m.linalg.Gram(m.inverse, linalg.Lower(factor).T())
	row := factor.View(0, 0, 1, size)
	for i := range k {
		m.setRowOfB(row.Row(0), i)
		m.leverages[i] = linalg.Dot(row, m.inverse.View(i, 0, 1, size))
	}
	return nil
}

func (m *leveling) setRowOfB(dst []float64, i int) {
	k := len(m.roots)
	cosines := m.cosines.Row(i)
	own := m.roots[i%k]
	for first := 0; first < len(dst); first += k {
		for j, root := range m.roots {
			dst[first+j] = own * cosines[first+j] * root
		}
	}
}

// findStep solves (D − H∘H)·[x y] = [D·g h]. Sherman and Morrison's formula then gives the step
//
//	−x + y·wᵀx/(n/a + wᵀy).
func (m *leveling) findStep() error {
	k := len(m.roots)
	curvature := m.square.View(0, 0, k, k)
	for i, h := range m.leverages {
		row, inverse := curvature.Row(i), m.inverse.Row(i)
		clear(row)
		for first := 0; first < len(inverse); first += k { // the real parts, then any imaginary ones
			for j, v := range inverse[first:][:i] {
				row[j] -= v * v
			}
		}
		row[i] = h * inverse[i]
		m.sides.Set(i, 0, h*m.misfits.Data[i])
		m.sides.Set(i, 1, h)
	}
	err := m.linalg.Cholesky(curvature, curvature)
	if err != nil {
		return err
	}
	err = m.linalg.SolveCholesky(m.sides, curvature)
	if err != nil {
		return err
	}
	var alongX, alongY float64
	for i, root := range m.roots {
		alongX += root * root * m.sides.At(i, 0)
		alongY += root * root * m.sides.At(i, 1)
	}
	share := alongX / (float64(m.table.Dim())/m.floor + alongY)
	for i := range k {
		m.step.Data[i] = share*m.sides.At(i, 1) - m.sides.At(i, 0)
	}
	return nil
}
