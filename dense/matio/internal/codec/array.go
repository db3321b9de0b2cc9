package codec

import (
	"slices"

	"github.com/opscale/opscale/dense/matio/internal/store"
	"github.com/opscale/opscale/internal/advice"
)

// Array is a decoded array.
type Array struct {
	Shape []int
	// Values and Imag have the last index varying fastest. Imag is nil unless the array is complex.
	Values, Imag []float64
	// Entries takes the place of Values in a sparse matrix.
	Entries *Entries
	// Labels are those of a matrix's rows and columns, where the file has any.
	Labels [2][]string
	// IsFrame says that pandas wrote it, so its columns are variables.
	IsFrame bool
	// Gaps has the first gap of each column of a matrix, in the file's order. Any other
	// array has at least its first gap here. Every gap is NaN in Values.
	Gaps []Gap
	// Warnings name the file's other arrays, which were left out.
	Warnings []string
}

// Entries are those that a file lists, counted from 0, with its zeros and repeats.
type Entries struct {
	Rows, Cols []int32
	Values     []float64
}

// Gap is a mark for a missing value, such as null.
type Gap struct {
	// Column is the matrix's, counted from 0.
	Column int
	// Refusal has its place in the file, for a reader that takes no gaps.
	Refusal advice.Error
}

// maxAxes limits the axes of an array, and so the nesting of JSON.
const maxAxes = 32

const (
	rowAxis = iota
	columnAxis
)

var axisNames = [2]string{"row", "column"}

// denseArray empties numbers into an array.
func denseArray(shape []int, numbers *store.Parts) Array {
	re, im := numbers.Take()
	return Array{Shape: shape, Values: re, Imag: im}
}

// fromColumnMajor reorders an array whose numbers came with the first index varying fastest.
func fromColumnMajor(a Array) Array {
	a.Values = reverseAxes(a.Values, a.Shape)
	a.Imag = reverseAxes(a.Imag, a.Shape)
	return a
}

func reverseAxes(values []float64, shape []int) []float64 {
	if len(values) == 0 {
		return values
	}
	strides := make([]int, len(shape))
	stride := 1
	for axis, length := range slices.Backward(shape) {
		strides[axis] = stride
		stride *= length
	}

	reordered := make([]float64, len(values))
	index := make([]int, len(shape))
	at := 0
	for _, v := range values {
		reordered[at] = v
		for axis, length := range shape { // count on, as an odometer does
			index[axis]++
			at += strides[axis]
			if index[axis] < length {
				break
			}
			index[axis] = 0
			at -= strides[axis] * length
		}
	}
	return reordered
}

// entryList collects the entries of a sparse matrix.
type entryList struct {
	rows, cols store.Growing[int32]
	values     store.Growing[float64]
}

func (e *entryList) reserve(count int) {
	e.rows.Reserve(count)
	e.cols.Reserve(count)
	e.values.Reserve(count)
}

func (e *entryList) add(i, j int, v float64) {
	e.rows.Add(int32(i))
	e.cols.Add(int32(j))
	e.values.Add(v)
}

// array empties the list into a matrix.
func (e *entryList) array(shape []int) Array {
	return Array{Shape: shape, Entries: &Entries{Rows: e.rows.Take(), Cols: e.cols.Take(), Values: e.values.Take()}}
}

// gapList collects the first gap of each column.
type gapList struct {
	firsts []Gap
	hasGap map[int]bool
}

func (g *gapList) add(gap Gap, room *budget) error {
	if g.hasGap == nil {
		g.hasGap = map[int]bool{}
	}
	g.hasGap[gap.Column] = true
	g.firsts = append(g.firsts, gap)
	return room.spendGap()
}
