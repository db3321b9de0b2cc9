package matio

import (
	"archive/zip"
	"bufio"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/opscale/opscale/dense"
)

// Array is a named array to be written. It shares its source's numbers.
type Array struct {
	name   string
	shape  []int
	blocks []dense.Matrix // their rows, in order, are the array's last axis
	texts  []string       // in place of blocks; not nil in an array of text
}

// Vector returns an array with one axis.
func Vector(name string, x []float64) Array {
	return Array{name: name, shape: []int{len(x)}, blocks: []dense.Matrix{dense.FromSlice(1, len(x), x)}}
}

// Matrix returns an array with two axes.
func Matrix(name string, a dense.Matrix) Array {
	return Array{name: name, shape: []int{a.Rows, a.Cols}, blocks: []dense.Matrix{a}}
}

// Stack returns the k x m x n array of k matrices. It panics if their shapes differ.
func Stack(name string, matrices []dense.Matrix) Array {
	shape := []int{len(matrices), 0, 0}
	for i, a := range matrices {
		if i > 0 && (a.Rows != shape[1] || a.Cols != shape[2]) {
			panic(fmt.Sprintf("matio: cannot stack %dx%d on %dx%d", a.Rows, a.Cols, shape[1], shape[2]))
		}
		shape[1], shape[2] = a.Rows, a.Cols
	}
	return Array{name: name, shape: shape, blocks: matrices}
}

// Text returns an array of strings with one axis.
func Text(name string, texts []string) Array {
	return Array{name: name, shape: []int{len(texts)}, texts: append([]string{}, texts...)}
}

// WriteNPY writes a in version 1 of NumPy's format: numbers as little-endian
// float64, and text as Unicode strings of one width, which load without pickle.
func WriteNPY(w io.Writer, a Array) error {
	shape := joinInts(a.shape, ", ")
	if len(a.shape) == 1 {
		shape += ","
	}
	descr, width := "<f8", 1
	if a.texts != nil {
		for _, text := range a.texts {
			width = max(width, utf8.RuneCountInString(text))
		}
		descr = "<U" + strconv.Itoa(width)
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
	for _, block := range a.blocks {
		for i := range block.Rows {
			for _, v := range block.Row(i) {
				binary.LittleEndian.PutUint64(raw[:], math.Float64bits(v))
				_, _ = out.Write(raw[:])
			}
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
	writeMatrix := func(block dense.Matrix, indent string) error {
		return writeList(out, block.Rows, indent, func(i int) error { return writeNumbers(out, "[", block.Row(i), "]") })
	}
	switch len(a.shape) {
	case 1:
		return writeNumbers(out, "[", a.blocks[0].Row(0), "]")
	case 2:
		return writeMatrix(a.blocks[0], "  ")
	}
	return writeList(out, len(a.blocks), "  ", func(i int) error { return writeMatrix(a.blocks[i], "    ") })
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
