package codec

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/store"
)

const npyMagic = "\x93NUMPY"

// readNPY reads a .npy file of size bytes, or of UnknownSize. It never trusts
// the header with an allocation that the data has not justified.
func readNPY(r io.Reader, size int64, options Options) (Array, error) {
	header, err := readNPYHeader(r)
	if err != nil {
		return Array{}, err
	}
	if err := header.checkNumbers(options.Complex); err != nil {
		return Array{}, err
	}
	return readNPYValues(r, header, size, options.Limit)
}

func readNPYValues(r io.Reader, header npyHeader, size int64, limit int) (Array, error) {
	count, err := store.CountElements(header.shape, limit)
	isComplex := header.kind == 'c'
	if isComplex {
		err = checkComplexSize(header.shape, limit)
	}
	if err != nil {
		return Array{}, err
	}
	need := int64(count) * int64(header.size)
	truncated := func(have int64) error {
		return fmt.Errorf("the file is truncated: %s of %s takes %d bytes, but only %d follow the header",
			store.DescribeShape(header.shape), lex.Quote(header.descr), need, have)
	}
	var values, imaginary store.Growing[float64]
	if size != UnknownSize {
		if size-header.bytes < need {
			return Array{}, truncated(size - header.bytes)
		}
		if values.Reserve(count); isComplex {
			imaginary.Reserve(count)
		}
	}
	part := header.element
	if isComplex {
		part.kind, part.size = 'f', header.size/2
	}
	buffer := make([]byte, min(need, 1<<16))
	for done := int64(0); done < need; {
		got, err := io.ReadFull(r, buffer[:min(int64(len(buffer)), need-done)])
		if done += int64(got); isEnd(err) {
			return Array{}, truncated(done)
		} else if err != nil {
			return Array{}, err
		}
		for raw := buffer[:got]; len(raw) > 0; raw = raw[header.size:] {
			if values.Add(part.decode(raw)); isComplex {
				imaginary.Add(part.decode(raw[part.size:]))
			}
		}
	}
	// Reading to the end also makes a compressed stream verify its checksum.
	if _, err := io.ReadFull(r, make([]byte, 1)); err == nil {
		return Array{}, fmt.Errorf("more data follows %s that the header declares", store.DescribeShape(header.shape))
	} else if !errors.Is(err, io.EOF) {
		return Array{}, err
	}
	data := Array{Shape: header.shape, Values: values.Take(), Imag: imaginary.Take()}
	if header.isFortran {
		data.Values = reverseAxes(data.Values, data.Shape)
	}
	if header.isFortran && isComplex {
		data.Imag = reverseAxes(data.Imag, data.Shape)
	}
	return data, nil
}

// readNPYTexts reads the strings that follow a header of kind 'U' or 'S', and says how many numbers they count as.
func readNPYTexts(r io.Reader, header npyHeader, limit int) (texts []string, cost int, err error) {
	count, err := store.CountElements(header.shape, limit)
	if err != nil {
		return nil, 0, err
	}
	if count > limit/textCost(header.size) {
		return nil, 0, store.TooLarge(fmt.Sprintf("the header declares %d strings of %d bytes", count, header.size), limit)
	}
	raw := make([]byte, min(count, 1)*header.size)
	for range count {
		if _, err := io.ReadFull(r, raw); err != nil {
			return nil, 0, fmt.Errorf("the text is truncated or damaged: %w", err)
		}
		texts = append(texts, header.decodeText(raw))
	}
	if _, err := io.ReadFull(r, make([]byte, 1)); !errors.Is(err, io.EOF) {
		return nil, 0, cmp.Or(err, errors.New("more text follows than the header declares"))
	}
	return texts, count * textCost(header.size), nil
}

func isEnd(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

// reverseAxes reorders values from first index fastest to last index fastest.
func reverseAxes(values []float64, shape []int) []float64 {
	steps, step := make([]int, len(shape)), 1
	for axis, length := range slices.Backward(shape) {
		steps[axis], step = step, step*length
	}
	reordered, index, at := make([]float64, len(values)), make([]int, len(shape)), 0
	for _, v := range values {
		reordered[at] = v
		for axis := range shape {
			index[axis], at = index[axis]+1, at+steps[axis]
			if index[axis] < shape[axis] {
				break
			}
			index[axis], at = 0, at-steps[axis]*shape[axis]
		}
	}
	return reordered
}

// element is a NumPy type.
type element struct {
	kind        byte // 'f', 'i', 'u' or 'b' for real numbers, 'c' for complex ones, 'U' or 'S' for text, and otherwise 0
	size        int  // in bytes
	isBigEndian bool
}

// decode converts the number at the start of raw.
func (e element) decode(raw []byte) float64 {
	var bits uint64
	if e.size == 8 && !e.isBigEndian {
		bits = binary.LittleEndian.Uint64(raw)
	} else {
		for i, b := range raw[:e.size] {
			if e.isBigEndian {
				i = e.size - 1 - i
			}
			bits |= uint64(b) << (8 * i)
		}
	}
	switch {
	case e.kind == 'f' && e.size == 8:
		return math.Float64frombits(bits)
	case e.kind == 'f' && e.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	case e.kind == 'f':
		return halfFloat(uint16(bits))
	case e.kind == 'i':
		unused := 64 - 8*e.size
		return float64(int64(bits<<unused) >> unused)
	case e.kind == 'b':
		return float64(min(bits, 1))
	}
	return float64(bits)
}

// decodeText converts bytes or UTF-32, padded with zeros.
func (e element) decodeText(raw []byte) string {
	if e.kind == 'S' {
		return lex.AsText(bytes.TrimRight(raw, "\x00"))
	}
	var text []byte
	for unit := range slices.Chunk(raw, 4) {
		if e.isBigEndian {
			slices.Reverse(unit)
		}
		text = utf8.AppendRune(text, rune(binary.LittleEndian.Uint32(unit)))
	}
	return string(bytes.TrimRight(text, "\x00"))
}

// halfFloat decodes IEEE binary16: a sign, 5 bits of exponent and 10 of fraction.
func halfFloat(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}
