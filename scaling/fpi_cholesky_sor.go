package scaling

// fpiCholeskySOR is a half step of Algorithm 3, which relaxes the factors of Algorithm 1:
//
//	Σ A·RᵀR·Aᵀ = CCᵀ,    L ← (1 − ω)·L + ω·C⁻¹/√m.
func fpiCholeskySOR(s *side, omega float64) error {
	s.other.Square(s.other.square, s.other.factor)
	s.mapOther()
	if err := s.Whiten(s.step, s.gram, s.root); err != nil {
		return err
	}
	s.step.Relax(s.factor, omega)
	s.factor.Assign(s.step)
	return nil
}
