package codec

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/store"
	"github.com/opscale/opscale/internal/advice"
)

// Options say what to decode.
type Options struct {
	Limit   int
	Array   string
	Complex bool
}

// UnknownSize stands for the length of a stream.
const UnknownSize = -1

// Content is what a file holds: an array, or else a table of text that is still to be read.
type Content struct {
	Array Array
	Table *lex.Lines
	Size  int64 // of the table in bytes, or UnknownSize
}

// Array is a decoded array.
type Array struct {
	Shape []int
	// Values and Imag have the last index varying fastest. Imag is nil unless the array is complex.
	Values, Imag []float64
	// Entries takes the place of Values in a sparse matrix.
	Entries *Entries
	Labels  [2][]string
	// IsFrame says that pandas wrote it, so its columns are variables.
	IsFrame bool
	// Gaps has the first gap of each column of a matrix, or of any other array, in the file's order. Every gap is NaN in Values.
	Gaps     []Gap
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

const (
	rowAxis = iota
	columnAxis
)

var axisNames = [2]string{"row", "column"}

func (a *Array) warn(text string) { a.Warnings = append(a.Warnings, text) }

func holding(a Array, err error) (Content, error) { return Content{Array: a}, err }

// Decode tells the format by content.
func Decode(r io.Reader, options Options) (Content, error) {
	in, size := newBuffer(r), remainingSize(r)
	if head, _ := in.Peek(2); bytes.Equal(head, []byte{0x1f, 0x8b}) {
		inflated, err := gzip.NewReader(in)
		if err != nil {
			return Content{}, fmt.Errorf("the gzip stream is truncated or damaged: %w", err)
		}
		in, size = newBuffer(gzipErrors{inflated}), UnknownSize
	}
	file, _ := r.(*os.File)
	return readFormat(in, file, size, options)
}

func newBuffer(r io.Reader) *bufio.Reader { return bufio.NewReaderSize(r, 1<<16) }

// gzipErrors keeps a cut-off stream from passing for the end of its content.
type gzipErrors struct{ io.Reader }

func (g gzipErrors) Read(p []byte) (int, error) {
	n, err := g.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = errors.New("the gzip stream is truncated or damaged: " + err.Error())
	}
	return n, err
}

// readFormat is given the file itself when its size is known.
func readFormat(in *bufio.Reader, file *os.File, size int64, options Options) (Content, error) {
	head, err := in.Peek(len(npyMagic))
	isZip := bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06"))
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return Content{}, err
	case len(head) == 0:
		return Content{}, errors.New("the file is empty")
	case bytes.HasPrefix([]byte(npyMagic), head) && options.Array != "":
		return Content{}, noNamedArrays("a .npy file")
	case bytes.HasPrefix([]byte(npyMagic), head):
		return holding(readNPY(in, size, options))
	case isZip && size != UnknownSize:
		return holding(readNPZ(file, size, options))
	case isZip:
		return holding(readNPZStream(in, options))
	}
	if err := refuseForeign(in); err != nil {
		return Content{}, err
	}
	text, err := lex.DecodeText(in, options.Limit)
	if err != nil {
		return Content{}, err
	}
	format, whole, err := detectFormat(text)
	switch {
	case err != nil:
		return Content{}, err
	case format == jsonFormat:
		return holding(readJSON(newBuffer(whole), options))
	case format == octaveFormat:
		return holding(readOctave(lex.NewLines(whole), options))
	case options.Array != "":
		return Content{}, noNamedArrays(string(format))
	case format == marketFormat:
		return holding(readMarket(lex.NewLines(whole), size, options))
	}
	return Content{Table: lex.NewLines(whole), Size: size}, nil
}

func noNamedArrays(format string) error {
	return fmt.Errorf("--array picks from an .npz, a JSON object or an Octave file, but this is %s", format)
}

// remainingSize returns the length of a regular file that is at its start.
func remainingSize(r io.Reader) int64 {
	file, ok := r.(*os.File)
	if !ok {
		return UnknownSize
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return UnknownSize
	}
	if at, err := file.Seek(0, io.SeekCurrent); err != nil || at != 0 {
		return UnknownSize
	}
	return info.Size()
}

// checkComplexSize counts each entry of a declared shape as two numbers.
func checkComplexSize(shape []int, limit int) error {
	if _, err := store.CountElements(shape, limit/2); err != nil {
		return store.TooLarge(fmt.Sprintf("the header declares %s, a complex entry counts as 2 numbers", store.DescribeShape(shape)), limit)
	}
	return nil
}
