package paper

// OSI is a half step of Algorithm 2, the operator Sinkhorn iteration:
//
//	Σ ĀĀᵀ = C̄C̄ᵀ,    L̄ = C̄⁻¹/√m,    Ā ← L̄·Ā.
//
// The Gram sum tends to I/m, so its factorisation gets easier as the iteration
// goes on. The paper absorbs L̄ and R̄ together at the end of the sweep; absorbing
// each at once is the same, since R̄ is computed from L̄·Ā.
func OSI(s *Side, _ float64) error {
	err := s.Whiten(s.Step, s.Gram, s.root)
	if err != nil {
		return err
	}
	s.Absorb()
	return nil
}
