package balance

import (
	"math"
	"slices"

	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
)

// absorbed is the matrix that the iteration multiplies by: the input, without its vanishing
// entries, times a power of two for each row and column. What is left of the factors
// stays moderate, so an entry that underflows here is negligible until it is formed afresh.
type absorbed struct {
	*matrix  // the input itself, for as long as that will do
	input    *matrix
	products *products
	blocks   *blocks
	storage  []float64 // unless nil, room for a copy

	power     float64      // to which each entry is raised; below 1 only during a warm-up
	exponents [2][]float64 // nil while no copy is needed
}

func (k *absorbed) exponent(side, i int) float64 {
	if k.exponents[side] == nil {
		return 0
	}
	return k.exponents[side][i]
}

// form computes the entries for the current exponents.
func (k *absorbed) form() {
	if k.matrix == k.input {
		k.matrix = k.input.blankCopy(k.storage)
	}
	var powers []float64 // the columns' powers of two, if a vector loop can multiply by them
	if k.isExact() && k.hasLongRows() && !k.blocks.hasVanishing() && linalg.MaxAbs(asRow(k.exponents[1])) < halfRange {
		for _, exponent := range k.exponents[1] {
			powers = append(powers, ldexp(1, exponent))
		}
	}
	k.products.eachBand(nil, func(first, end int, _ []float64) {
		for i := first; i < end; i++ {
			k.formRow(i, powers)
		}
	})
}

// isExact reports that forming an entry changes only its exponent.
func (k *absorbed) isExact() bool { return k.input.reg == 0 && k.power == 1 }

func (k *absorbed) formRow(i int, powers []float64) {
	cols, values := k.input.row(i)
	_, out := k.row(i)
	exponent := k.exponents[0][i]
	if powers != nil && math.Abs(exponent) < halfRange {
		kernel.Preferred().ScaleBy(values, powers, out, ldexp(1, exponent))
		return
	}
	for e, j := range cols {
		switch v := values[e]; {
		case v == k.input.absent || k.blocks.vanishes(i, int(j)):
			out[e] = 0
		case k.isExact():
			out[e] = ldexp(v, exponent+k.exponents[1][j])
		default:
			out[e] = expOrZero(k.power*k.input.log(v) + (exponent+k.exponents[1][j])*math.Ln2)
		}
	}
}

// expOrZero avoids subnormal numbers, which are slow, and overflow from the rounding of huge logarithms.
func expOrZero(log float64) float64 {
	if log < -700 {
		return 0
	}
	return math.Exp(min(log, 300))
}

// fit returns the logarithms of factors under which first each row's, and then each column's,
// largest entry is that line's share of the total. It starts from the columns' logarithms.
func (k *absorbed) fit(columns []float64, shares targets) [2][]float64 {
	logs := [2][]float64{make([]float64, k.Rows), columns}
	for side := range logs {
		peaks := slices.Repeat([]float64{math.Inf(-1)}, len(logs[side]))
		k.input.eachEntry(func(i, j int, v float64) {
			if at := [2]int{i, j}; !k.blocks.vanishes(i, j) {
				peaks[at[side]] = max(peaks[at[side]], k.power*k.input.log(v)+logs[1-side][at[1-side]])
			}
		})
		for i, peak := range peaks {
			logs[side][i] = math.Log(shares[side][i]) - peak
		}
	}
	return logs
}
