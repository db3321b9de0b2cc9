package space

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// uniform is [diagonal] for the target I/d, which it need not store or read.
type uniform struct {
	entrywise
	target float64
}

// NewUniformDiagonal returns the space of diagonal factors whose target is I/d.
func NewUniformDiagonal(d int, memory *arena.Arena) problem.Space {
	return arena.Put(memory, uniform{entrywise{d, memory}, 1 / float64(d)})
}

func (s *uniform) Deviation(gram dense.Matrix) float64 {
	squares, _ := kernel.Preferred().SampleScatter(gram.Data, s.target)
	return math.Sqrt(squares)
}

// RelativeError returns the largest |d·gram − 1|.
func (s *uniform) RelativeError(gram dense.Matrix) float64 {
	_, farthest := kernel.Preferred().SampleScatter(gram.Data, s.target)
	return farthest / s.target
}

func (s *uniform) Whiten(dst *problem.Factor, gram dense.Matrix, _ problem.Root) error {
	areUsable := kernel.Preferred().SampleRootsOver(dst.Data, gram.Data, s.target)
	if areUsable {
		return nil
	}
	return firstUnusable(dst.Data, gram.Data)
}

func (s *uniform) WhitenSafely(dst *problem.Factor, gram dense.Matrix, _ func(dense.Matrix) error) error {
	return s.Whiten(dst, gram, problem.Cholesky)
}

func (s *uniform) WhitenPower(dst *problem.Factor, gram dense.Matrix, root problem.Root, omega float64) error {
	err := s.Whiten(dst, gram, root)
	raiseEach(dst.Data, omega)
	return err
}

func (s *uniform) Inner(a, b dense.Matrix) float64 {
	return s.target * kernel.Preferred().Dot(a.Data[:s.dim], b.Data)
}

func (s *uniform) Relative(z dense.Matrix) {
	kernel.Preferred().Scale(z.Data[:s.dim], z.Data, float64(s.dim))
}

func (s *uniform) LogDet(f *problem.Factor) float64 {
	var sum precise.Double // as in [diagonal.LogDet]
	for _, v := range f.Data {
		sum.AddProduct(s.target, math.Log(v))
	}
	return sum.Value()
}
