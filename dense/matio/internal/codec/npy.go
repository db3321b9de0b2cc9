package codec

import (
	"errors"
	"fmt"
	"io"

	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/store"
)

func readNPY(in *source, options Options) (Array, error) {
	header, err := readNPYHeader(in)
	if err != nil {
		return Array{}, err
	}
	err = header.checkNumbers(options.Complex)
	if err != nil {
		return Array{}, err
	}
	return header.readNumbers(in, in.size, &budget{limit: options.Limit})
}

// readNumbers reads what follows the header in a file of size bytes, or of UnknownSize.
// It never trusts the header with an allocation that the data has not justified.
func (h npyHeader) readNumbers(r io.Reader, size int64, room *budget) (Array, error) {
	count, err := room.spendDense(h.shape, h.kind == complexKind)
	if err != nil {
		return Array{}, err
	}
	need := int64(count) * int64(h.size)
	var numbers store.Parts
	if size != UnknownSize {
		if size-h.length < need {
			return Array{}, h.truncated(need, size-h.length)
		}
		numbers.Re.Reserve(count)
		if h.kind == complexKind {
			numbers.Im.Reserve(count)
		}
	}

	buffer := make([]byte, min(need, 1<<16))
	for done := int64(0); done < need; {
		chunk := buffer[:min(int64(len(buffer)), need-done)]
		got, err := io.ReadFull(r, chunk)
		done += int64(got)
		if isEnd(err) {
			return Array{}, h.truncated(need, done)
		}
		if err != nil {
			return Array{}, err
		}
		h.decodeAll(&numbers, chunk)
	}
	err = h.checkEnd(r)
	if err != nil {
		return Array{}, err
	}

	array := denseArray(h.shape, &numbers)
	if h.isFortran {
		return fromColumnMajor(array), nil
	}
	return array, nil
}

// readTexts reads the strings that follow the header.
func (h npyHeader) readTexts(r io.Reader, room *budget) ([]string, error) {
	count, err := store.CountElements(h.shape, room.limit)
	if err != nil {
		return nil, err
	}
	if count > room.limit/textCost(h.size) {
		return nil, store.TooLarge(fmt.Sprintf("the header declares %d strings of %d bytes", count, h.size), room.limit)
	}
	err = room.spend(count * textCost(h.size))
	if err != nil {
		return nil, err
	}
	var texts []string
	raw := make([]byte, min(count, 1)*h.size)
	for range count {
		_, err := io.ReadFull(r, raw)
		if err != nil {
			return nil, fmt.Errorf("the text is truncated or damaged: %w", err)
		}
		texts = append(texts, h.decodeText(raw))
	}
	return texts, h.checkEnd(r)
}

func (h npyHeader) truncated(need, have int64) error {
	return fmt.Errorf("the file is truncated: %s of %s takes %d bytes, but only %d follow the header",
		store.DescribeShape(h.shape), lex.Quote(h.descr), need, have)
}

// checkEnd reads to the end, which also makes a compressed stream verify its checksum.
func (h npyHeader) checkEnd(r io.Reader) error {
	_, err := io.ReadFull(r, make([]byte, 1))
	switch {
	case err == nil:
		return fmt.Errorf("more data follows %s that the header declares", store.DescribeShape(h.shape))
	case errors.Is(err, io.EOF):
		return nil
	}
	return err
}
