// Package tensor poses k tensors of shape n₁ x … x n_d as a problem with a side for each
// axis. It keeps up to three copies of them, and only reads the input.
package tensor

import (
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
	"github.com/opscale/opscale/scaling/internal/units"
	"github.com/opscale/opscale/scaling/internal/witness"
)

// Problem is the [problem.Problem] of a tensor whose first axis counts the k and is not scaled.
type Problem struct {
	// Units has the exponents of each axis.
	Units [][]int
	// Factors are those that Evaluate saw last.
	Factors []*problem.Factor
	// Witness is behind the last proof that there is no solution, and is one for the pair of Axes.
	Witness witness.Block
	Axes    [2]int
	// Exact is the tensor that a witness is for. A caller that has a more exact one with the same span may replace it.
	Exact dense.Tensor

	input   dense.Tensor
	targets [][]float64
	spaces  []problem.Space
	axes    []axis
	linalg  *linalg.Workspace

	work, fresh, spare []float64 // the last two are made when first needed
	buffer             []float64
	norm, firstNoise   float64
}

// New takes a finite tensor, and the units to work in. Each axis's targets descend and sum to 1; nil means that all are uniform.
func New(input dense.Tensor, exponents [][]int, targets [][]float64, w *linalg.Workspace) *Problem {
	p := &Problem{Units: exponents, Exact: input, input: input, targets: targets, linalg: w, work: make([]float64, len(input.Data))}
	inner, room := len(input.Data)/input.Shape[0], 0
	for side, n := range input.Shape[1:] {
		if targets == nil {
			p.targets = append(p.targets, slices.Repeat([]float64{1 / float64(n)}, n))
		}
		inner /= n
		p.axes, p.spaces = append(p.axes, newAxis(n, inner, w)), append(p.spaces, space.NewSpectral(p.targets[side], w))
		room = max(room, p.axes[side].room())
	}
	p.buffer = make([]float64, min(room, len(p.work)))
	p.load(p.work)
	p.norm = linalg.Norm(dense.FromSlice(1, len(p.work), p.work))
	return p
}

func (p *Problem) load(dst []float64) {
	last := p.Units[len(p.Units)-1]
	for at, exponent := range units.Fibres(p.input.Shape, p.Units) {
		for j, v := range p.input.Data[at:][:len(last)] {
			if dst[at+j] = v; exponent+last[j] != 0 {
				dst[at+j] = math.Ldexp(v, exponent+last[j])
			}
		}
	}
}

// scratch returns a buffer as long as the input.
func (p *Problem) scratch(buffer *[]float64) []float64 {
	if *buffer == nil {
		*buffer = make([]float64, len(p.work))
	}
	return *buffer
}

// Spaces implements [problem.Problem].
func (p *Problem) Spaces() []problem.Space { return p.spaces }

// Gram implements [problem.Problem].
func (p *Problem) Gram(dst dense.Matrix, side problem.Side) { p.axes[side].cross(dst, p.work, p.work) }

// Map implements [problem.Problem], with z weighting every other axis.
func (p *Problem) Map(dst dense.Matrix, side problem.Side, z []dense.Matrix) {
	weighted := p.scratch(&p.spare)
	copy(weighted, p.work)
	for other, a := range p.axes {
		if other != int(side) {
			a.apply(weighted, &problem.Factor{Matrix: z[other]}, p.buffer)
		}
	}
	p.axes[side].cross(dst, weighted, p.work)
}

// Absorb implements [problem.Problem].
func (p *Problem) Absorb(side problem.Side, f *problem.Factor, next problem.Side, gram dense.Matrix) {
	p.axes[side].apply(p.work, f, p.buffer)
	p.Gram(gram, next)
}

