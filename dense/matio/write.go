package matio

import (
	"archive/zip"
	"bufio"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/opscale/opscale/dense"
	"github.com/opscale/opscale/dense/matio/internal/store"
)

// Array is a named array to be written. It shares its source's numbers.
type Array struct {
	name  string
	shape []int
	// One of these returns each row along the last axis, counted through the whole array.
	realRow    func(int) []float64
	complexRow func(int) []complex128
	texts      []string // not nil in an array of text
}

// Vector returns an array with one axis.
func Vector(name string, x []float64) Array {
	return Array{name: name, shape: []int{len(x)}, realRow: func(int) []float64 { return x }}
}

// Matrix returns an array with two axes.
func Matrix(name string, a dense.Matrix) Array {
	return Array{name: name, shape: []int{a.Rows, a.Cols}, realRow: a.Row}
}

// Stack returns the k x m x n array of k matrices. It panics if their shapes differ.
func Stack(name string, matrices []dense.Matrix) Array {
	shape := stackShape(len(matrices), func(i int) (int, int) { return matrices[i].Rows, matrices[i].Cols })
	return Array{name: name, shape: shape, realRow: func(i int) []float64 { return matrices[i/shape[1]].Row(i % shape[1]) }}
}

// Tensor returns an array with the axes of t, which must be valid and have at least one.
func Tensor(name string, t dense.Tensor) Array {
	length := t.Shape[len(t.Shape)-1]
	return Array{name: name, shape: t.Shape, realRow: func(i int) []float64 { return t.Data[i*length:][:length] }}
}

// ComplexVector is [Vector] for complex numbers.
func ComplexVector(name string, x []complex128) Array {
	return Array{name: name, shape: []int{len(x)}, complexRow: func(int) []complex128 { return x }}
}

// ComplexMatrix is [Matrix] for complex numbers.
func ComplexMatrix(name string, a dense.Complex) Array {
	return Array{name: name, shape: []int{a.Rows, a.Cols}, complexRow: a.Row}
}

// ComplexStack is [Stack] for complex numbers.
func ComplexStack(name string, matrices []dense.Complex) Array {
	shape := stackShape(len(matrices), func(i int) (int, int) { return matrices[i].Rows, matrices[i].Cols })
	return Array{name: name, shape: shape, complexRow: func(i int) []complex128 { return matrices[i/shape[1]].Row(i % shape[1]) }}
}

func stackShape(k int, shapeOf func(int) (rows, cols int)) []int {
	shape := []int{k, 0, 0}
	for i := range k {
		rows, cols := shapeOf(i)
		if i > 0 && (rows != shape[1] || cols != shape[2]) {
			panic(fmt.Sprintf("matio: cannot stack %dx%d on %dx%d", rows, cols, shape[1], shape[2]))
		}
		shape[1], shape[2] = rows, cols
	}
	return shape
}

// rows counts the rows of numbers.
func (a Array) rows() int {
	if a.realRow == nil && a.complexRow == nil {
		return 0
	}
	count := 1
	for _, length := range a.shape[:len(a.shape)-1] {
		count *= length
	}
	return count
}

// Text returns an array of strings with one axis.
func Text(name string, texts []string) Array {
	return Array{name: name, shape: []int{len(texts)}, texts: append([]string{}, texts...)}
}

// WriteNPY writes a in version 1 of NumPy's format: numbers as little-endian
// float64 or complex128, and text as Unicode strings of one width, which load without pickle.
func WriteNPY(w io.Writer, a Array) error {
	shape := store.JoinInts(a.shape, ", ")
	if len(a.shape) == 1 {
		shape += ","
	}
	descr, width := "<f8", 1
	if a.texts != nil {
		for _, text := range a.texts {
			width = max(width, utf8.RuneCountInString(text))
		}
		descr = "<U" + strconv.Itoa(width)
	} else if a.complexRow != nil {
		descr = "<c16"
	}
	header := "{'descr': '" + descr + "', 'fortran_order': False, 'shape': (" + shape + "), }"
	const before, alignment = len(npyMagic) + 4, 64
	header += strings.Repeat(" ", alignment-1-(before+len(header))%alignment) + "\n"

	out := bufio.NewWriterSize(w, 1<<16) // it keeps the first error for Flush
	_, _ = out.Write(append(binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(header))), header...))
	for _, text := range a.texts {
		padded := make([]byte, 4*width)
		for i, r := range []rune(text) {
			binary.LittleEndian.PutUint32(padded[4*i:], uint32(r))
		}
		_, _ = out.Write(padded)
	}
	var raw [8]byte
	put := func(v float64) {
		binary.LittleEndian.PutUint64(raw[:], math.Float64bits(v))
		_, _ = out.Write(raw[:])
	}
	for i := range a.rows() {
		if a.complexRow == nil {
			for _, v := range a.realRow(i) {
				put(v)
			}
			continue
		}
		for _, v := range a.complexRow(i) {
			put(real(v))
			put(imag(v))
		}
	}
	return out.Flush()
}

