package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/store"
)

// market reads a Matrix Market file.
type market struct {
	*lex.Lines
	words [][]byte // of the current line

	isCoordinate, isPattern bool
	mirror                  float64 // what the other triangle is times this one: 1, −1, or 0 if both are stored
	rows, cols, entries     int

	isComplex  bool
	imagMirror float64 // the mirror of the imaginary parts
}

func readMarket(in *lex.Lines, size int64, options Options) (Array, error) {
	m, limit := &market{Lines: in}, options.Limit
	if err := m.readBanner(options.Complex); err != nil {
		return Array{}, err
	}
	if err := m.readSizes(limit); err != nil {
		return Array{}, err
	}
	read := m.readArray
	if m.isCoordinate {
		read = func() (Array, error) { return m.readCoordinates(size, limit) }
	}
	data, err := read()
	if err != nil {
		return Array{}, err
	}
	if err := m.advance(); err == nil {
		return Array{}, m.fail(fmt.Sprintf("more than the %d entries that the size line declares", m.entries))
	} else if !errors.Is(err, io.EOF) {
		return Array{}, err
	}
	return data, nil
}

func (m *market) fail(cause string) error { return fmt.Errorf("line %d: %s", m.Number, cause) }

// advance moves to the next line that is not empty or a comment.
func (m *market) advance() error {
	for ; ; m.Idle++ {
		line, err := m.Next()
		if err != nil {
			return err
		}
		if line = bytes.TrimSpace(line); len(line) == 0 || line[0] == '%' {
			continue
		}
		m.words = m.words[:0]
		for word := range bytes.FieldsSeq(line) {
			if m.words = append(m.words, word); len(m.words) > 4 {
				break
			}
		}
		return nil
	}
}

func (m *market) readBanner(takesComplex bool) error {
	var line []byte
	for ; !marketBanner.Match(line); m.Idle++ {
		var err error
		if line, err = m.Next(); err != nil {
			return err
		}
	}
	words := strings.Fields(strings.ToLower(strings.TrimLeft(string(line[:min(len(line), 200)]), "% \t")))
	if len(words) != 5 || words[1] != "matrix" {
		return m.fail("expected a banner such as %%MatrixMarket matrix coordinate real general")
	}
	if words[2] != "coordinate" && words[2] != "array" {
		return m.fail(fmt.Sprintf("the format is %s; it must be coordinate or array", lex.Quote(words[2])))
	}
	m.isCoordinate, m.isPattern = words[2] == "coordinate", words[3] == "pattern"
	m.isComplex = takesComplex && words[3] == "complex"
	if (!m.isComplex && !slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "pattern"}, words[3])) || (m.isPattern && !m.isCoordinate) {
		return m.fail(fmt.Sprintf("the field is %s; only real, integer and coordinate pattern matrices are read", lex.Quote(words[3])))
	}
	var isKnown bool
	if m.mirror, isKnown = map[string]float64{"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[words[4]]; !isKnown {
		return m.fail(fmt.Sprintf("the symmetry %s is unknown", lex.Quote(words[4])))
	}
	if m.imagMirror = m.mirror; words[4] == "hermitian" {
		m.imagMirror = -1
	}
	if m.isPattern && m.mirror < 0 {
		return m.fail("a pattern has no signs, so it cannot be skew-symmetric")
	}
	return nil
}

func (m *market) readSizes(limit int) error {
	if err := m.advance(); errors.Is(err, io.EOF) {
		return errors.New("the file is truncated before its size line")
	} else if err != nil {
		return err
	}
	sizes := []*int{&m.rows, &m.cols, &m.entries}
	if !m.isCoordinate {
		sizes = sizes[:2]
	}
	if len(m.words) != len(sizes) {
		return m.fail(fmt.Sprintf("the size line must hold %d numbers", len(sizes)))
	}
	for i, word := range m.words {
		v, err := strconv.Atoi(string(word))
		if v < 0 || (err != nil && !errors.Is(err, strconv.ErrRange)) {
			return m.fail(lex.Quote(string(word)) + " is not a size")
		}
		*sizes[i] = v
	}
	if m.isComplex { // it is read as a dense matrix
		if err := checkComplexSize([]int{m.rows, m.cols}, limit); err != nil {
			return err
		}
	}
	switch {
	case m.mirror != 0 && m.rows != m.cols:
		return m.fail(fmt.Sprintf("a symmetric matrix cannot be %d x %d", m.rows, m.cols))
	case !m.isCoordinate:
		count, err := store.CountElements([]int{m.rows, m.cols}, limit)
		if m.entries = count; m.mirror != 0 {
			m.entries = (count + int(m.mirror)*m.rows) / 2
		}
		return err
	}
	return checkSparseSize("the size line", m.rows, m.cols, m.entries, limit)
}

// checkSparseSize applies the limit to what a part of a file declares.
func checkSparseSize(part string, rows, cols, entries, limit int) error {
	switch {
	case entries > limit:
		return store.TooLarge(fmt.Sprintf("%s declares %d entries", part, entries), limit)
	case max(rows, cols) > min(limit/store.Overhead, math.MaxInt32-1):
		return store.TooLarge(fmt.Sprintf("%s declares %d x %d, a row or column counts as %d numbers", part, rows, cols, store.Overhead), limit)
	}
	return nil
}

