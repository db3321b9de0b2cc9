package main

import (
	"fmt"

	"github.com/opscale/opscale/dense/matio"
)

// footprint is a command's peak memory, in bytes for each part of its input. It covers the input,
// the solve, the results and their output, on the costliest path measured, with a margin.
type footprint struct {
	number float64
	entry  float64 // of a sparse matrix; 0 if the command makes it dense
	row    float64 // or matrix of a stack
	column float64
	factor float64 // each entry of a full factor; 0 if there is none
	// isStack says that there is a factor for each axis of a sample, and not one for a table's columns.
	isStack bool
	// complexRatio is how many times as much a complex number takes as a real one.
	complexRatio float64
}

// footprints is keyed by the command's name. docs/formats.md has the same table.
var footprints = map[string]footprint{
	"solve":         {number: 52, row: 130, factor: 180, isStack: true, complexRatio: 6},
	"kronecker":     {number: 60, row: 180, factor: 170, isStack: true, complexRatio: 7},
	"frame":         {number: 66, row: 180, factor: 160, complexRatio: 5},
	"tyler":         {number: 22, row: 170, factor: 130, complexRatio: 7},
	"filter":        {number: 160, factor: 150, isStack: true, complexRatio: 3.3},
	"brascamp-lieb": {number: 140, row: 2200, factor: 160},
	"balance":       {number: 36, entry: 56, row: 170, column: 170},
}

// adjusted returns the footprint for real or for complex input.
func (f footprint) adjusted(isComplex bool) footprint {
	const complexFactor = 4
	if isComplex {
		f.number, f.factor = f.number*f.complexRatio, f.factor*complexFactor
	}
	return f
}

// need returns the bytes for the data. sample is the shape that a table's rows are read as, if any.
func (f footprint) need(data matio.Data, sample []int) float64 {
	if len(data.Shape) == 0 {
		return 0
	}
	bytes := f.number
	for _, length := range data.Shape {
		bytes *= float64(length)
	}
	if a := data.Sparse; a != nil && f.entry > 0 {
		bytes = f.entry * float64(len(a.Values))
	} else if a != nil {
		const stored = 12
		bytes += stored * float64(len(a.Values))
	}
	bytes += f.row*float64(data.Shape[0]) + f.column*float64(data.Shape[len(data.Shape)-1])
	for _, side := range f.factorSides(data.Shape, sample) {
		bytes += f.factor * float64(side) * float64(side)
	}
	const perLabel = 32
	for _, labels := range data.Labels {
		for _, label := range labels {
			bytes += perLabel + float64(len(label))
		}
	}
	return bytes
}

// factorSides is empty for a shape that the command does not take.
func (f footprint) factorSides(shape, sample []int) []int {
	switch {
	case f.factor == 0:
	case f.isStack && len(shape) == 2:
		return sample
	case f.isStack && len(shape) > 2, !f.isStack && len(shape) == 2:
		return shape[1:]
	}
	return nil
}

// rate is what can be said of an input whose shape is not known.
func (f footprint) rate() string {
	if f.row == 0 {
		return fmt.Sprintf("about %g bytes for each number", f.number)
	}
	unit := "row"
	if f.isStack {
		unit = "matrix"
	}
	return fmt.Sprintf("about %g bytes for each number and %g for each %s", f.number, f.row, unit)
}

func describeBytes(bytes float64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.0f MB", bytes/1e6)
	}
	return fmt.Sprintf("%.2f GB", bytes/1e9)
}
