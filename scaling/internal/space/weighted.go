package space

import (
	"math"
	"math/rand/v2"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/problem"
)

// weighted is the space of triangular factors with the target T = diag(p). Its half step is √T·C⁻¹, which
// lowers the potential only if p descends, or if every Gram sum is zero between entries of p that differ.
// Square roots would not lower it, so it ignores the choice of Root.
type weighted struct {
	*full
	targets []float64
	start   dense.Matrix
}

// NewWeighted returns the space with these positive targets, which sum to 1.
// start, unless empty, is its first factor.
func NewWeighted(targets []float64, start dense.Matrix, w *linalg.Workspace) problem.Space {
	return weighted{newFull(len(targets), 1, w), targets, start}
}

// NewSpectral returns the space for descending targets. Triangular factors reach every feasible
// spectrum only from a generic basis (Franks, 2018), so it starts from a fixed pseudo-random one.
func NewSpectral(targets []float64, w *linalg.Workspace) problem.Space {
	d := len(targets)
	if targets[0] == targets[d-1] {
		return NewFull(d, w)
	}
	rng := rand.New(rand.NewPCG(1, uint64(d)))
	random := dense.New(d, d)
	triangle := dense.New(d, d)
	for i := range random.Data {
		random.Data[i] = rng.NormFloat64()
	}
	// Neither step can fail, since Gaussian rows are independent.
	_ = w.QRUpdate(triangle, linalg.General(random))
	_ = w.Solve(random, linalg.Lower(triangle))
	return NewWeighted(targets, random, w)
}

func (s weighted) Start() dense.Matrix { return s.start }

func (s weighted) Deviation(gram dense.Matrix) float64 {
	s.scratch.CopyFrom(gram)
	for i, p := range s.targets {
		s.scratch.Row(i)[i] -= p
	}
	return linalg.Norm(s.scratch)
}

func (s weighted) RelativeError(gram dense.Matrix) float64 {
	for i, p := range s.targets {
		for j, q := range s.targets {
			s.scratch.Set(i, j, gram.At(i, j)/math.Sqrt(p)/math.Sqrt(q))
		}
	}
	return s.full.RelativeError(s.scratch)
}

func (s weighted) Whiten(dst *problem.Factor, gram dense.Matrix, root problem.Root) error {
	return s.WhitenPower(dst, gram, root, 1)
}

func (s weighted) WhitenPower(dst *problem.Factor, gram dense.Matrix, _ problem.Root, omega float64) error {
	err := s.full.Whiten(dst, gram, problem.Cholesky)
	s.weigh(dst)
	if err != nil || omega == 1 {
		return err
	}
	return s.raiseLower(dst.Matrix, omega)
}

func (s weighted) WhitenSafely(dst *problem.Factor, gram dense.Matrix, foldData func(dense.Matrix) error) error {
	err := s.full.WhitenSafely(dst, gram, foldData)
	s.weigh(dst)
	return err
}

// weigh turns C⁻¹ into √T·C⁻¹.
func (s weighted) weigh(f *problem.Factor) {
	for i, p := range s.targets {
		linalg.Scale(f.View(i, 0, 1, s.dim), math.Sqrt(p))
	}
}

// Inner weighs entry (i, j) by max(p_i, p_j), as the Hessian does at the target.
func (s weighted) Inner(a, b dense.Matrix) (sum float64) {
	for i, p := range s.targets {
		x, y := a.Row(i), b.Row(i)
		for j, q := range s.targets {
			sum += max(p, q) * x[j] * y[j]
		}
	}
	return sum
}

func (s weighted) Relative(z dense.Matrix) {
	for i, p := range s.targets {
		row := z.Row(i)
		for j, q := range s.targets {
			row[j] /= max(p, q)
		}
	}
}

// Jordan adds |p_i − p_j|·b_ij/2, the curvature of the term Σ p_i·log L_ii.
func (s weighted) Jordan(dst, a, b dense.Matrix) {
	s.full.Jordan(dst, a, b)
	for i, p := range s.targets {
		row, z := dst.Row(i), b.Row(i)
		for j, q := range s.targets {
			row[j] += math.Abs(p-q) / 2 * z[j]
		}
	}
}

func (s weighted) LogDet(f *problem.Factor) (sum float64) {
	for i, p := range s.targets {
		sum += p * math.Log(f.At(i, i))
	}
	return sum
}
