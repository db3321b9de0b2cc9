package array

import (
	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/internal/arena"
	"github.com/opscale/opscale/linalg"
	"github.com/opscale/opscale/scaling/internal/embed"
	"github.com/opscale/opscale/scaling/internal/inspect"
)

// Input is k finite samples of one shape, with at least two axes. Complex samples have exactly two.
type Input struct {
	Samples
	Field embed.Field
	// Peaks has the shape of a sample, and about the largest magnitude at each position.
	Peaks dense.Tensor
}

// Samples are only ever read, so they may be computed on demand. Threads may share them.
type Samples interface {
	Len() int
	// Read sets each row of dst to a sample, from first on: its real parts, and then any imaginary ones.
	Read(dst dense.Matrix, first int)
}

// Shape returns the length of each axis of a sample.
func (in Input) Shape() []int { return in.Peaks.Shape }

// Width returns the number of real numbers in a sample.
func (in Input) Width() int { return in.Field.Parts() * len(in.Peaks.Data) }

// OfMatrices checks real matrices.
func OfMatrices(list []dense.Matrix, maxDim int, memory *arena.Arena) (Input, error) {
	peaks, err := inspect.Stack(list, maxDim, memory)
	return ofChecked(list, peaks, memory), err
}

// OfMatricesOnThreads is [OfMatrices] with the threads and the memory of w.
func OfMatricesOnThreads(list []dense.Matrix, maxDim int, w *linalg.Workspace) (Input, error) {
	const leastShared = 1 << 19 // entries that repay waking another thread
	memory := arena.Of(w)
	parts := min(w.Threads(), len(list)/8)
	if parts < 2 || float64(len(list))*float64(len(list[0].Data)) < leastShared {
		return OfMatrices(list, maxDim, memory)
	}
	// The peaks of the parts' peaks are those of the whole. A part that is refused leaves an empty matrix.
	ofParts := make([]dense.Matrix, parts)
	w.Each(parts, func(part, _ int, _ *linalg.Workspace) {
		first, end := part*len(list)/parts, (part+1)*len(list)/parts
		ofParts[part], _ = inspect.Stack(list[first:end], maxDim, nil)
	})
	peaks, err := inspect.Stack(ofParts, maxDim, memory)
	if err != nil {
		return OfMatrices(list, maxDim, memory) // which names the place in the whole list
	}
	return ofChecked(list, peaks, memory), nil
}

func ofChecked(list []dense.Matrix, peaks dense.Matrix, memory *arena.Arena) Input {
	shape := arena.Put(memory, [2]int{peaks.Rows, peaks.Cols})
	samples := arena.Put(memory, matrices(list))
	return Input{Samples: samples, Peaks: dense.Tensor{Shape: shape[:], Data: peaks.Data}}
}

// OfComplex checks complex matrices.
func OfComplex(list []dense.Complex, maxDim int) (Input, error) {
	peaks, err := inspect.ComplexStack(list, maxDim)
	shape := []int{peaks.Rows, peaks.Cols}
	return Input{complexMatrices(list), embed.Complex, dense.Tensor{Shape: shape, Data: peaks.Data}}, err
}

// OfRealForms takes matrices that were computed from checked input, and so are finite and alike.
func OfRealForms(field embed.Field, forms []dense.Matrix) (input Input) {
	if field == embed.Complex {
		input, _ = OfComplex(embed.ExtractStack(forms), inspect.LargestDim)
	} else {
		input, _ = OfMatrices(forms, inspect.LargestDim, nil)
	}
	return input
}

// OfTensor checks a tensor whose first axis counts the samples.
func OfTensor(t dense.Tensor, maxDim int, memory *arena.Arena) (Input, error) {
	peaks, err := inspect.Tensor(t, maxDim, memory)
	if err != nil {
		return Input{}, err
	}
	table := arena.Put(memory, Table(dense.FromSlice(t.Shape[0], len(peaks), t.Data)))
	shape := arena.Slice[int](memory, len(t.Shape)-1)
	copy(shape, t.Shape[1:])
	return Input{Samples: table, Peaks: dense.Tensor{Shape: shape, Data: peaks}}, nil
}

