package paper

// fpiCholeskySOR is a half step of Algorithm 3, which relaxes the factors of Algorithm 1:
//
//	Σ A·RᵀR·Aᵀ = CCᵀ,    L ← (1 − ω)·L + ω·C⁻¹/√m.
func fpiCholeskySOR(s *Side, omega float64) error {
	s.other.Square(s.other.square(), s.other.Factor)
	s.mapOther()
	err := s.Whiten(s.Step, s.Gram, s.root)
	if err != nil {
		return err
	}
	s.Step.Relax(s.Factor, omega)
	s.Factor.Assign(s.Step)
	return nil
}
