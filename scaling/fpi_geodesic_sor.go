package scaling

import "github.com/opscale/opscale/scaling/internal/operator"

// fpiGeodesicSOR is a half step of Algorithm 5, which moves X = LᵀL along a geodesic:
//
//	X ← X #ω [(Σ A·Y·Aᵀ)⁻¹/m].
//
// It needs no L; one is taken from X to measure the residual and to be returned.
func fpiGeodesicSOR(s *side, omega float64) error {
	s.mapOther()
	if err := s.Whiten(s.step, s.gram, operator.Cholesky); err != nil {
		return err
	}
	s.Square(s.gram, s.step) // the inverse in brackets
	if err := s.Geodesic(s.square, s.gram, omega); err != nil {
		return err
	}
	return s.Unsquare(s.factor, s.square, s.root)
}
