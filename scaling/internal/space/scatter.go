package space

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
)

// Scatter is the covariance (fᵀf)⁻¹ that a factor f whitens, held as a triangular root.
type Scatter struct {
	root   dense.Matrix
	linalg *linalg.Workspace
}

// NewScatter inverts f. A singular f gives a scatter whose loss is infinite.
func NewScatter(f dense.Matrix, w *linalg.Workspace) Scatter {
	s := Scatter{arena.Of(w).Matrix(f.Rows, f.Rows), w}
	err := w.InvertLower(s.root, TriangleWith(f, w))
	if err != nil {
		s.root.SetIdentity()
		linalg.Scale(s.root, math.MaxFloat64)
	}
	return s
}

// TraceUnit returns the c for which the covariance divided by c² has trace d.
func (s Scatter) TraceUnit() float64 { return linalg.Norm(s.root) / math.Sqrt(float64(s.root.Rows)) }

// LogDetUnit returns log c for the c that gives it determinant 1.
func (s Scatter) LogDetUnit() float64 { return MeanLogPivot(s.root) }

// Over returns the covariance divided by unit². loss is the relative error, in
// whitened coordinates, that rounding its entries has caused: about ε times the
// condition number of its correlation matrix, and +Inf if it is no longer definite.
func (s Scatter) Over(unit float64) (covariance dense.Matrix, loss float64) {
	memory, d := arena.Of(s.linalg), s.root.Rows
	root := dense.FromSlice(d, d, memory.Clone(s.root.Data))
	for i := range root.Data {
		root.Data[i] /= unit
	}
	covariance = memory.Matrix(d, d)
	s.linalg.Gram(covariance, linalg.Lower(root))
	c := memory.Matrix(d, d)
	err := s.linalg.Cholesky(c, covariance)
	if err == nil {
		err = s.linalg.Solve(root, linalg.Lower(c))
	}
	if err != nil {
		return covariance, math.Inf(1)
	}
	c.SetIdentity()
	s.linalg.MulAdd(c, 1, linalg.Lower(root), linalg.Lower(root).T(), -1)
	return covariance, linalg.MaxAbs(c)
}