// WriteNPZ writes the arrays as an uncompressed .npz archive. Equal arrays give equal bytes.
func WriteNPZ(w io.Writer, arrays ...Array) error {
	archive := zip.NewWriter(w)
	for _, a := range arrays {
		member, err := archive.CreateHeader(&zip.FileHeader{Name: a.name + ".npy", Modified: time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)})
		if err != nil {
			return err
		}
		if err := WriteNPY(member, a); err != nil {
			return err
		}
	}
	return archive.Close()
}

// WriteJSON writes the arrays as one object of nested lists. Each number has the
// fewest digits that read back exactly. JSON has no NaN or Inf, so those are an error.
// A complex number is a string such as "1+2j".
func WriteJSON(w io.Writer, arrays ...Array) error {
	out := bufio.NewWriterSize(w, 1<<16)
	fmt.Fprint(out, "{")
	for i, a := range arrays {
		name, err := json.Marshal(a.name)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "%s\n  %s: ", comma(i), name)
		if err := a.writeLists(out); err != nil {
			return fmt.Errorf("array %s: %w", name, err)
		}
	}
	fmt.Fprint(out, "\n}\n")
	return out.Flush()
}

func comma(i int) string { return ","[:min(i, 1)] }

func (a Array) writeLists(out *bufio.Writer) error {
	if a.texts != nil {
		list, err := json.Marshal(a.texts)
		_, _ = out.Write(list)
		return err
	}
	return a.writeAxis(out, 0, 0)
}

// writeAxis writes one of the lists along an axis. They are counted through the whole array.
func (a Array) writeAxis(out *bufio.Writer, axis, list int) error {
	if axis == len(a.shape)-1 {
		return a.writeRow(out, list, "[", `"`, "]")
	}
	return writeList(out, a.shape[axis], strings.Repeat("  ", axis+1), func(i int) error { return a.writeAxis(out, axis+1, list*a.shape[axis]+i) })
}

func writeList(out *bufio.Writer, length int, indent string, item func(int) error) error {
	fmt.Fprint(out, "[")
	for i := range length {
		fmt.Fprint(out, comma(i), "\n  ", indent)
		if err := item(i); err != nil {
			return err
		}
	}
	fmt.Fprint(out, "\n", indent, "]")
	return nil
}

// writeRow writes row i with commas between its numbers, and a mark on both sides of a complex one.
func (a Array) writeRow(out *bufio.Writer, i int, before, mark, after string) error {
	if a.complexRow == nil {
		return writeNumbers(out, before, a.realRow(i), after)
	}
	_, _ = out.WriteString(before)
	for j, v := range a.complexRow(i) {
		if cmplx.IsNaN(v) || cmplx.IsInf(v) {
			return fmt.Errorf("cannot write %v as text", v)
		}
		text := append(append(out.AvailableBuffer(), comma(j)...), mark...)
		_, _ = out.Write(append(appendComplex(text, v), mark...))
	}
	_, err := out.WriteString(after)
	return err
}

// writeNumbers writes a row with commas between its numbers.
func writeNumbers(out *bufio.Writer, before string, row []float64, after string) error {
	_, _ = out.WriteString(before)
	for j, v := range row {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("cannot write %v as text", v)
		}
		_, _ = out.Write(strconv.AppendFloat(append(out.AvailableBuffer(), comma(j)...), v, 'g', -1, 64))
	}
	_, err := out.WriteString(after)
	return err
}

// appendComplex writes 1+2j, with the fewest digits that read back exactly.
func appendComplex(text []byte, v complex128) []byte {
	if text = strconv.AppendFloat(text, real(v), 'g', -1, 64); !math.Signbit(imag(v)) {
		text = append(text, '+')
	}
	return append(strconv.AppendFloat(text, imag(v), 'g', -1, 64), 'j')
}

const npyMagic = "\x93NUMPY"
