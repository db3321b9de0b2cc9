package memory

import (
	"fmt"

	"github.com/opscale/opscale/dense/matio"
)

// Size is what a command's memory depends on.
type Size struct {
	Shape []int
	// Sides are those of the square factors. Without them, the shape gives them.
	Sides     []int
	IsComplex bool
	IsSparse  bool
	Entries   int // of a sparse matrix
	// Extra is the bytes held besides the numbers, such as labels.
	Extra float64
}

// SizeOf measures what has been read.
func SizeOf(data matio.Data) Size {
	size := Size{Shape: data.Shape, IsComplex: data.Imag != nil, IsSparse: data.Sparse != nil}
	if size.IsSparse {
		size.Entries = len(data.Sparse.Values)
	}
	for _, labels := range data.Labels {
		size.Extra += bytesOf(labels)
	}
	for _, column := range data.Columns {
		size.Extra += bytesOf(column.Texts)
	}
	return size
}

func bytesOf(labels []string) (bytes float64) {
	const perLabel = 32
	for _, label := range labels {
		bytes += perLabel + float64(len(label))
	}
	return bytes
}

// Footprint is a command's peak memory, in bytes for each part of its input. It covers the input, the
// solve, the results and their output, on the costliest path measured, with a margin. docs/limits.md lists them.
type Footprint struct {
	Fixed  float64
	Number float64
	Tensor float64 // takes the place of Number where a sample has over two axes
	Entry  float64 // of a sparse matrix; 0 if the command makes it dense
	Row    float64 // or matrix of a stack
	Column float64
	Factor float64 // each entry of a full factor; 0 if there is none
	// IsStack says that there is a factor for each axis of a sample, and not one for a table's columns.
	IsStack bool
	// ComplexRatio is how many times as much a complex number takes as a real one.
	ComplexRatio float64
}

// Need returns the bytes for an input.
func (f Footprint) Need(size Size) float64 {
	if len(f.Sides(size)) > 2 {
		f.Number = max(f.Number, f.Tensor)
	}
	if size.IsComplex {
		const embedded = 4 // a complex factor is held as a real one of twice the side
		f.Number *= max(f.ComplexRatio, 1)
		f.Factor *= embedded
	}
	bytes := f.Fixed + size.Extra
	if len(size.Shape) == 0 {
		return bytes
	}
	bytes += f.ofNumbers(size)
	bytes += f.Row * float64(size.Shape[0])
	bytes += f.Column * float64(size.Shape[len(size.Shape)-1])
	for _, side := range f.Sides(size) {
		bytes += f.Factor * float64(side) * float64(side)
	}
	return bytes
}

func (f Footprint) ofNumbers(size Size) float64 {
	entries := float64(size.Entries)
	if size.IsSparse && f.Entry > 0 {
		return f.Entry * entries
	}
	numbers := 1.0
	for _, length := range size.Shape {
		numbers *= float64(length)
	}
	const storedEntry = 12
	return f.Number*numbers + storedEntry*entries
}

// Sides returns the sides of the factors. It is empty for a shape that the command does not take.
func (f Footprint) Sides(size Size) []int {
	axes := len(size.Shape)
	switch {
	case f.Factor == 0:
		return nil
	case size.Sides != nil:
		return size.Sides
	case f.IsStack && axes > 2, !f.IsStack && axes == 2:
		return size.Shape[1:]
	}
	return nil
}

// rate is what can be said of an input whose shape is not known.
func (f Footprint) rate() string {
	text := fmt.Sprintf("about %g bytes for each number", f.Number)
	switch {
	case f.Row == 0:
		return text
	case f.IsStack:
		return fmt.Sprintf("%s and %g for each matrix", text, f.Row)
	}
	return fmt.Sprintf("%s and %g for each row", text, f.Row)
}
