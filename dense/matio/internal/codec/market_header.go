package codec

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

// symmetry gives the mirror image of an entry: its real and imaginary parts are multiplied by these signs.
type symmetry struct{ re, im float64 }

var (
	general = symmetry{} // both triangles are stored
	skew    = symmetry{-1, -1}

	symmetries = map[string]symmetry{
		"general": general, "symmetric": {1, 1}, "hermitian": {1, -1}, "skew-symmetric": skew,
	}
)

func (s symmetry) mirror(v complex128) complex128 { return complex(s.re*real(v), s.im*imag(v)) }

// A field is known by how many words an entry's value has.
const (
	patternField = iota
	realField
	complexField
)

var fields = map[string]int{
	"pattern": patternField, "complex": complexField,
	"real": realField, "double": realField, "integer": realField, "unsigned-integer": realField,
}

// readBanner reads a line such as %%MatrixMarket matrix coordinate real general.
func (m *market) readBanner(takesComplex bool) error {
	const longest = 200
	var line []byte
	for ; !marketBanner.Match(line); m.Idle++ {
		var err error
		line, err = m.Next()
		if err != nil {
			return err
		}
	}
	banner := strings.TrimLeft(string(line[:min(len(line), longest)]), "% \t")
	words := strings.Fields(strings.ToLower(banner))
	if len(words) != 5 || words[1] != "matrix" {
		return m.fail("expected a banner such as %%MatrixMarket matrix coordinate real general")
	}

	layout, field, mirror := words[2], words[3], words[4]
	var isField, isSymmetry bool
	m.isCoordinate = layout == "coordinate"
	m.field, isField = fields[field]
	m.symmetry, isSymmetry = symmetries[mirror]
	isUnwanted := (m.field == complexField && !takesComplex) || (m.field == patternField && !m.isCoordinate)
	switch {
	case !m.isCoordinate && layout != "array":
		return m.fail("the format is " + lex.Quote(layout) + "; it must be coordinate or array")
	case !isField || isUnwanted:
		const read = "only real, integer and coordinate pattern matrices are read"
		return m.fail("the field is " + lex.Quote(field) + "; " + read)
	case !isSymmetry:
		return m.fail("the symmetry " + lex.Quote(mirror) + " is unknown")
	case m.field == patternField && m.symmetry == skew:
		return m.fail("a pattern has no signs, so it cannot be skew-symmetric")
	}
	return nil
}

// readSizes reads the numbers of rows and columns, and of entries if they have coordinates.
func (m *market) readSizes() error {
	err := m.advance()
	if errors.Is(err, io.EOF) {
		return errors.New("the file is truncated before its size line")
	}
	if err != nil {
		return err
	}
	sizes := []*int{&m.rows, &m.cols}
	if m.isCoordinate {
		sizes = append(sizes, &m.entries)
	}
	if len(m.words) != len(sizes) {
		return m.fail(fmt.Sprintf("the size line must hold %d numbers", len(sizes)))
	}
	for i, word := range m.words {
		size, err := strconv.Atoi(string(word)) // an overflow gives the largest int, which the limit refuses
		if size < 0 || errors.Is(err, strconv.ErrSyntax) {
			return m.fail(lex.Quote(string(word)) + " is not a size")
		}
		*sizes[i] = size
	}
	if m.symmetry != general && m.rows != m.cols {
		return m.fail(fmt.Sprintf("a symmetric matrix cannot be %d x %d", m.rows, m.cols))
	}
	return nil
}
