package paper

import "github.com/opscale/opscale/scaling/internal/problem"

// fpiGeodesicSOR is a half step of Algorithm 5, which moves X = LᵀL along a geodesic:
//
//	X ← X #ω [(Σ A·Y·Aᵀ)⁻¹/m].
//
// It needs no L; one is taken from X to measure the residual and to be returned.
func fpiGeodesicSOR(s *Side, omega float64) error {
	s.mapOther()
	err := s.Whiten(s.Step, s.Gram, problem.Cholesky)
	if err != nil {
		return err
	}
	s.Square(s.Gram, s.Step) // the inverse in brackets
	err = s.Geodesic(s.square(), s.Gram, omega)
	if err != nil {
		return err
	}
	return s.Unsquare(s.Factor, s.square(), s.root)
}
