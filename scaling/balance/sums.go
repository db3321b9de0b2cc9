package balance

import (
	"math"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/kernel"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/cells"
)

// The three ways to sum an answer's margins. Each sets the ratios, and Scaled unless that is empty.

// sumEntries is for entries whose products stay in range.
func (s *answer) sumEntries() {
	rows, columns := s.ratios[0], s.ratios[1]
	if s.Scaled.Rows > 0 {
		s.input.Bands.Each(columns, (*denseSums)(s))
		divide(columns, s.targets[1])
	} else {
		s.input.Bands.Each(columns, (*sparseSums)(s))
		for j, y := range s.Col {
			columns[j] *= y / s.targets[1][j]
		}
	}
	divide(rows, s.targets[0])
	mayOverflow := cells.Residual(rows) > 0x1p500
	if mayOverflow {
		s.sumWithCare()
	}
}

func divide(sums, targets []float64) {
	for i, target := range targets {
		sums[i] /= target
	}
}

type denseSums answer

func (s *denseSums) Visit(first, end int, own []float64) {
	for i := first; i < end; i++ {
		_, values := s.input.Row(i)
		scaled := s.Scaled.Data[i*s.Scaled.Stride:]
		s.ratios[0][i] = kernel.Preferred().ScaleAndSum(values, s.Col, scaled, own, s.Row[i])
	}
}

// sparseSums leaves the columns' factors out of their sums.
type sparseSums answer

func (s *sparseSums) Visit(first, end int, own []float64) {
	for i := first; i < end; i++ {
		cols, values := s.input.Row(i)
		s.ratios[0][i] = s.Row[i] * kernel.Preferred().SparseDot(values, cols, s.Col)
		kernel.Preferred().SparseAdd(own, values, cols, s.Row[i])
	}
}

// sumPlan is for dense costs, whose exponentials a vector loop takes.
func (s *answer) sumPlan() {
	if s.rowCosts == nil {
		s.rowCosts = s.input.Memory.Floats(s.input.Rows)
	}
	columns := s.ratios[1]
	s.input.Bands.Each(columns, (*planSums)(s))
	divide(columns, s.targets[1])
	s.Cost = cells.Total(s.rowCosts)
}

type planSums answer

func (s *planSums) Visit(first, end int, own []float64) {
	for i := first; i < end; i++ {
		_, costs := s.input.Row(i)
		plan := s.Scaled.Row(i)
		kernel.Preferred().Exp(plan, costs, s.LogCol, -1/s.reg, s.LogRow[i])
		kernel.Preferred().AddScaled(own, plan, 1)
		_, _, sum := kernel.Preferred().Survey(plan)
		s.ratios[0][i] = sum / s.targets[0][i]
		s.rowCosts[i] = costOfRow(costs, plan)
	}
}

func costOfRow(costs, plan []float64) float64 {
	sum := linalg.Dot(dense.FromSlice(1, len(costs), costs), dense.FromSlice(1, len(plan), plan))
	if !math.IsNaN(sum) {
		return sum
	}
	sum = 0
	for j, entry := range plan { // without the forbidden entries, which are ∞·0
		if entry > 0 {
			sum += costs[j] * entry
		}
	}
	return sum
}

// sumWithCare takes an entry at a time, and works from logarithms where a target is too tiny for its entries' digits.
func (s *answer) sumWithCare() {
	const tiny = 0x1p-900
	clear(s.ratios[0])
	clear(s.ratios[1])
	clear(s.Scaled.Data)
	s.Cost = 0
	s.input.EachEntry(func(i, j int, v float64) {
		entry := s.Entry(i, j, v)
		for side, at := range [2]int{i, j} {
			target := s.targets[side][at]
			if target > tiny {
				s.ratios[side][at] += entry / target
			} else {
				s.ratios[side][at] += s.wideEntry(i, j, v).Over(cells.Widen(target, 0)).Float()
			}
		}
		if s.Scaled.Rows > 0 {
			s.Scaled.Set(i, j, entry)
		}
		if s.reg != 0 {
			s.Cost += v * entry
		}
	})
}
