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
	"unicode"

	"github.com/opscale/opscale/dense"
)

// Array is a named array to be written. It shares its source's numbers.
type Array struct {
	name   string
	shape  []int
	blocks []dense.Matrix // their rows, in order, are the array's last axis
}

// Vector returns an array with one axis.
func Vector(name string, x []float64) Array {
	return Array{name, []int{len(x)}, []dense.Matrix{dense.FromSlice(1, len(x), x)}}
}

// Matrix returns an array with two axes.
func Matrix(name string, a dense.Matrix) Array {
	return Array{name, []int{a.Rows, a.Cols}, []dense.Matrix{a}}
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
	return Array{name, shape, matrices}
}

// WriteNPY writes a as little-endian float64 in version 1 of NumPy's format.
func WriteNPY(w io.Writer, a Array) error {
	shape := joinInts(a.shape, ", ")
	if len(a.shape) == 1 {
		shape += ","
	}
	header := "{'descr': '<f8', 'fortran_order': False, 'shape': (" + shape + "), }"
	const before, alignment = len(npyMagic) + 4, 64
	header += strings.Repeat(" ", alignment-1-(before+len(header))%alignment) + "\n"

	out := bufio.NewWriterSize(w, 1<<16) // it keeps the first error for Flush
	_, _ = out.Write(append(binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(header))), header...))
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

// WriteCSV writes a table, with a header unless names is nil. Numbers read back
// exactly, and a name that a spreadsheet would run as a formula gets a leading apostrophe.
func WriteCSV(w io.Writer, names []string, a dense.Matrix) error {
	out := bufio.NewWriterSize(w, 1<<16)
	if names != nil {
		if strings.ContainsFunc(strings.Join(names, ""), func(r rune) bool { return r > unicode.MaxASCII }) {
			fmt.Fprint(out, byteOrderMark) // without it, Excel assumes a legacy code page
		}
		for j, name := range names {
			name = strings.Map(func(r rune) rune {
				if unicode.IsGraphic(r) {
					return r
				}
				return ' '
			}, name)
			if name = strings.TrimSpace(name); strings.IndexAny(name, "=+-@") == 0 {
				name = "'" + name
			}
			fmt.Fprint(out, comma(j), `"`, strings.ReplaceAll(name, `"`, `""`), `"`)
		}
		fmt.Fprint(out, "\n")
	}
	for i := range a.Rows {
		if err := writeNumbers(out, "", a.Row(i), "\n"); err != nil {
			return err
		}
	}
	return out.Flush()
}
