package tyler

import (
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/indices"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// centerSearch is the state of a centre that moves. The working copy holds v_i = s_i·L·(x_i − μ),
// and distances are in the first row's units to keep them in range.
type centerSearch struct {
	// What the working copy showed last.
	reciprocals []float64    // 1/‖v_i‖
	direction   dense.Matrix // Σ_i v_i/‖v_i‖, as a column

	// What the last move found.
	stretches []float64 // s_i
	nearness  []float64 // 1/d_i = s_i/‖v_i‖
	grain     float64   // what the last bit of the centre can change the mean direction by

	// travel sums the moves since the working copy was loaded, each as a share of the nearest row's distance.
	travel float64

	sorted      []float64    // scratch space for hasCollapsed
	rowUnits    []float64    // s_i/r_i
	step, shift dense.Matrix // a move δ and L·δ, as columns

	sums dense.Matrix // scratch space for trueImbalance: the sum of the directions, above its whitened form
}

// freeCenter makes the centre an unknown.
func (p *equation) freeCenter() {
	k, n := len(p.Rows), p.X.Cols
	memory := p.Memory()
	p.IsCenterFree = true
	p.centerSearch = centerSearch{
		reciprocals: memory.Floats(k),
		direction:   memory.Matrix(n, 1),
		stretches:   memory.Floats(k),
		nearness:    memory.Floats(k),
		rowUnits:    memory.Floats(k),
		step:        memory.Matrix(n, 1),
		shift:       memory.Matrix(n, 1),
	}
	for i, exponent := range p.RowExponents {
		p.rowUnits[i] = vectors.Ldexp(1, exponent-p.RowExponents[0])
	}
}

// sumDirections takes the squared lengths of the working copy's vectors, and measures its imbalance.
func (p *equation) sumDirections(squares []float64) {
	p.invertLengths(squares)
	p.SumWork(p.direction.Data, p.reciprocals)
	p.imbalance = linalg.Norm(p.direction) / float64(len(p.Rows))
}

// invertLengths sets the reciprocals, with 0 for a zero vector. It trusts the squared lengths if they are in range.
func (p *equation) invertLengths(squares []float64) {
	least, _, sum := kernel.Preferred().Survey(squares)
	if least > 0x1p-900 && sum <= math.MaxFloat64 {
		kernel.Preferred().SampleRootsOver(p.reciprocals, squares, 1)
		return
	}
	clear(p.reciprocals)
	p.OverWork(func(v dense.Matrix, first int) {
		for i := range v.Cols {
			length := linalg.Norm(v.View(0, i, v.Rows, 1))
			if length > 0 {
				p.reciprocals[first+i] = 1 / length
			}
		}
	})
}

// trueImbalance returns the norm of the mean whitened direction from the centre,
// computed from the input with the factor and lengths of the last Evaluate.
func (p *equation) trueImbalance() float64 {
	n := p.X.Cols
	if p.sums.Rows == 0 {
		p.sums = p.Memory().Matrix(2, n)
	}
	sum, whitened := p.sums.View(0, 0, 1, n), p.sums.View(1, 0, 1, n)
	p.SumRowsOver(sum.Row(0), p.lengths)
	p.Linalg.Mul(whitened, linalg.General(sum), p.factor.Operand().T())
	return linalg.Norm(whitened) / float64(len(p.Rows))
}

// collapseError says that the centre is running into a row, where its direction is undefined.
type collapseError struct {
	row    int
	labels indices.Labels
}

func (e *collapseError) Error() string {
	return fmt.Sprintf("the joint centre falls on %s, where its equations have no solution", e.labels.Rows(e.row))
}

// moveCenter takes one of Weiszfeld's steps toward the spatial median of the whitened rows:
//
//	L·δ = (Σ_i v_i/‖v_i‖) / Σ_i 1/d_i.
//
// It brings the working copy up to date, and sets squares to its squared lengths.
func (p *equation) moveCenter(factors []*problem.Factor, squares []float64) error {
	l := factors[problem.Left]
	kernel.Preferred().ScaleSamples(p.stretches, factors[problem.Right].Data, p.rowUnits)
	kernel.Preferred().ScaleSamples(p.nearness, p.stretches, p.reciprocals)
	farthest, nearest, total := kernel.Preferred().Survey(p.nearness)
	lastBit := p.lastBit(l)
	if p.hasCollapsed(farthest, nearest, lastBit) {
		return &collapseError{p.Rows[slices.Index(p.nearness, nearest)], p.Labels}
	}
	p.grain = lastBit * total / float64(len(p.Rows))

	p.step.CopyFrom(p.direction)
	linalg.Scale(p.step, 1/total)
	err := p.Linalg.Solve(p.step, l.Operand())
	if err != nil {
		return err
	}
	p.takeStep()
	p.Linalg.Mul(p.shift, l.Operand(), linalg.General(p.step))

	// Shifting a vector in place cancels no digits until the moves add up to a good part of its length.
	p.travel += linalg.Norm(p.shift) * nearest
	if p.travel <= 0.5 {
		p.ShiftWork(squares, p.stretches, p.shift.Data)
		return nil
	}
	for i := range p.X.Rows {
		if slices.Equal(p.X.Row(i), p.Point) {
			return &collapseError{i, p.Labels}
		}
	}
	p.travel = 0
	p.Reload(factors)
	p.Problem.Gram(dense.FromSlice(1, len(squares), squares), problem.Right)
	return nil
}

// lastBit returns the distance that the centre's rounding error can span.
func (p *equation) lastBit(l *problem.Factor) float64 {
	var sum float64
	for j, c := range p.Point {
		entry := math.Ldexp(c, p.RowExponents[0]+p.ColExponents[j])
		sum += precise.Epsilon * math.Abs(entry) * linalg.Norm(l.View(0, j, l.Rows, 1))
	}
	return sum
}

// hasCollapsed takes the least and the greatest nearness. It reports that the nearest
// row is within rounding of the centre, or far nearer than a quarter of the rows are.
func (p *equation) hasCollapsed(farthest, nearest, lastBit float64) bool {
	const collapsed = 1e-7
	if 1/nearest <= 4*lastBit {
		return true
	}
	if farthest > collapsed*nearest { // which spares the sort
		return false
	}
	if p.sorted == nil {
		p.sorted = p.Memory().Floats(len(p.nearness))
	}
	sorted := p.sorted
	copy(sorted, p.nearness)
	slices.Sort(sorted)
	return sorted[(len(sorted)-1)/4] <= collapsed*nearest
}

// takeStep adds the step to the centre, and leaves in it what rounding has made of it.
func (p *equation) takeStep() {
	for j, old := range p.Point {
		exponent := p.RowExponents[0] + p.ColExponents[j]
		p.Point[j] += math.Ldexp(p.step.Data[j], -exponent)
		p.step.Data[j] = math.Ldexp(p.Point[j]-old, exponent)
	}
}
