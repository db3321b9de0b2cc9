// Package matio reads and writes arrays of numbers: NumPy's .npy and .npz, JSON,
// Matrix Market, Octave's text files, and tables of text such as CSV. Any of them may be gzipped.
//
// [Read] tells the formats apart by content. It returns every number as the file
// has it, or an error that names the place and the cause; whatever it leaves out
// gets a warning. Positions in messages count from 1. Where an option would settle a
// doubt, the message names it by the command's flag, such as --layout for Options.Layout.
package matio

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
)

// DefaultMaxElements is the limit on numbers read when Options.MaxElements is 0.
const DefaultMaxElements = 50_000_000

// overhead is how many numbers a matrix of a stack, or a row or column of a sparse
// matrix, counts as at least: each costs that much memory, however little it holds.
const overhead = 10

// ErrTooLarge matches every refusal that a larger Options.MaxElements would lift.
var ErrTooLarge = errors.New("too large")

// ErrAmbiguous matches the refusal of a number such as 1,234, which Options.Decimal would settle.
var ErrAmbiguous = errors.New("ambiguous")

func tooLarge(what string, limit int) error {
	return fmt.Errorf("%w: %s, and the limit is %d numbers", ErrTooLarge, what, limit)
}

// unknownSize stands for the length of a stream.
const unknownSize = -1

// Read reads one array.
func Read(r io.Reader, options Options) (Data, error) {
	if options.Expect == Block {
		options.Expect, options.isBlock, options.DropMissing = Samples, true, false
	}
	in, size := newBuffer(r), remainingSize(r)
	if head, _ := in.Peek(2); bytes.Equal(head, []byte{0x1f, 0x8b}) {
		inflated, err := gzip.NewReader(in)
		if err != nil {
			return Data{}, fmt.Errorf("the gzip stream is truncated or damaged: %w", err)
		}
		in, size = newBuffer(gzipErrors{inflated}), unknownSize
	}
	file, _ := r.(*os.File)
	data, err := readFormat(in, file, size, options)
	data.limit = options.limit()
	if err == nil && options.Columns != "" && data.Names == nil {
		data, err = data.pickColumns(options.Columns)
	}
	if err != nil {
		return Data{}, err
	}
	return data.interpret(options)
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
func readFormat(in *bufio.Reader, file *os.File, size int64, options Options) (Data, error) {
	head, err := in.Peek(len(npyMagic))
	isZip := bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06"))
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return Data{}, err
	case len(head) == 0:
		return Data{}, errors.New("the file is empty")
	case bytes.HasPrefix([]byte(npyMagic), head) && options.Array != "":
		return Data{}, noNamedArrays("a .npy file")
	case bytes.HasPrefix([]byte(npyMagic), head):
		return readNPY(in, size, options)
	case isZip && size != unknownSize:
		return readNPZ(file, size, options)
	case isZip:
		return readNPZStream(in, options)
	}
	if err := refuseForeign(in); err != nil {
		return Data{}, err
	}
	text, err := decodeText(in, options.limit())
	if err != nil {
		return Data{}, err
	}
	format, whole, err := detectFormat(text)
	switch {
	case err != nil:
		return Data{}, err
	case format == jsonFormat:
		return readJSON(newBuffer(whole), options)
	case format == octaveFormat:
		return readOctave(newLines(whole), options)
	case options.Array != "":
		return Data{}, noNamedArrays(string(format))
	case format == marketFormat:
		return readMarket(newLines(whole), size, options)
	}
	return readTable(newLines(whole), size, options)
}

func noNamedArrays(format string) error {
	return fmt.Errorf("--array picks from an .npz, a JSON object or an Octave file, but this is %s", format)
}

// remainingSize returns the length of a regular file that is at its start.
func remainingSize(r io.Reader) int64 {
	file, ok := r.(*os.File)
	if !ok {
		return unknownSize
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return unknownSize
	}
	if at, err := file.Seek(0, io.SeekCurrent); err != nil || at != 0 {
		return unknownSize
	}
	return info.Size()
}
