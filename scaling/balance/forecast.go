package balance

import (
	"math"
	"slices"
)

// forecast lets a sweep make one trip to memory instead of two. A row's next factor follows from its
// own sum, so the columns can be summed under it on the same trip. A wrong guess is only wasted.
type forecast struct {
	omega   float64   // the relaxation that the next step on the rows is likely to have
	x, sums []float64 // sums = Aᵀ·x for the absorbed matrix, unless x is empty
}

// sumRowsAndForecast sets dst to the row sums, and expects a step on the rows that is relaxed by omega; 0 is no step.
func (p *margins) sumRowsAndForecast(dst []float64, omega float64) {
	f, x := &p.forecast, p.working[0]
	f.x, f.sums = slices.Grow(f.x[:0], p.Rows)[:p.Rows], slices.Grow(f.sums[:0], p.Cols)[:p.Cols]
	p.products.pass(p.matrix, p.working[1], f.sums, func(i int, dot float64) float64 {
		dst[i] = x[i] * dot
		// This rounds as Whiten, Relax and Transform do.
		step := float64(omega*math.Sqrt(p.shares[0][i]/dst[i])) + (1 - omega)
		f.x[i] = step * x[i] * step
		return f.x[i]
	})
}

// sumColumns sets dst = Aᵀ·x.
func (p *margins) sumColumns(dst, x []float64) {
	if slices.Equal(x, p.forecast.x) {
		copy(dst, p.forecast.sums)
		return
	}
	p.products.pass(p.matrix, nil, dst, func(i int, _ float64) float64 { return x[i] })
}
