package codec

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"strconv"
)

// Output is a named array to be written. It has one of RealRow, ComplexRow and Texts.
type Output struct {
	Name  string
	Shape []int
	// RealRow and ComplexRow return a row along the last axis, counted through the whole array.
	RealRow    func(int) []float64
	ComplexRow func(int) []complex128
	Texts      []string
}

// newWriter returns a buffer. It keeps the first error for Flush, so single writes need no check.
func newWriter(w io.Writer) *bufio.Writer { return bufio.NewWriterSize(w, 1<<16) }

// rows counts the rows of numbers.
func (a Output) rows() int {
	if a.RealRow == nil && a.ComplexRow == nil {
		return 0
	}
	count := 1
	for _, length := range a.Shape[:len(a.Shape)-1] {
		count *= length
	}
	return count
}

// commaBefore returns what stands before item i of a list.
func commaBefore(i int) string {
	if i == 0 {
		return ""
	}
	return ","
}

// writeRow writes row i as text, with commas between its numbers, and a mark on both sides of a complex one.
// Each number has the fewest digits that read back exactly.
func (a Output) writeRow(out *bufio.Writer, i int, mark string) error {
	if a.ComplexRow != nil {
		return writeComplexRow(out, a.ComplexRow(i), mark)
	}
	for j, v := range a.RealRow(i) {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("cannot write %v as text", v)
		}
		text := append(out.AvailableBuffer(), commaBefore(j)...)
		text = strconv.AppendFloat(text, v, 'g', -1, 64)
		_, err := out.Write(text)
		if err != nil {
			return err
		}
	}
	return nil
}

// writeComplexRow writes numbers such as 1+2j.
func writeComplexRow(out *bufio.Writer, row []complex128, mark string) error {
	for j, v := range row {
		if cmplx.IsNaN(v) || cmplx.IsInf(v) {
			return fmt.Errorf("cannot write %v as text", v)
		}
		text := append(out.AvailableBuffer(), commaBefore(j)...)
		text = append(text, mark...)
		text = strconv.AppendFloat(text, real(v), 'g', -1, 64)
		if !math.Signbit(imag(v)) {
			text = append(text, '+')
		}
		text = strconv.AppendFloat(text, imag(v), 'g', -1, 64)
		text = append(text, 'j')
		text = append(text, mark...)
		_, err := out.Write(text)
		if err != nil {
			return err
		}
	}
	return nil
}