// entry moves to entry e, whose value follows that many words for its position.
func (m *market) entry(e, position int) (re, im float64, err error) {
	if err := m.advance(); errors.Is(err, io.EOF) {
		return 0, 0, fmt.Errorf("the file is truncated: it has %d of the %d entries that its size line declares", e, m.entries)
	} else if err != nil {
		return 0, 0, err
	}
	words, value := position+1, [2]float64{1, 0}
	if m.isPattern {
		words--
	} else if m.isComplex {
		words++
	}
	if len(m.words) != words {
		return 0, 0, m.fail(fmt.Sprintf("an entry of this file must be %d numbers", words))
	}
	for part, word := range m.words[position:] {
		if value[part], err = lex.ParseNumber(word); err != nil {
			return 0, 0, m.fail(err.Error())
		}
	}
	return value[0], value[1], nil
}

// readArray reads column by column: all of each, or its part in the lower triangle.
func (m *market) readArray() (Array, error) {
	var values, imaginary store.Growing[float64]
	for e := range m.entries {
		re, im, err := m.entry(e, 0)
		if err != nil {
			return Array{}, err
		}
		if values.Add(re); m.isComplex {
			imaginary.Add(im)
		}
	}
	data := Array{Shape: []int{m.rows, m.cols}, Values: m.unpack(values.Take(), m.mirror)}
	if m.isComplex {
		data.Imag = m.unpack(imaginary.Take(), m.imagMirror)
	}
	return data, nil
}

// unpack returns the whole matrix, row by row.
func (m *market) unpack(stored []float64, mirror float64) []float64 {
	if mirror == 0 {
		return reverseAxes(stored, []int{m.rows, m.cols})
	}
	values := make([]float64, m.rows*m.cols)
	for j := range m.cols {
		for i := j + int(1-m.mirror)/2; i < m.rows; i, stored = i+1, stored[1:] {
			values[j*m.cols+i], values[i*m.cols+j] = mirror*stored[0], stored[0]
		}
	}
	return values
}

func (m *market) readCoordinates(size int64, limit int) (Array, error) {
	var rows, cols store.Growing[int32]
	var values, imaginary store.Growing[float64]
	const shortestEntry = 4                     // bytes
	if size/shortestEntry >= int64(m.entries) { // the file is long enough to hold what it declares
		rows.Reserve(m.entries)
		cols.Reserve(m.entries)
		values.Reserve(m.entries)
	}
	add := func(i, j int32, v, im float64) {
		rows.Add(i)
		cols.Add(j)
		if values.Add(v); m.isComplex {
			imaginary.Add(im)
		}
	}
	triangle := 0
	for e := range m.entries {
		v, im, err := m.entry(e, 2)
		if err != nil {
			return Array{}, err
		}
		i, rowErr := strconv.Atoi(string(m.words[0]))
		j, colErr := strconv.Atoi(string(m.words[1]))
		if rowErr != nil || colErr != nil || i < 1 || i > m.rows || j < 1 || j > m.cols {
			return Array{}, m.fail(fmt.Sprintf("row %s, column %s is not a position in a %d x %d matrix; they count from 1",
				lex.Quote(string(m.words[0])), lex.Quote(string(m.words[1])), m.rows, m.cols))
		}
		if m.mirror < 0 && i == j && (v != 0 || im != 0) {
			return Array{}, m.fail(fmt.Sprintf("a skew-symmetric matrix has zeros on its diagonal, but row %d, column %d is %s", i, j, bytes.Join(m.words[2:], []byte(" "))))
		}
		add(int32(i-1), int32(j-1), v, im)
		if m.mirror == 0 || i == j {
			continue
		}
		if side := max(-1, min(i-j, 1)); triangle == 0 {
			triangle = side
		} else if side != triangle {
			return Array{}, m.fail("a symmetric file holds one triangle, but this one has entries in both")
		}
		add(int32(j-1), int32(i-1), m.mirror*v, m.imagMirror*im)
		if values.Len()+imaginary.Len() > limit {
			return Array{}, store.TooLarge("both triangles together hold more", limit)
		}
	}
	if m.isComplex {
		return m.summed(rows.Take(), cols.Take(), values.Take(), imaginary.Take()), nil
	}
	return Array{Shape: []int{m.rows, m.cols}, Entries: &Entries{rows.Take(), cols.Take(), values.Take()}}, nil
}

// summed adds up complex entries in a dense matrix.
func (m *market) summed(rows, cols []int32, re, im []float64) Array {
	data := Array{Shape: []int{m.rows, m.cols}, Values: make([]float64, m.rows*m.cols), Imag: make([]float64, m.rows*m.cols)}
	for e, i := range rows {
		at := int(i)*m.cols + int(cols[e])
		data.Values[at] += re[e]
		data.Imag[at] += im[e]
	}
	return data
}
