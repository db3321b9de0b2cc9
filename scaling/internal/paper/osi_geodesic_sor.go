package paper

// osiGeodesicSOR is a half step of Algorithm 6. A geodesic from the identity is a power:
//
//	L̄ = (m·Σ ĀĀᵀ)^(−ω/2),    Ā ← L̄·Ā.
//
// It equals Algorithm 5, with X = LᵀL (Proposition 2.4).
func osiGeodesicSOR(s *Side, omega float64) error {
	err := s.WhitenPower(s.Step, s.Gram, s.root, omega)
	if err != nil {
		return err
	}
	s.Absorb()
	return nil
}
