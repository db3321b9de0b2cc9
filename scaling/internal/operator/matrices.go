package operator

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
)

// Matrices is the general [Problem]: k dense matrices of shape m x n. It keeps
// them as a run of cache-sized stacks, so that each operation is one or two
// products on an unfolding of each stack.
type Matrices struct {
	input  []dense.Matrix
	units  *Units
	scales []float64
	m, n   int
	spaces [2]*Full
	chunks *Chunks
	work   [][]float64 // Ā, a stack a chunk
	fresh  [][]float64 // L·A·Rᵀ, from the last Evaluate
	linalg *linalg.Workspace

	squares dense.Matrix // Σ A_i[a, b]²

	// Search judges the input. A caller that has more exact matrices of the same span may replace it.
	Search          *Search
	columnExponents []int // of the working copy, against the search's input
	divergence      Divergence

	// Tasks live here so that running one allocates nothing.
	summing    summing
	mapping    mapping
	absorbing  absorbing
	evaluating evaluating
}

// NewMatrices poses the problem for the input as it is in the given units. The
// input must be finite, nonempty and of one shape. It is read, never changed.
func NewMatrices(input []dense.Matrix, units *Units, w *linalg.Workspace) *Matrices {
	m, n := input[0].Rows, input[0].Cols
	p := &Matrices{input: input, units: units, scales: units.scales(), m: m, n: n, linalg: w, spaces: [2]*Full{NewFull(m, w), NewFull(n, w)}}
	p.Search, p.columnExponents = NewSearch(input, w), units.Exponents[Right]
	p.chunks = NewChunks(len(input), m*n, max(m, n), w)
	p.work = p.chunks.NewStorage()
	p.squares = dense.New(m, n)
	for chunk, data := range p.work {
		s := p.stack(chunk, data)
		p.load(s, chunk)
		addSquares(p.squares, s)
	}
	return p
}

func (p *Matrices) stack(chunk int, data []float64) dense.Stack {
	first, end := p.chunks.Items(chunk)
	return dense.StackFromSlice(end-first, p.m, p.n, data[:(end-first)*p.m*p.n])
}

func (p *Matrices) load(dst dense.Stack, chunk int) {
	first, end := p.chunks.Items(chunk)
	p.units.load(dst, p.input[first:end], p.scales)
}

// unfold returns the matrix U with UUᵀ equal to the side's Gram sum.
func unfold(s dense.Stack, side Side) linalg.Operand {
	if side == Left {
		return linalg.General(s.Wide())
	}
	return linalg.General(s.Tall()).T()
}

// apply sets each matrix of dst to f·A (Left) or A·fᵀ (Right).
func apply(w *linalg.Workspace, dst, src dense.Stack, side Side, f linalg.Operand) {
	if side == Left {
		w.Mul(dst.Wide(), f, linalg.General(src.Wide()))
	} else {
		w.Mul(dst.Tall(), linalg.General(src.Tall()), f.T())
	}
}

func addGram(w *linalg.Workspace, sum dense.Matrix, keep float64, s dense.Stack, side Side) {
	u := unfold(s, side)
	w.MulLower(sum, u, u.T(), keep)
}

// Space implements [Problem].
func (p *Matrices) Space(side Side) Space { return p.spaces[side] }

// Residual implements [Problem] with the grad norm.
func (p *Matrices) Residual(grams [2]dense.Matrix) float64 { return GradNorm(p, grams) }

// RelativeResidual returns the larger relative error of the two Gram sums.
func (p *Matrices) RelativeResidual(grams [2]dense.Matrix) float64 {
	return max(p.spaces[Left].RelativeError(grams[Left]), p.spaces[Right].RelativeError(grams[Right]))
}

// Gram implements [Problem].
func (p *Matrices) Gram(dst dense.Matrix, side Side) { p.gramOf(p.work, dst, side) }

func (p *Matrices) gramOf(storage [][]float64, dst dense.Matrix, side Side) {
	p.summing = summing{p, storage, side}
	p.chunks.Sum(dst, &p.summing)
}

type summing struct {
	*Matrices
	storage [][]float64
	side    Side
}

func (t *summing) Do(chunk int, w *Worker, sum dense.Matrix, keep float64) {
	addGram(w.Workspace, sum, keep, t.stack(chunk, t.storage[chunk]), t.side)
}

// Map implements [Problem].
func (p *Matrices) Map(dst dense.Matrix, side Side, z dense.Matrix) {
	p.mapping = mapping{p, side, z}
	p.chunks.Sum(dst, &p.mapping)
}

type mapping struct {
	*Matrices
	side Side
	z    dense.Matrix
}

