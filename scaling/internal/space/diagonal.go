package space

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// diagonal is the [problem.Space] of diagonal factors. It serves a side on
// which every Gram sum is diagonal. There both kinds of Root are the same.
type diagonal struct {
	entrywise
	targets []float64
}

// NewDiagonal returns the space whose target has these positive entries, which sum to 1.
func NewDiagonal(targets []float64, memory *arena.Arena) problem.Space {
	return arena.Put(memory, diagonal{entrywise{len(targets), memory}, targets})
}

func (s *diagonal) Deviation(gram dense.Matrix) float64 {
	squares, _ := kernel.Preferred().SampleMisfit(gram.Data, s.targets)
	return math.Sqrt(squares)
}

// RelativeError returns the largest |gram/T − 1|.
func (s *diagonal) RelativeError(gram dense.Matrix) float64 {
	_, worst := kernel.Preferred().SampleMisfit(gram.Data, s.targets)
	return worst
}

func (s *diagonal) Whiten(dst *problem.Factor, gram dense.Matrix, _ problem.Root) error {
	kernel.Preferred().SampleRoots(dst.Data, s.targets, gram.Data)
	least, _, sum := kernel.Preferred().Survey(dst.Data)
	if least > 0 && sum <= math.MaxFloat64 {
		return nil
	}
	return firstUnusable(dst.Data, gram.Data)
}

func (s *diagonal) WhitenSafely(dst *problem.Factor, gram dense.Matrix, _ func(dense.Matrix) error) error {
	return s.Whiten(dst, gram, problem.Cholesky)
}

func (s *diagonal) WhitenPower(dst *problem.Factor, gram dense.Matrix, root problem.Root, omega float64) error {
	err := s.Whiten(dst, gram, root)
	raiseEach(dst.Data, omega)
	return err
}

func (s *diagonal) Inner(a, b dense.Matrix) (sum float64) {
	for i, t := range s.targets {
		sum += t * a.Data[i] * b.Data[i]
	}
	return sum
}

func (s *diagonal) Relative(z dense.Matrix) {
	for i, t := range s.targets {
		z.Data[i] /= t
	}
}

func (s *diagonal) LogDet(f *problem.Factor) float64 {
	var sum precise.Double // a million terms would otherwise hide the small changes that a line search tests
	for i, v := range f.Data {
		sum.AddProduct(s.targets[i], math.Log(v))
	}
	return sum.Value()
}
