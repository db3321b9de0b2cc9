package paper

// fpi is a half step of Algorithm 1, the alternating fixed-point iteration:
//
//	Σ A·RᵀR·Aᵀ = CCᵀ,    L ← C⁻¹/√m.
//
// The Gram sum tends to X⁻¹/m, whose condition number is the square of L's. That
// is why all three FPI forms stall on ill-conditioned input.
func fpi(s *Side, _ float64) error {
	s.other.Square(s.other.square(), s.other.Factor)
	s.mapOther()
	return s.Whiten(s.Factor, s.Gram, s.root)
}
