package space

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// entrywise is the arithmetic of diagonal factors that no target enters. Each is stored as one row.
type entrywise struct {
	dim    int
	memory *arena.Arena
}

func (s *entrywise) New() dense.Matrix { return dense.FromSlice(1, s.dim, s.memory.Floats(s.dim)) }

func (s *entrywise) Identity() *problem.Factor {
	f := arena.New[problem.Factor](s.memory)
	f.Matrix = dense.FromSlice(1, s.dim, s.memory.Repeat(1, s.dim))
	return f
}

func (s *entrywise) Start() dense.Matrix { return dense.Matrix{} }

func (s *entrywise) Accumulate(f, step *problem.Factor) {
	kernel.Preferred().ScaleSamples(f.Data, f.Data, step.Data)
}

func (s *entrywise) Square(dst dense.Matrix, f *problem.Factor) { s.Jordan(dst, f.Matrix, f.Matrix) }

func (s *entrywise) Unsquare(dst *problem.Factor, x dense.Matrix, _ problem.Root) error {
	for i, v := range x.Data {
		isPositive := v > 0
		if !isPositive {
			return &linalg.PivotError{Index: i, Value: v}
		}
		dst.Data[i] = math.Sqrt(v)
	}
	return nil
}

func (s *entrywise) Transform(gram dense.Matrix, f *problem.Factor) {
	s.Jordan(gram, f.Matrix, gram)
	s.Jordan(gram, gram, f.Matrix)
}

func (s *entrywise) Geodesic(x, y dense.Matrix, omega float64) error {
	for i, v := range y.Data {
		x.Data[i] *= math.Pow(v/x.Data[i], omega)
	}
	return nil
}

// Jordan allows dst to be a or b.
func (s *entrywise) Jordan(dst, a, b dense.Matrix) {
	kernel.Preferred().ScaleSamples(dst.Data[:len(a.Data)], a.Data, b.Data)
}

func (s *entrywise) Bound(z dense.Matrix) float64 { return linalg.MaxAbs(z) }

func (s *entrywise) Exp(dst, z dense.Matrix, t float64) {
	for i, v := range z.Data {
		dst.Data[i] = math.Exp(t * v)
	}
}

func (s *entrywise) LeastDiagonal(f *problem.Factor) float64 {
	least, _, _ := kernel.Preferred().Survey(f.Data)
	return least
}

// firstUnusable names the first entry of a Gram sum whose step is not positive and finite, if there is one.
func firstUnusable(steps, gram []float64) error {
	for i, v := range steps {
		isUsable := v > 0 && v <= math.MaxFloat64
		if !isUsable {
			return &linalg.PivotError{Index: i, Value: gram[i]}
		}
	}
	return nil
}

func raiseEach(entries []float64, power float64) {
	for i, v := range entries {
		entries[i] = math.Pow(v, power)
	}
}
