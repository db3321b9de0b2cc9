package codec

import (
	"archive/zip"
	"bufio"
	"encoding/binary"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/opscale/opscale/dense/matio/internal/store"
)

// WriteNPY writes a in version 1 of NumPy's format.
func WriteNPY(w io.Writer, a Output) error { return a.writeNPY(newWriter(w)) }

// WriteNPZ writes an uncompressed archive. Its dates are fixed, so equal arrays give equal bytes.
func WriteNPZ(w io.Writer, arrays []Output) error {
	epoch := time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)
	archive := zip.NewWriter(w)
	out := newWriter(nil) // one for all: a buffer costs far more than a small array does
	for _, a := range arrays {
		file, err := archive.CreateHeader(&zip.FileHeader{Name: a.Name + ".npy", Modified: epoch})
		if err != nil {
			return err
		}
		out.Reset(file)
		err = a.writeNPY(out)
		if err != nil {
			return err
		}
	}
	return archive.Close()
}

func (a Output) writeNPY(out *bufio.Writer) error {
	switch {
	case a.Texts != nil:
		writeNPYTexts(out, a.Texts)
	case a.ComplexRow != nil:
		writeNPYHeader(out, "<c16", a.Shape)
		for i := range a.rows() {
			for _, v := range a.ComplexRow(i) {
				writeFloats(out, []float64{real(v), imag(v)})
			}
		}
	default:
		writeNPYHeader(out, "<f8", a.Shape)
		for i := range a.rows() {
			writeFloats(out, a.RealRow(i))
		}
	}
	return out.Flush()
}

func writeNPYHeader(out *bufio.Writer, descr string, shape []int) {
	const start, lengthBytes, alignment = npyMagic + "\x01\x00", 2, 64
	tuple := store.JoinInts(shape, ", ")
	if len(shape) == 1 {
		tuple += ","
	}
	dictionary := "{'descr': '" + descr + "', 'fortran_order': False, 'shape': (" + tuple + "), }"
	used := len(start) + lengthBytes + len(dictionary)
	dictionary += strings.Repeat(" ", alignment-1-used%alignment) + "\n"

	header := append(out.AvailableBuffer(), start...)
	header = binary.LittleEndian.AppendUint16(header, uint16(len(dictionary)))
	header = append(header, dictionary...)
	_, _ = out.Write(header)
}

// writeFloats encodes straight into the buffer, a piece at a time.
func writeFloats(out *bufio.Writer, values []float64) {
	const pieceLength = 512
	for piece := range slices.Chunk(values, pieceLength) {
		if out.Available() < 8*len(piece) {
			_ = out.Flush()
		}
		raw := out.AvailableBuffer()
		for _, v := range piece {
			raw = binary.LittleEndian.AppendUint64(raw, math.Float64bits(v))
		}
		_, _ = out.Write(raw)
	}
}

// writeNPYTexts writes UTF-32 strings of one width, which load without pickle.
func writeNPYTexts(out *bufio.Writer, texts []string) {
	width := 1
	for _, text := range texts {
		width = max(width, utf8.RuneCountInString(text))
	}
	writeNPYHeader(out, "<U"+strconv.Itoa(width), []int{len(texts)})
	padded := make([]byte, 4*width)
	for _, text := range texts {
		clear(padded)
		for i, r := range []rune(text) {
			binary.LittleEndian.PutUint32(padded[4*i:], uint32(r))
		}
		_, _ = out.Write(padded)
	}
}
