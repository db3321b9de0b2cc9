package units

import (
	"math"
	"slices"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/internal/kernel"
)

// Converter puts samples into their units. Threads may share one.
type Converter struct {
	// Entry j of a sample is multiplied by scales[j]. If one of those is out of range, there are
	// only their exponents. If all are 1, there are neither.
	scales    []float64
	exponents []int
}

// NewConverter returns a converter for the units as they are now.
func (u *Units) NewConverter(memory *arena.Arena) Converter {
	lowest, highest := 0, 0
	for _, exponents := range u.Exponents {
		lowest += slices.Min(exponents)
		highest += slices.Max(exponents)
	}
	if lowest == 0 && highest == 0 {
		return Converter{}
	}
	sums := arena.Slice[int](memory, u.Field.Parts())
	for _, exponents := range u.Exponents {
		sums = outerSums(memory, sums, exponents, u.Field.Parts())
	}
	if PowerOfTwo(lowest) == 0 || PowerOfTwo(highest) == 0 {
		return Converter{exponents: sums}
	}
	scales := memory.Floats(len(sums))
	for j, exponent := range sums {
		scales[j] = PowerOfTwo(exponent)
	}
	return Converter{scales: scales}
}

// outerSums returns each of a plus every step-th of b.
func outerSums(memory *arena.Arena, a, b []int, step int) []int {
	sums := arena.Slice[int](memory, len(a)*len(b)/step)[:0]
	for _, x := range a {
		for j := 0; j < len(b); j += step {
			sums = append(sums, x+b[j])
		}
	}
	return sums
}

// Convert takes a sample in each row: its real parts, and then any imaginary ones.
func (c *Converter) Convert(samples dense.Matrix) {
	if c.scales == nil && c.exponents == nil {
		return
	}
	for i := range samples.Rows {
		sample := samples.Row(i)
		if c.scales != nil {
			kernel.Preferred().ScaleSamples(sample, sample, c.scales)
		}
		for j, exponent := range c.exponents {
			sample[j] = math.Ldexp(sample[j], exponent)
		}
	}
}
