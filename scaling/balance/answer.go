package balance

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/cells"
	"github.com/opscale/opscale/scaling/internal/flow"
	"github.com/opscale/opscale/scaling/internal/precise"
	"github.com/opscale/opscale/scaling/internal/problem"
)

const (
	widest    = 1020 // the greatest exponent of a factor that is stored as a float64
	halfRange = 500  // bounds the exponents of two factors whose product is sure to be in range
)

// answer is the [fitting.Judge] of a matrix. It makes a result of the solver's factors, and measures that result.
type answer struct {
	Result
	*pattern
	matrix      *cells.Matrix
	isSymmetric bool

	factors  [2][]cells.Wide
	ratios   [][]float64 // from the last Evaluate
	reach    float64     // the greatest exponent of a factor
	rowCosts []float64   // for sumPlan
}

// Evaluate sums the entries that the caller will get. It fills Scaled, if that is not empty.
func (s *answer) Evaluate(ratios [][]float64, factors []*problem.Factor, isPrecise bool) {
	s.takeFactors(factors)
	s.ratios = ratios
	if s.Scaled.Rows > 0 {
		s.matrix.Lend()
	}
	hasPlan := s.reg != 0 && s.Scaled.Rows > 0 && isUsableTotal(1/s.reg)
	switch {
	case s.hasPlainTargets && s.reg == 0 && s.reach < halfRange:
		s.sumEntries()
	case s.hasPlainTargets && hasPlan && !isPrecise:
		s.sumPlan()
	default:
		s.sumWithCare()
	}
}

// Noise is ε, since sums of positive terms do not cancel, unless the entries come from large logarithms.
func (s *answer) Noise(factors []*problem.Factor) float64 {
	if s.reg == 0 {
		return precise.Epsilon
	}
	var logs float64
	for _, f := range factors {
		logs += math.Ln2 * linalg.MaxAbs(dense.FromSlice(1, len(f.Exponents), f.Exponents))
	}
	return precise.Epsilon * max(1, logs/2)
}

// takeFactors sets x, y and their logarithms.
func (s *answer) takeFactors(factors []*problem.Factor) {
	x := &s.factors
	for side, f := range factors {
		if x[side] == nil {
			x[side] = arena.Slice[cells.Wide](s.input.Memory, len(f.Data))
		}
		for i := range f.Data {
			x[side][i] = cells.EntryOf(f, i)
		}
	}
	s.separateBlocks()
	s.reach = center(*x)
	if s.isSymmetric {
		for i, w := range x[0] {
			x[0][i] = w.Times(x[1][i]).Sqrt()
		}
		copy(x[1], x[0])
		s.reach = center(*x) // of equal factors, so it moves nothing
	}
	s.Row, s.LogRow = s.stored(x[0], s.Row, s.LogRow)
	s.Col, s.LogCol = s.stored(x[1], s.Col, s.LogCol)
	s.isOutOfRange = s.reach > widest
}

// separateBlocks leaves the vanishing entries a quarter of the tolerance.
// If the factors then do not fit, the blocks start as high as they can.
func (s *answer) separateBlocks() {
	if s.blocks == nil {
		return
	}
	s.blocks.Lower(s.factors, s.input, s.targets, s.tolerance/4)
	if center(s.factors) > widest && s.reg == 0 {
		s.blocks.Raise(s.factors, widest)
		s.blocks.Lower(s.factors, s.input, s.targets, s.tolerance/4)
	}
}

// stored overwrites two lists with the factors and their logarithms.
func (s *answer) stored(factors []cells.Wide, numbers, logs []float64) ([]float64, []float64) {
	if numbers == nil {
		numbers = s.input.Memory.Floats(len(factors))
		logs = s.input.Memory.Floats(len(factors))
	}
	for i, w := range factors {
		numbers[i] = min(w.Float(), math.MaxFloat64)
		logs[i] = w.Log()
	}
	return numbers, logs
}

// center moves a power of two from y to x, which changes nothing, so that the
// greatest exponent is as small as it can be. It returns that exponent.
func center(factors [2][]cells.Wide) float64 {
	lowest, highest := math.Inf(1), math.Inf(-1)
	for side, sign := range flow.Signs {
		for _, w := range factors[side] {
			exponent := sign * w.Exponent
			if exponent < lowest {
				lowest = exponent
			}
			if exponent > highest {
				highest = exponent
			}
		}
	}
	middle := math.Round((lowest + highest) / 2)
	for side, sign := range flow.Signs {
		for i := range factors[side] {
			factors[side][i].Exponent -= sign * middle
		}
	}
	return max(highest-middle, middle-lowest)
}

// totalError bounds the sum of the absolute errors of all rows and columns.
func (s *answer) totalError() (sum float64) {
	margins := s.matrix.Margins()
	noise := s.Noise([]*problem.Factor{margins[0].View(), margins[1].View()})
	rounding := float64(max(s.input.Rows, s.input.Cols))*precise.Epsilon + noise
	for side, ratios := range s.ratios {
		for i, ratio := range ratios {
			sum += s.targets[side][i] * (math.Abs(ratio-1) + rounding)
		}
	}
	return 2 * sum
}

// objective uses log P = log x + log y − C/reg, which leaves only sums over the margins.
func (s *answer) objective() float64 {
	var sum precise.Double
	logTotal := cells.Log(s.matrix.Margins()[0].Total)
	for side, logs := range [2][]float64{s.LogRow, s.LogCol} {
		for i, log := range logs {
			target := s.targets[side][i]
			sum.AddProduct(target*s.ratios[side][i], s.reg*(log-cells.Log(target)+logTotal/2))
		}
	}
	return sum.Value()
}
