package paper

// osiCholeskySOR is a half step of Algorithm 4. The previous factor has been
// absorbed, so it relaxes against the identity:
//
//	Σ ĀĀᵀ = C̄C̄ᵀ,    L̄ = (1 − ω)·I + ω·C̄⁻¹/√m,    Ā ← L̄·Ā.
//
// It equals Algorithm 3 while every L̄ has a positive diagonal (Proposition 2.2).
func osiCholeskySOR(s *Side, omega float64) error {
	err := s.Whiten(s.Step, s.Gram, s.root)
	if err != nil {
		return err
	}
	s.Step.Relax(s.I, omega)
	s.Absorb()
	return nil
}
