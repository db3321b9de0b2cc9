package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/store"
)

// market reads a Matrix Market file.
type market struct {
	*lex.Lines
	words [][]byte // of the current line
	room  budget

	isCoordinate        bool
	field               int
	symmetry            symmetry
	rows, cols, entries int
}

func readMarket(in *source, options Options) (Array, error) {
	m := &market{Lines: lex.NewLines(in), room: budget{limit: options.Limit}}
	err := m.readBanner(options.Complex)
	if err != nil {
		return Array{}, err
	}
	err = m.readSizes()
	if err != nil {
		return Array{}, err
	}

	var array Array
	switch {
	case !m.isCoordinate:
		array, err = m.readColumns()
	case m.field == complexField:
		array, err = m.readComplexEntries()
	default:
		array, err = m.readRealEntries(in.size)
	}
	if err != nil {
		return Array{}, err
	}
	return array, m.checkEnd()
}

func (m *market) shape() []int { return []int{m.rows, m.cols} }

func (m *market) fail(cause string) error { return errorAt(m.Number, 0, errors.New(cause)) }

// advance moves to the next line that is not empty or a comment.
func (m *market) advance() error {
	const tooMany = 5 // words for any line
	for ; ; m.Idle++ {
		line, err := m.Next()
		if err != nil {
			return err
		}
		m.words = m.words[:0]
		for word := range bytes.FieldsSeq(line) {
			m.words = append(m.words, word)
			if len(m.words) == tooMany {
				break
			}
		}
		if len(m.words) > 0 && m.words[0][0] != '%' {
			return nil
		}
	}
}

func (m *market) checkEnd() error {
	err := m.advance()
	switch {
	case err == nil:
		return m.fail(fmt.Sprintf("more than the %d entries that the size line declares", m.entries))
	case errors.Is(err, io.EOF):
		return nil
	}
	return err
}

// entry moves to entry e, and returns its value.
func (m *market) entry(e int) (complex128, error) {
	err := m.advance()
	if errors.Is(err, io.EOF) {
		const text = "the file is truncated: it has %d of the %d entries that its size line declares"
		return 0, fmt.Errorf(text, e, m.entries)
	}
	if err != nil {
		return 0, err
	}
	coordinates := 0
	if m.isCoordinate {
		coordinates = 2
	}
	if len(m.words) != coordinates+m.field {
		return 0, m.fail(fmt.Sprintf("an entry of this file must be %d numbers", coordinates+m.field))
	}
	parts := [2]float64{1, 0} // of a pattern's entry
	for i, word := range m.words[coordinates:] {
		parts[i], err = lex.ParseNumber(word)
		if err != nil {
			return 0, errorAt(m.Number, coordinates+i+1, err)
		}
	}
	return complex(parts[0], parts[1]), nil
}

// readColumns reads column by column: all of each, or its part in the lower triangle.
func (m *market) readColumns() (Array, error) {
	count, err := m.room.spendDense(m.shape(), m.field == complexField)
	if err != nil {
		return Array{}, err
	}
	switch m.symmetry {
	case general:
		m.entries = count
	case skew:
		m.entries = (count - m.rows) / 2
	default:
		m.entries = (count-m.rows)/2 + m.rows
	}

	var numbers store.Parts
	for e := range m.entries {
		v, err := m.entry(e)
		if err != nil {
			return Array{}, err
		}
		numbers.Re.Add(real(v))
		if m.field == complexField {
			numbers.Im.Add(imag(v))
		}
	}
	array := denseArray(m.shape(), &numbers)
	if m.symmetry == general {
		return fromColumnMajor(array), nil
	}
	array.Values = m.unfold(array.Values, m.symmetry.re)
	if m.field == complexField {
		array.Imag = m.unfold(array.Imag, m.symmetry.im)
	}
	return array, nil
}

// unfold returns the whole matrix, row by row, given its lower triangle and the sign of the upper.
func (m *market) unfold(triangle []float64, sign float64) []float64 {
	n := m.rows
	values := make([]float64, n*n)
	for j := range n {
		first := j
		if m.symmetry == skew {
			first = j + 1
		}
		for i := first; i < n; i++ {
			values[j*n+i] = sign * triangle[0]
			values[i*n+j] = triangle[0]
			triangle = triangle[1:]
		}
	}
	return values
}

// readRealEntries reads a file of size bytes, or of UnknownSize, as a sparse matrix.
func (m *market) readRealEntries(size int64) (Array, error) {
	const shortestEntry = int64(len("1 1\n"))
	err := m.room.spendSparse(m.shape(), m.entries)
	if err != nil {
		return Array{}, err
	}
	var list entryList
	if size/shortestEntry >= int64(m.entries) { // the file is long enough to hold what it declares
		list.reserve(m.entries)
	}
	err = m.eachEntry(func(i, j int, v complex128) { list.add(i, j, real(v)) })
	if err != nil {
		return Array{}, err
	}
	return list.array(m.shape()), nil
}

// readComplexEntries adds the entries up in a dense matrix, as there is no complex sparse one.
func (m *market) readComplexEntries() (Array, error) {
	whole := budget{limit: m.room.limit}
	count, err := whole.spendDense(m.shape(), true)
	if err != nil {
		return Array{}, err
	}
	err = m.room.spendSparse(m.shape(), m.entries)
	if err != nil {
		return Array{}, err
	}
	array := Array{Shape: m.shape(), Values: make([]float64, count), Imag: make([]float64, count)}
	err = m.eachEntry(func(i, j int, v complex128) {
		array.Values[i*m.cols+j] += real(v)
		array.Imag[i*m.cols+j] += imag(v)
	})
	return array, err
}

// eachEntry passes on every entry and its mirror image, counted from 0.
func (m *market) eachEntry(add func(i, j int, v complex128)) error {
	var hasLower, hasUpper bool
	for e := range m.entries {
		v, err := m.entry(e)
		if err != nil {
			return err
		}
		i, j, err := m.position()
		if err != nil {
			return err
		}
		if m.symmetry == skew && i == j && v != 0 {
			const text = "a skew-symmetric matrix has zeros on its diagonal, but row %d, column %d is %s"
			return m.fail(fmt.Sprintf(text, i+1, j+1, bytes.Join(m.words[2:], []byte(" "))))
		}
		add(i, j, v)
		if m.symmetry == general || i == j {
			continue
		}

		hasLower = hasLower || i > j
		hasUpper = hasUpper || i < j
		if hasLower && hasUpper {
			return m.fail("a symmetric file holds one triangle, but this one has entries in both")
		}
		if m.room.spend(1) != nil {
			return store.TooLarge("both triangles together hold more", m.room.limit)
		}
		add(j, i, m.symmetry.mirror(v))
	}
	return nil
}

// position returns the row and the column on the current line, counted from 0.
func (m *market) position() (i, j int, err error) {
	i, rowErr := strconv.Atoi(string(m.words[0]))
	j, colErr := strconv.Atoi(string(m.words[1]))
	isInside := 1 <= i && i <= m.rows && 1 <= j && j <= m.cols
	if rowErr != nil || colErr != nil || !isInside {
		const text = "row %s, column %s is not a position in a %d x %d matrix; they count from 1"
		row := lex.Quote(string(m.words[0]))
		column := lex.Quote(string(m.words[1]))
		return 0, 0, m.fail(fmt.Sprintf(text, row, column, m.rows, m.cols))
	}
	return i - 1, j - 1, nil
}
