package matio

import (
	"iter"
	"slices"

	"github.com/opscale/opscale/dense/sparse"
)

// This file takes rows and columns from a matrix, dense or sparse. An absent entry stays absent.

// entries yields the place and the real part of each entry that is stored.
func (d *Data) entries() iter.Seq2[[2]int, float64] {
	return func(yield func([2]int, float64) bool) {
		cols := d.Shape[columnAxis]
		for i := range d.Shape[rowAxis] {
			var places []int32
			var values []float64
			if d.Sparse != nil {
				places, values = d.Sparse.Row(i)
			} else {
				values = d.Values[i*cols:][:cols]
			}
			for j, v := range values {
				if places != nil {
					j = int(places[j])
				}
				if !yield([2]int{i, j}, v) {
					return
				}
			}
		}
	}
}

// line returns row or column i, with 0 for an absent entry.
func (d *Data) line(axis, i int) []float64 {
	values := make([]float64, d.Shape[1-axis])
	for place, v := range d.entries() {
		if place[axis] == i {
			values[place[1-axis]] = v
		}
	}
	return values
}

// keep leaves only these rows and these columns, in this order.
func (d *Data) keep(kept [2][]int) {
	rows, cols, width := kept[rowAxis], kept[columnAxis], d.Shape[columnAxis]
	block := func(values []float64) []float64 {
		if values == nil {
			return nil
		}
		result := make([]float64, 0, len(rows)*len(cols))
		for _, i := range rows {
			for _, j := range cols {
				result = append(result, values[i*width+j])
			}
		}
		return result
	}
	d.Values, d.Imag = block(d.Values), block(d.Imag)
	if d.Sparse != nil {
		d.Sparse = sparseBlock(d.Sparse, rows, cols)
	}
	d.Shape = []int{len(rows), len(cols)}
	d.Labels = [2][]string{pick(d.Labels[rowAxis], rows), pick(d.Labels[columnAxis], cols)}
	d.Names = pick(d.Names, cols)
}

func sparseBlock(a *sparse.Matrix, rows, cols []int) *sparse.Matrix {
	b := &sparse.Matrix{Rows: len(rows), Cols: len(cols), Start: make([]int, 1, len(rows)+1)}
	b.Col = make([]int32, 0, len(a.Col))
	b.Values = make([]float64, 0, len(a.Col))
	places := positions(cols, a.Cols)
	for _, i := range rows {
		js, values := a.Row(i)
		for e, j := range js {
			if places[j] >= 0 {
				b.Col = append(b.Col, places[j])
				b.Values = append(b.Values, values[e])
			}
		}
		b.Start = append(b.Start, len(b.Col))
	}
	return b
}

// positions returns the place in kept of each of count lines, or −1.
func positions(kept []int, count int) []int32 {
	places := slices.Repeat([]int32{-1}, count)
	for at, i := range kept {
		places[i] = int32(at)
	}
	return places
}

// allBut returns the numbers below count that are not left out.
func allBut(count int, left ...int) []int {
	kept := make([]int, 0, count)
	for i := range count {
		if !slices.Contains(left, i) {
			kept = append(kept, i)
		}
	}
	return kept
}

func pick[T string | float64](items []T, kept []int) (picked []T) {
	if items == nil {
		return nil
	}
	for _, i := range kept {
		picked = append(picked, items[i])
	}
	return picked
}