// Table holds a sample in each row, as Read gives them.
type Table dense.Matrix

// Len implements [Samples].
func (t Table) Len() int { return t.Rows }

// Read implements [Samples].
func (t Table) Read(dst dense.Matrix, first int) {
	dst.CopyFrom(dense.Matrix(t).View(first, 0, dst.Rows, t.Cols))
}

// Matrices returns a view of each sample, if they are real matrices of n columns.
func (t Table) Matrices(n int, memory *arena.Arena) []dense.Matrix {
	list := arena.Slice[dense.Matrix](memory, t.Rows)
	m := t.Cols / n
	for i := range list {
		list[i] = reshape(dense.Matrix(t).Row(i), m, n)
	}
	return list
}

// Complex returns a copy of each sample, if they are complex matrices of n columns.
func (t Table) Complex(n int) []dense.Complex {
	size := t.Cols / 2
	list := make([]dense.Complex, t.Rows)
	data := make([]complex128, t.Rows*size)
	for i := range list {
		row := dense.Matrix(t).Row(i)
		entries := data[i*size:][:size:size]
		for j := range entries {
			entries[j] = complex(row[j], row[size+j])
		}
		list[i] = dense.Complex{Rows: size / n, Cols: n, Stride: n, Data: entries}
	}
	return list
}

// ReadAll returns a copy of the samples.
func (in Input) ReadAll() Table {
	table := dense.New(in.Len(), in.Width())
	in.Read(table, 0)
	return Table(table)
}

type matrices []dense.Matrix

func (list matrices) Len() int { return len(list) }

func (list matrices) Read(dst dense.Matrix, first int) {
	for i := range dst.Rows {
		a := &list[first+i]
		row := dst.Row(i)
		if a.Stride == a.Cols {
			copy(row, a.Data)
		} else {
			reshape(row, a.Rows, a.Cols).CopyFrom(*a)
		}
	}
}

type complexMatrices []dense.Complex

func (list complexMatrices) Len() int { return len(list) }

func (list complexMatrices) Read(dst dense.Matrix, first int) {
	for i := range dst.Rows {
		z := list[first+i]
		parts := reshape(dst.Row(i), 2*z.Rows, z.Cols)
		for a := range z.Rows {
			re, im := parts.Row(a), parts.Row(z.Rows+a)
			for b, v := range z.Row(a) {
				re[b], im[b] = real(v), imag(v)
			}
		}
	}
}

// RealForms returns the slices of the samples along two axes, one for each value of the other indices.
// It makes no copy of what are such matrices already.
func (in Input) RealForms(pair [2]int) []dense.Matrix {
	if list, isReady := in.Samples.(*matrices); isReady {
		return *list
	}
	table := in.ReadAll()
	shape := in.Shape()
	if in.Field == embed.Complex {
		return embed.Stack(table.Complex(shape[1]))
	}
	m, n := shape[pair[0]], shape[pair[1]]
	rowStep, colStep := volume(shape[pair[0]+1:]), volume(shape[pair[1]+1:])
	var list []dense.Matrix
	for corner := range table.Data {
		if isCorner := corner/rowStep%m == 0 && corner/colStep%n == 0; !isCorner {
			continue
		}
		a := dense.New(m, n)
		for at := range a.Data {
			a.Data[at] = table.Data[corner+at/n*rowStep+at%n*colStep]
		}
		list = append(list, a)
	}
	return list
}

func volume(shape []int) int {
	size := 1
	for _, n := range shape {
		size *= n
	}
	return size
}

func reshape(data []float64, rows, cols int) dense.Matrix {
	return dense.Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data[:rows*cols]}
}
