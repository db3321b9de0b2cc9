package cells

import (
	"math"

	"github.com/opscale/opscale/internal/kernel"
)

// Peaks implements [Cells].
func (m *Matrix) Peaks(dst []float64, margin int) {
	for i := range dst {
		dst[i] = math.Inf(-1)
	}
	m.peaking = peaking{m, dst, m.margins[1-margin].potentials()}
	if margin == 0 {
		m.Input.Bands.Each(m.columns, &m.peaking)
	} else {
		m.peaking.raiseColumns()
	}
}

// peaking raises the peaks of one margin, given the logarithms of the other's factors.
type peaking struct {
	*Matrix
	peaks, logs []float64
}

// Visit raises the peaks of some rows. Its sums are only scratch.
func (p *peaking) Visit(first, end int, scratch []float64) {
	slope, isLinear := p.slope()
	for i := first; i < end; i++ {
		if isLinear && p.Blocks[0] == nil {
			_, costs := p.Input.Row(i)
			copy(scratch, p.logs)
			kernel.Preferred().AddScaled(scratch, costs, slope)
			_, p.peaks[i], _ = kernel.Preferred().Survey(scratch)
		} else {
			p.raiseRow(i)
		}
	}
}

func (p *peaking) raiseRow(i int) {
	cols, values := p.Input.Row(i)
	for e, j := range cols {
		log := p.Power*p.Input.Log(values[e]) + p.logs[j]
		if log > p.peaks[i] && !p.isLeftOut(i, j) {
			p.peaks[i] = log
		}
	}
}

func (p *peaking) raiseColumns() {
	for i, row := range p.logs {
		cols, values := p.Input.Row(i)
		for e, j := range cols {
			log := p.Power*p.Input.Log(values[e]) + row
			if log > p.peaks[j] && !p.isLeftOut(i, j) {
				p.peaks[j] = log
			}
		}
	}
}

// Depth returns the greatest −log of a scaled entry that is within the limit.
func (m *Matrix) Depth(limit float64) (deepest float64) {
	columns := m.y.potentials()
	for i, row := range m.x.potentials() {
		cols, values := m.Input.Row(i)
		for e, j := range cols {
			depth := -(row + m.Input.Log(values[e]) + columns[j])
			if depth > deepest && depth <= limit && !m.isLeftOut(i, j) {
				deepest = depth
			}
		}
	}
	return deepest
}