// Hessian implements [problem.Problem]. The tensor T moves by W = Σ Z_j·T, less what the left factor
// takes back to keep its own condition, and each axis's image is the symmetric part of W·Tᵀ along it.
func (p *Problem) Hessian(dst, z, _, scratch []dense.Matrix) {
	moved, left := p.scratch(&p.spare), scratch[problem.Left]
	clear(moved)
	for side := 1; side < len(p.axes); side++ {
		p.axes[side].addApplied(moved, p.work, z[side])
	}
	p.axes[problem.Left].cross(left, moved, p.work)
	p.spaces[problem.Left].Relative(left)
	linalg.Scale(left, -1)
	p.axes[problem.Left].addApplied(moved, p.work, left)
	for side := 1; side < len(p.axes); side++ {
		scratch[side].SetZero()
		p.spaces[side].Jordan(dst[side], scratch[side], z[side]) // the space's own curvature, if it has any
		p.axes[side].cross(scratch[side], moved, p.work)
		linalg.AddScaled(dst[side], 1, scratch[side])
	}
}

// Preconditioner implements [problem.Problem]. In the absorbed frame none is needed.
func (p *Problem) Preconditioner(dense.Matrix) func(dst, residual dense.Matrix) { return nil }

// WhitenSafely implements [problem.Problem].
func (p *Problem) WhitenSafely(dst *problem.Factor, side problem.Side, gram dense.Matrix) error {
	return p.spaces[side].WhitenSafely(dst, gram, func(c dense.Matrix) error { return p.axes[side].fold(c, p.work) })
}

// Restore returns a factor that Evaluate saw last, for the input in its own units.
func (p *Problem) Restore(side int) dense.Matrix {
	return units.Restore(p.Units[side], p.Factors[side].Matrix)
}

// Evaluate implements [problem.Problem].
func (p *Problem) Evaluate(grams []dense.Matrix, factors []*problem.Factor, isPrecise bool) {
	p.Factors = factors
	p.load(p.scratch(&p.fresh))
	if isPrecise {
		clear(p.scratch(&p.spare))
	}
	for side, a := range p.axes {
		units.Round(p.Units[side], factors[side].Matrix)
		if isPrecise {
			a.applyPrecisely(p.fresh, p.spare, factors[side].Matrix)
		} else {
			a.apply(p.fresh, factors[side], p.buffer)
		}
	}
	for side, a := range p.axes {
		a.cross(grams[side], p.fresh, p.fresh)
	}
}

// Scaled returns what Evaluate computed last. The problem must not be used again.
func (p *Problem) Scaled() dense.Tensor {
	return dense.Tensor{Shape: slices.Clone(p.input.Shape), Data: p.fresh}
}

// Permute reorders the rows of a factor, and the scaled tensor with them: row i becomes row places[i].
func (p *Problem) Permute(side int, places []int) {
	f, permutation := p.Factors[side], dense.New(len(places), len(places))
	rows := f.Clone()
	for i, place := range places {
		permutation.Set(place, i, 1)
		copy(f.Row(place), rows.Row(i))
	}
	p.axes[side].apply(p.fresh, &problem.Factor{Matrix: permutation}, p.buffer)
}

// Reload implements [problem.Problem].
func (p *Problem) Reload([]*problem.Factor) { copy(p.work, p.fresh) }

// Residual implements [problem.Problem] with the grad norm.
func (p *Problem) Residual(grams []dense.Matrix) float64 { return space.GradNorm(p.spaces, grams) }

// Noise implements [problem.Problem] as for matrices. A bound that reads no entries will do while it is negligible.
func (p *Problem) Noise(factors []*problem.Factor) float64 {
	const negligible = 1e-13
	bound, lengths := precise.Epsilon*p.norm, make([][]float64, len(factors))
	for side, f := range factors {
		for j := range f.Cols {
			lengths[side] = append(lengths[side], linalg.Norm(f.View(0, j, f.Rows, 1)))
		}
		bound *= slices.Max(lengths[side])
	}
	if bound < negligible {
		return bound
	}
	terms := p.scratch(&p.spare)
	p.load(terms)
	for side, a := range p.axes {
		for at := 0; at < len(terms); at += a.inner {
			for i, length := at, lengths[side][at/a.inner%a.n]; i < at+a.inner; i++ {
				terms[i] *= length
			}
		}
	}
	if noise := precise.Epsilon * linalg.Norm(dense.FromSlice(1, len(terms), terms)); !math.IsNaN(noise) {
		return noise + 0x1p-400*bound // so that factors near the end of the range get a look, though nothing cancels
	}
	return math.Inf(1)
}
