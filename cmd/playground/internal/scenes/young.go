package scenes

import "math"

// bestOmega is the ω with the least youngRate.
func bestOmega(plainRate float64) float64 { return 2 / (1 + math.Sqrt(1-plainRate)) }

// youngRate is the largest |λ| with (λ + ω − 1)² = λ·ω²·β², where β² is the rate of plain sweeps.
func youngRate(plainRate, omega float64) float64 {
	discriminant := omega*omega*plainRate - 4*(omega-1)
	if discriminant <= 0 {
		return omega - 1
	}
	root := (omega*math.Sqrt(plainRate) + math.Sqrt(discriminant)) / 2
	return root * root
}
