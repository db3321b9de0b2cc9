package space

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// diagonal is the [problem.Space] of diagonal factors, each stored as one row. It serves
// a side on which every Gram sum is diagonal. There both kinds of Root are the same.
type diagonal struct {
	targets []float64
	memory  *arena.Arena
}

// NewDiagonal returns the space whose target has these positive entries, which sum to 1.
func NewDiagonal(targets []float64, memory *arena.Arena) problem.Space {
	return arena.Put(memory, diagonal{targets, memory})
}

// NewUniformDiagonal returns the space whose target is I/d.
func NewUniformDiagonal(d int, memory *arena.Arena) problem.Space {
	return NewDiagonal(memory.Repeat(1/float64(d), d), memory)
}

func (s *diagonal) New() dense.Matrix { return s.memory.Matrix(1, len(s.targets)) }

func (s *diagonal) Identity() *problem.Factor {
	ones := s.memory.Repeat(1, len(s.targets))
	return arena.Put(s.memory, problem.Factor{Matrix: dense.FromSlice(1, len(ones), ones)})
}

func (s *diagonal) Start() dense.Matrix { return dense.Matrix{} }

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
	for i, v := range dst.Data {
		if isUsable := v > 0 && v <= math.MaxFloat64; !isUsable {
			return &linalg.PivotError{Index: i, Value: gram.Data[i]}
		}
	}
	return nil
}

func (s *diagonal) WhitenSafely(dst *problem.Factor, gram dense.Matrix, _ func(dense.Matrix) error) error {
	return s.Whiten(dst, gram, problem.Cholesky)
}

func (s *diagonal) WhitenPower(dst *problem.Factor, gram dense.Matrix, root problem.Root, omega float64) error {
	if err := s.Whiten(dst, gram, root); err != nil {
		return err
	}
	for i, v := range dst.Data {
		dst.Data[i] = math.Pow(v, omega)
	}
	return nil
}

func (s *diagonal) Accumulate(f, step *problem.Factor) { s.Jordan(f.Matrix, f.Matrix, step.Matrix) }

func (s *diagonal) Square(dst dense.Matrix, f *problem.Factor) { s.Jordan(dst, f.Matrix, f.Matrix) }

func (s *diagonal) Unsquare(dst *problem.Factor, x dense.Matrix, _ problem.Root) error {
	for i, v := range x.Data {
		if isPositive := v > 0; !isPositive {
			return &linalg.PivotError{Index: i, Value: v}
		}
		dst.Data[i] = math.Sqrt(v)
	}
	return nil
}

func (s *diagonal) Transform(gram dense.Matrix, f *problem.Factor) {
	s.Jordan(gram, f.Matrix, gram)
	s.Jordan(gram, gram, f.Matrix)
}

func (s *diagonal) Geodesic(x, y dense.Matrix, omega float64) error {
	for i, v := range y.Data {
		x.Data[i] *= math.Pow(v/x.Data[i], omega)
	}
	return nil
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

// Jordan allows dst to be a or b.
func (s *diagonal) Jordan(dst, a, b dense.Matrix) {
	kernel.Preferred().ScaleSamples(dst.Data[:len(a.Data)], a.Data, b.Data)
}

func (s *diagonal) Bound(z dense.Matrix) float64 { return linalg.MaxAbs(z) }

func (s *diagonal) Exp(dst, z dense.Matrix, t float64) {
	for i, v := range z.Data {
		dst.Data[i] = math.Exp(t * v)
	}
}

func (s *diagonal) LogDet(f *problem.Factor) float64 {
	var sum precise.Double // a million terms would otherwise hide the small changes that a line search tests
	for i, v := range f.Data {
		sum.AddProduct(s.targets[i], math.Log(v))
	}
	return sum.Value()
}

func (s *diagonal) LeastDiagonal(f *problem.Factor) float64 {
	least, _, _ := kernel.Preferred().Survey(f.Data)
	return least
}
