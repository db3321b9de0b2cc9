package scaling

// fpi is a half step of Algorithm 1, the alternating fixed-point iteration:
//
//	Σ A·RᵀR·Aᵀ = CCᵀ,    L ← C⁻¹/√m.
//
// The Gram sum tends to X⁻¹/m, whose condition number is the square of L's. That
// is why all three FPI forms stall on ill-conditioned input.
func fpi(s *side, _ float64) error {
	s.other.Square(s.other.square, s.other.factor)
	s.mapOther()
	return s.Whiten(s.factor, s.gram, s.root)
}
