package dense

import (
	"fmt"
	"math"
	"slices"
)

// Tensor is an array with any number of axes. The last index varies fastest.
type Tensor struct {
	Shape []int
	Data  []float64
}

// NewTensor returns a tensor of zeros, with a copy of the shape.
func NewTensor(shape ...int) Tensor {
	t := Tensor{Shape: slices.Clone(shape)}
	size := 1
	for _, length := range shape {
		if length < 0 {
			panic(fmt.Sprintf("dense: negative shape %v", t.Shape))
		}
		if length > 0 && size > math.MaxInt/length {
			panic(fmt.Sprintf("dense: the shape %v has too many entries", t.Shape))
		}
		size *= length
	}
	t.Data = make([]float64, size)
	return t
}

// At returns the entry with one index for each axis, counted from 0.
func (t Tensor) At(index ...int) float64 { return t.Data[t.offset(index)] }

// Set stores v as the entry with that index.
func (t Tensor) Set(index []int, v float64) { t.Data[t.offset(index)] = v }

func (t Tensor) offset(index []int) int {
	if len(index) != len(t.Shape) {
		panic(fmt.Sprintf("dense: a tensor of shape %v takes %d indices, not %d", t.Shape, len(t.Shape), len(index)))
	}
	offset := 0
	for axis, i := range index {
		if i < 0 || i >= t.Shape[axis] {
			// Printing a copy keeps the caller's index off the heap.
			panic(fmt.Sprintf("dense: index %v is outside a tensor of shape %v", slices.Clone(index), t.Shape))
		}
		offset = offset*t.Shape[axis] + i
	}
	return offset
}

// Validate returns an error unless every axis has a positive length, and Data has an entry for each index.
func (t Tensor) Validate() error {
	rest := len(t.Data)
	for _, length := range t.Shape {
		if length < 1 {
			return fmt.Errorf("the shape %v is empty", t.Shape)
		}
		if rest%length != 0 {
			rest = 0
		}
		rest /= length
	}
	if rest != 1 {
		return fmt.Errorf("%d numbers do not fill the shape %v", len(t.Data), t.Shape)
	}
	return nil
}
