package brascamplieb

import (
	"fmt"
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/scaling/internal/precise"
)

// rounding is the relative error up to which exponents count as rounded, and not as wrong.
const rounding = 1e-6

// weightedRows returns Σ p_j·n_j, or +Inf if that overflows.
func weightedRows(maps []dense.Matrix, exponents []float64) float64 {
	var sum precise.Double
	for j, b := range maps {
		sum.AddProduct(exponents[j], float64(b.Rows))
	}
	if math.IsNaN(sum.Value()) { // the rounding error of an infinite sum
		return math.Inf(1)
	}
	return sum.Value()
}

func isExact(sum float64, n int) bool {
	return math.Abs(sum-float64(n)) <= 4*precise.Epsilon*float64(n)
}

// abridged lists the first few exponents.
func abridged(exponents []float64) string {
	const most = 12
	if len(exponents) <= most {
		return fmt.Sprintf("%.12g", exponents)
	}
	return fmt.Sprintf("%.12g and %d more", exponents[:most], len(exponents)-most)
}

// unrounded returns exponents with Σ p_j·n_j = n. It prefers the simple fractions that they are near, since
// scaling them all alike could carry one that is on the boundary to where the constant is infinite.
func unrounded(maps []dense.Matrix, exponents []float64) []float64 {
	const greatestDenominator = 300
	n := maps[0].Cols
	sum := weightedRows(maps, exponents)
	fractions := slices.Clone(exponents)
	scaled := slices.Clone(exponents)
	if isExact(sum, n) {
		return scaled
	}
	for j, p := range exponents {
		for q := float64(greatestDenominator); q > 0; q-- {
			fraction := math.Round(p*q) / q
			if math.Abs(fraction-p) <= rounding {
				fractions[j] = fraction
			}
		}
		scaled[j] *= float64(n) / sum
	}
	if isExact(weightedRows(maps, fractions), n) {
		return fractions
	}
	return scaled
}
