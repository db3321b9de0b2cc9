// Package matio reads and writes arrays of numbers: NumPy's .npy and .npz, and JSON.
//
// [Read] tells the formats apart by content. It returns every number as the file
// has it, NaN and Inf included, or an error that names the place and the cause.
// Positions in messages count from 1.
package matio

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
)

// DefaultMaxElements is the limit on numbers read when Options.MaxElements is 0.
const DefaultMaxElements = 50_000_000

// ErrTooLarge matches every refusal that a larger Options.MaxElements would lift.
var ErrTooLarge = errors.New("too large")

// Options control reading. The zero value reads everything, up to the default limit.
type Options struct {
	// MaxElements limits how many numbers a file may hold or claim to hold.
	MaxElements int
}

func (o Options) limit() int { return cmp.Or(o.MaxElements, DefaultMaxElements) }

func tooLarge(what string, limit int) error {
	return fmt.Errorf("%w: %s, and the limit is %d numbers", ErrTooLarge, what, limit)
}

// unknownSize stands for the length of a stream.
const unknownSize = -1

// Read reads one array.
func Read(r io.Reader, options Options) (Data, error) {
	size := remainingSize(r)
	in := bufio.NewReaderSize(r, 1<<16)
	head, err := in.Peek(len(npyMagic))
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return Data{}, err
	case len(head) == 0:
		return Data{}, errors.New("the file is empty")
	case bytes.HasPrefix([]byte(npyMagic), head):
		return readNPY(in, size, options.limit())
	case bytes.HasPrefix(head, []byte("PK\x03\x04")), bytes.HasPrefix(head, []byte("PK\x05\x06")):
		if file, ok := r.(*os.File); ok && size != unknownSize {
			return readNPZ(file, size, options.limit())
		}
		return readNPZStream(in, options.limit())
	}
	return readJSON(in, options.limit())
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
