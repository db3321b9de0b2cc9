// Package matio reads and writes arrays of numbers: NumPy's .npy and .npz, JSON,
// Matrix Market, Octave's text files, and tables of text such as CSV. Any of them may be gzipped.
//
// [Read] tells the formats apart by content. It returns every number as the file
// has it, or an error that names the place and the cause; whatever it leaves out
// gets a warning. Positions in messages count from 1. Where an option would settle a
// doubt, the message names it by the command's flag, such as --layout for Options.Layout.
package matio

import (
	"errors"
	"io"

	"github.com/opscale/opscale/dense/matio/internal/codec"
	"github.com/opscale/opscale/dense/matio/internal/store"
)

// DefaultMaxElements is the limit on numbers read when Options.MaxElements is 0.
const DefaultMaxElements = 50_000_000

// ErrTooLarge matches every refusal that a larger Options.MaxElements would lift.
var ErrTooLarge = store.ErrTooLarge

// ErrAmbiguous matches the refusal of a number such as 1,234, which Options.Decimal would settle.
var ErrAmbiguous = errors.New("ambiguous")

// Read reads one array.
func Read(r io.Reader, options Options) (Data, error) {
	if options.Expect == Block {
		options.Expect, options.isBlock, options.DropMissing = Samples, true, false
	}
	content, err := codec.Decode(r, codec.Options{Limit: options.limit(), Array: options.Array, Complex: options.takesComplex()})
	if err != nil {
		return Data{}, err
	}
	var data Data
	if content.Table != nil {
		data, err = readTable(content.Table, content.Size, options)
	} else {
		data, err = fromArray(content.Array, options)
	}
	if err != nil {
		return Data{}, err
	}
	return data.interpret(options)
}
