package brascamplieb

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling"
	"github.com/opscale/opscale/scaling/internal/ending"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
	"github.com/opscale/opscale/scaling/internal/space"
	"github.com/opscale/opscale/scaling/internal/vectors"
)

// convert fills in the result from the solver's factors: Basis = Lᵀ and C_j = √(n/p_j)·R_j. The constant is at least
//
//	|det L|·Π |det C_j|^p_j / mass^(n/2),    mass = Σ ‖R_j·B_j·Lᵀ‖²,
//
// since the determinant in its denominator is at most that power of the trace. The two agree to second order.
func (r *Result) convert(p *vectors.Maps, maps []dense.Matrix, factors [2]*problem.Factor) {
	l := factors[problem.Left].Matrix
	n := float64(l.Rows)
	r.Basis = p.Restore(l).Transposed()
	r.Maps = make([]dense.Matrix, len(maps))
	r.X = squaresFor(maps)

	var logConstant, mass precise.Double
	logConstant.AddProduct(1, logDet(l, p.ColExponents))
	p.EachScaled(factors[problem.Right], func(j int, s *vectors.Scaled) {
		gain := math.Sqrt(n / r.Exponents[j])
		var squares float64
		for at, v := range s.Map.Data {
			squares += v * v
			s.Map.Data[at] *= gain
		}
		mass.AddProduct(1, squares)
		linalg.Scale(s.Factor, gain)
		logConstant.AddProduct(r.Exponents[j], logDet(s.Factor, s.Exponents))
		r.Maps[j] = s.Map
		square(p.Linalg, r.X[j], s.Factor, s.Exponents)
	})
	r.LogConstant = logConstant.Value() - n/2*math.Log(mass.Value())
	r.Constant = math.Exp(r.LogConstant)

	for j, b := range maps {
		if r.Exponents[j] == 0 {
			r.Maps[j] = dense.New(b.Rows, b.Cols)
			p.Linalg.Mul(r.Maps[j], linalg.General(b), linalg.General(r.Basis))
			r.X[j].SetIdentity()
		}
	}
}

// squaresFor returns an n_j x n_j matrix for each map.
func squaresFor(maps []dense.Matrix) []dense.Matrix {
	total := 0
	for _, b := range maps {
		total += b.Rows * b.Rows
	}
	squares := make([]dense.Matrix, len(maps))
	rest := make([]float64, total)
	for j, b := range maps {
		size := b.Rows * b.Rows
		squares[j] = dense.Matrix{Rows: b.Rows, Cols: b.Rows, Stride: b.Rows, Data: rest[:size:size]}
		rest = rest[size:]
	}
	return squares
}

// logDet returns log|det C|, where C is f with column j multiplied by 2^exponents[j].
func logDet(f dense.Matrix, exponents []int) float64 {
	total := 0
	for _, exponent := range exponents {
		total += exponent
	}
	return float64(f.Rows)*space.MeanLogPivot(space.Triangle(f)) + float64(total)*math.Ln2
}

// square sets dst = CᵀC for that C.
func square(w *linalg.Workspace, dst, f dense.Matrix, exponents []int) {
	if f.Rows == 1 { // a product's set-up would take longer than such a map's share of the solve
		dst.Data[0] = f.Data[0] * f.Data[0]
	} else {
		w.Gram(dst, linalg.General(f).T())
	}
	for i, exponent := range exponents {
		row := dst.Row(i)
		for j, v := range row {
			row[j] = vectors.Ldexp(v, exponent+exponents[j])
		}
	}
}

// isInRange reports that float64 holds the constant and the matrices. What must be positive must not have underflowed.
func (r *Result) isInRange() bool {
	isNormal := func(v float64) bool { return v >= 0x1p-1022 && v < math.MaxFloat64 }
	for j, x := range r.X {
		for i := range x.Rows {
			if !isNormal(x.At(i, i)) {
				return false
			}
		}
		if !linalg.IsFinite(r.Maps[j]) {
			return false
		}
	}
	return isNormal(r.Constant) && linalg.IsFinite(r.Basis)
}

// clamp replaces the numbers that are not finite.
func (r *Result) clamp() {
	constant := []float64{r.Constant}
	results := [][]float64{constant, r.Basis.Data}
	for j, x := range r.X {
		results = append(results, x.Data, r.Maps[j].Data)
	}
	_ = ending.InRange(&scaling.Report{}, nil, results...) // the caller decides the status
	r.Constant = constant[0]
}
