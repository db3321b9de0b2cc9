package space

import (
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// BlockDiagonal is the [problem.Space] of block-diagonal factors, stored in batches. It serves a side on which
// every Gram sum has those blocks. What each sweep needs runs along the batches, and the rest goes block by block.
type BlockDiagonal struct {
	batches []Batch
	linalg  *linalg.Workspace
	scratch dense.Matrix
	singles map[int]*single // by size
}

// single is the space of one block with the target I, and room for its operands.
type single struct {
	problem.Space
	factor *problem.Factor
	x, y   dense.Matrix
}

// NewBlockDiagonal takes batches that follow one another. The trace of the target is 1.
func NewBlockDiagonal(batches []Batch, w *linalg.Workspace) *BlockDiagonal {
	s := &BlockDiagonal{batches: batches, linalg: w, singles: map[int]*single{}}
	s.scratch = s.New()
	for _, b := range batches {
		if s.singles[b.Size] == nil {
			one := NewOver(embed.Real, b.Size, 1, w)
			s.singles[b.Size] = &single{one, one.Identity(), one.New(), one.New()}
		}
	}
	return s
}

// eachBlock calls do for the blocks in turn, until it fails.
func (s *BlockDiagonal) eachBlock(do func(one *single, b *Batch, block int) error) error {
	for at := range s.batches {
		b := &s.batches[at]
		one := s.singles[b.Size]
		for block := range b.Count {
			err := do(one, b, block)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// eachDiagonal calls do with where each diagonal entry of each batch's blocks is stored, and with their targets.
func (s *BlockDiagonal) eachDiagonal(do func(at int, targets []float64)) {
	for _, b := range s.batches {
		for i := range b.Size {
			do(b.At+i*(b.Size+1)*b.Count, b.Targets)
		}
	}
}

func (s *BlockDiagonal) mul(dst dense.Matrix, x, y blockOperand) {
	for _, b := range s.batches {
		b.mul(s.linalg, dst.Data, x, y)
	}
}

// mulSymmetric sets dst to the symmetric part of x·y.
func (s *BlockDiagonal) mulSymmetric(dst dense.Matrix, x, y blockOperand) {
	s.mul(dst, x, y)
	for _, b := range s.batches {
		b.symmetrize(dst.Data)
	}
}

// New implements [problem.Space].
func (s *BlockDiagonal) New() dense.Matrix { return dense.New(1, s.batches[len(s.batches)-1].End()) }

// Identity implements [problem.Space].
func (s *BlockDiagonal) Identity() *problem.Factor {
	f := &problem.Factor{Matrix: s.New(), IsLower: true}
	s.addToDiagonal(f.Matrix, 1)
	return f
}

func (s *BlockDiagonal) addToDiagonal(a dense.Matrix, v float64) {
	s.eachDiagonal(func(at int, targets []float64) {
		for block := range targets {
			a.Data[at+block] += v
		}
	})
}

// Start implements [problem.Space].
func (s *BlockDiagonal) Start() dense.Matrix { return dense.Matrix{} }

// Deviation implements [problem.Space].
func (s *BlockDiagonal) Deviation(gram dense.Matrix) float64 {
	s.scratch.CopyFrom(gram)
	s.eachDiagonal(func(at int, targets []float64) {
		for block, target := range targets {
			s.scratch.Data[at+block] -= target
		}
	})
	return linalg.Norm(s.scratch)
}

// RelativeError returns the largest entry of T⁻¹·gram − I.
func (s *BlockDiagonal) RelativeError(gram dense.Matrix) float64 {
	s.scratch.CopyFrom(gram)
	s.Relative(s.scratch)
	s.addToDiagonal(s.scratch, -1)
	return linalg.MaxAbs(s.scratch)
}

// Whiten implements [problem.Space].
func (s *BlockDiagonal) Whiten(dst *problem.Factor, gram dense.Matrix, root problem.Root) error {
	return s.WhitenPower(dst, gram, root, 1)
}

// WhitenPower implements [problem.Space].
func (s *BlockDiagonal) WhitenPower(dst *problem.Factor, gram dense.Matrix, root problem.Root, omega float64) error {
	dst.IsLower = root == problem.Cholesky
	isPlain := dst.IsLower && omega == 1
	return s.eachBlock(func(one *single, b *Batch, block int) error {
		if isPlain && !b.IsLarge() && b.whiten(dst.Data, gram.Data, block, 0) {
			return nil
		}
		b.Get(one.x, gram.Data, block)
		linalg.Scale(one.x, 1/b.Targets[block])
		err := one.WhitenPower(one.factor, one.x, root, omega)
		b.put(dst.Data, block, one.factor.Matrix)
		return err
	})
}

// WhitenSafely is Whiten, since one fold cannot serve many blocks. See [BlockDiagonal.WhitenEachSafely].
func (s *BlockDiagonal) WhitenSafely(dst *problem.Factor, gram dense.Matrix, _ func(dense.Matrix) error) error {
	return s.Whiten(dst, gram, problem.Cholesky)
}

// WhitenEachSafely is [problem.Calculus.WhitenSafely] with a fold for each block. index counts through all batches.
func (s *BlockDiagonal) WhitenEachSafely(
	dst *problem.Factor, gram dense.Matrix, foldData func(c dense.Matrix, index int) error,
) error {
	const trustedShare = 1e-3 // three such pivots leave a condition number near 1e9
	dst.IsLower = true
	index := -1
	fold := func(c dense.Matrix) error { return foldData(c, index) }
	return s.eachBlock(func(one *single, b *Batch, block int) error {
		index++
		if !b.IsLarge() && b.whiten(dst.Data, gram.Data, block, trustedShare) {
			return nil
		}
		b.Get(one.x, gram.Data, block)
		err := one.WhitenSafely(one.factor, one.x, fold)
		linalg.Scale(one.factor.Matrix, math.Sqrt(b.Targets[block]))
		b.put(dst.Data, block, one.factor.Matrix)
		return err
	})
}

// Accumulate implements [problem.Space].
func (s *BlockDiagonal) Accumulate(f, step *problem.Factor) {
	s.mul(s.scratch, plain(step.Matrix), plain(f.Matrix))
	f.CopyFrom(s.scratch)
	f.IsLower = f.IsLower && step.IsLower
}

// Square implements [problem.Space].
func (s *BlockDiagonal) Square(dst dense.Matrix, f *problem.Factor) {
	s.mulSymmetric(dst, transposed(f.Matrix), plain(f.Matrix))
}

// Unsquare implements [problem.Space].
func (s *BlockDiagonal) Unsquare(dst *problem.Factor, x dense.Matrix, root problem.Root) error {
	dst.IsLower = root == problem.Cholesky
	return s.eachBlock(func(one *single, b *Batch, block int) error {
		b.Get(one.x, x.Data, block)
		err := one.Unsquare(one.factor, one.x, root)
		b.put(dst.Data, block, one.factor.Matrix)
		return err
	})
}

// Transform implements [problem.Space].
func (s *BlockDiagonal) Transform(gram dense.Matrix, f *problem.Factor) {
	s.mul(s.scratch, plain(f.Matrix), plain(gram))
	s.mulSymmetric(gram, plain(s.scratch), transposed(f.Matrix))
}

// Geodesic implements [problem.Space].
func (s *BlockDiagonal) Geodesic(x, y dense.Matrix, omega float64) error {
	return s.eachBlock(func(one *single, b *Batch, block int) error {
		b.Get(one.x, x.Data, block)
		b.Get(one.y, y.Data, block)
		err := one.Geodesic(one.x, one.y, omega)
		b.put(x.Data, block, one.x)
		return err
	})
}

// Inner implements [problem.Calculus].
func (s *BlockDiagonal) Inner(x, y dense.Matrix) (sum float64) {
	for _, b := range s.batches {
		for at := b.At; at < b.End(); at += b.Count {
			for block, target := range b.Targets {
				sum += target * x.Data[at+block] * y.Data[at+block]
			}
		}
	}
	return sum
}

// Relative implements [problem.Calculus].
func (s *BlockDiagonal) Relative(z dense.Matrix) {
	for _, b := range s.batches {
		for at := b.At; at < b.End(); at += b.Count {
			for block, target := range b.Targets {
				z.Data[at+block] /= target
			}
		}
	}
}

// Jordan implements [problem.Calculus].
func (s *BlockDiagonal) Jordan(dst, x, y dense.Matrix) { s.mulSymmetric(dst, plain(x), plain(y)) }

// Bound implements [problem.Calculus].
func (s *BlockDiagonal) Bound(z dense.Matrix) (bound float64) {
	_ = s.eachBlock(func(one *single, b *Batch, block int) error {
		b.Get(one.x, z.Data, block)
		bound = max(bound, one.Bound(one.x))
		return nil
	})
	return bound
}

// Exp implements [problem.Calculus].
func (s *BlockDiagonal) Exp(dst, z dense.Matrix, t float64) {
	_ = s.eachBlock(func(one *single, b *Batch, block int) error {
		b.Get(one.x, z.Data, block)
		one.Exp(one.y, one.x, t)
		b.put(dst.Data, block, one.y)
		return nil
	})
}

// LogDet implements [problem.Calculus].
func (s *BlockDiagonal) LogDet(f *problem.Factor) float64 {
	var sum precise.Double // as in a diagonal space
	s.eachDiagonal(func(at int, targets []float64) {
		for block, target := range targets {
			sum.AddProduct(target, math.Log(f.Data[at+block]))
		}
	})
	return sum.Value()
}

// LeastDiagonal implements [problem.Calculus].
func (s *BlockDiagonal) LeastDiagonal(f *problem.Factor) float64 {
	least := math.Inf(1)
	s.eachDiagonal(func(at int, targets []float64) {
		least = min(least, slices.Min(f.Data[at:][:len(targets)]))
	})
	return least
}