func (t *mapping) Do(chunk int, w *Worker, sum dense.Matrix, keep float64) {
	a, weighted := t.stack(chunk, t.work[chunk]), t.stack(chunk, w.Spare)
	z := linalg.General(t.z)
	if t.side == Left {
		z = z.T() // the same matrix, and apply then needs no transposed copy
	}
	apply(w.Workspace, weighted, a, t.side.Other(), z)
	w.MulLower(sum, unfold(weighted, t.side), unfold(a, t.side).T(), keep)
}

// Absorb implements [Problem].
func (p *Matrices) Absorb(side Side, f *Factor, otherGram dense.Matrix) {
	p.absorbing = absorbing{p, side, f.Operand()}
	p.chunks.Sum(otherGram, &p.absorbing)
}

type absorbing struct {
	*Matrices
	side Side
	f    linalg.Operand
}

// Do spells out apply and addGram, since for the smallest matrices passing stacks
// around takes a tenth of a sweep.
func (t *absorbing) Do(chunk int, w *Worker, sum dense.Matrix, keep float64) {
	first, end := t.chunks.Items(chunk)
	m, n, k, from, to := t.m, t.n, end-first, t.work[chunk], w.Spare
	if t.side == Left {
		w.Mul(reshape(to, m, k*n), t.f, linalg.General(reshape(from, m, k*n)))
		tall := linalg.General(reshape(to, m*k, n))
		w.MulLower(sum, tall.T(), tall, keep)
	} else {
		w.Mul(reshape(to, m*k, n), linalg.General(reshape(from, m*k, n)), t.f.T())
		wide := linalg.General(reshape(to, m, k*n))
		w.MulLower(sum, wide, wide.T(), keep)
	}
	t.work[chunk], w.Spare = to, from
}

func reshape(data []float64, rows, cols int) dense.Matrix {
	return dense.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data}
}

// WhitenSafely implements [Problem].
func (p *Matrices) WhitenSafely(dst *Factor, side Side, gram dense.Matrix) error {
	return p.spaces[side].WhitenSafely(dst, gram, func(c dense.Matrix) (err error) {
		for chunk := 0; chunk < len(p.work) && err == nil; chunk++ {
			err = p.linalg.QRUpdate(c, unfold(p.stack(chunk, p.work[chunk]), side))
		}
		return err
	})
}

// Evaluate implements [Problem].
func (p *Matrices) Evaluate(grams [2]dense.Matrix, factors [2]*Factor, precise bool) {
	if p.fresh == nil {
		p.fresh = p.chunks.NewStorage()
	}
	for side, f := range factors {
		p.units.Round(Side(side), f.Matrix)
	}
	p.evaluating = evaluating{p, factors, precise}
	p.chunks.Sum(grams[Left], &p.evaluating)
	p.gramOf(p.fresh, grams[Right], Right)
}

type evaluating struct {
	*Matrices
	factors [2]*Factor
	precise bool
}

func (t *evaluating) Do(chunk int, w *Worker, sum dense.Matrix, keep float64) {
	a, half := t.stack(chunk, t.fresh[chunk]), t.stack(chunk, w.Spare)
	t.load(a, chunk)
	if t.precise {
		for i := range a.Len() {
			transformPrecisely(a.Matrix(i), t.factors[Left].Matrix, t.factors[Right].Matrix)
		}
	} else {
		apply(w.Workspace, half, a, Left, t.factors[Left].Operand())
		apply(w.Workspace, a, half, Right, t.factors[Right].Operand())
	}
	addGram(w.Workspace, sum, keep, a, Left)
}

// Reload implements [Problem].
func (p *Matrices) Reload([2]*Factor) {
	for chunk, data := range p.fresh {
		copy(p.work[chunk], data)
	}
}

// Working returns views of Ā_1..Ā_k, good until the next operation.
func (p *Matrices) Working() []dense.Matrix { return p.views(p.work) }

// Evaluated returns views of each L·A·Rᵀ that the last Evaluate computed.
func (p *Matrices) Evaluated() []dense.Matrix { return p.views(p.fresh) }

func (p *Matrices) views(storage [][]float64) []dense.Matrix {
	views := make([]dense.Matrix, 0, len(p.input))
	for chunk, data := range storage {
		first, end := p.chunks.Items(chunk)
		stride := (end - first) * p.n
		for at := 0; at < stride; at += p.n {
			views = append(views, dense.Matrix{Rows: p.m, Cols: p.n, Stride: stride, Data: data[at : at+(p.m-1)*stride+p.n]})
		}
	}
	return views
}
