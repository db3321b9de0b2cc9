// Package codec turns the bytes of a file into an array, and arrays into bytes.
// It knows the syntax of each format, and nothing of what the numbers mean.
package codec

import (
	"io"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// Options say what may be decoded.
type Options struct {
	// Limit is how many numbers a file may hold or claim to hold.
	Limit int
	// Array picks one array, by name, from a file that holds several.
	Array string
	// Complex allows complex numbers.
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

// Decode tells the format of r by its content, and decodes all but a table. Its errors are of type *advice.Error.
func Decode(r io.Reader, options Options) (Content, error) {
	content, err := decode(r, options)
	if err != nil {
		return Content{}, asRefusal(err)
	}
	return content, nil
}

func decode(r io.Reader, options Options) (Content, error) {
	in, err := open(r)
	if err != nil {
		return Content{}, err
	}
	kind, err := in.detect(options.Limit)
	if err != nil {
		return Content{}, err
	}
	if options.Array != "" && !kind.mayNameArrays() {
		return Content{}, noNamedArrays(string(kind))
	}

	var array Array
	switch kind {
	case tableFormat:
		return Content{Table: lex.NewLines(in), Size: in.size}, nil
	case npyFormat:
		array, err = readNPY(in, options)
	case npzFormat:
		array, err = readNPZ(in, options)
	case jsonFormat:
		array, err = readJSON(in, options)
	case marketFormat:
		array, err = readMarket(in, options)
	case octaveFormat:
		array, err = readOctave(in, options)
	}
	if err != nil {
		return Content{}, err
	}
	return Content{Array: array}, checkEmpty(array.Shape, options.Limit)
}
