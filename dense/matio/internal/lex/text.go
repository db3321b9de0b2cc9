// Package lex holds what all formats of text share: encodings, lines, and the spelling of numbers.
package lex

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/opscale/opscale/dense/matio/internal/store"
)

// ByteOrderMark is U+FEFF in UTF-8.
const ByteOrderMark = "\xef\xbb\xbf"

// bytesPerNumber bounds text by the limit on numbers, so that endless padding ends too.
const bytesPerNumber = 40

// DecodeText returns text without a byte-order mark and not in UTF-16. It refuses binary data.
func DecodeText(in *bufio.Reader, limit int) (*bufio.Reader, error) {
	decoded, err := withoutUTF16(in)
	if err != nil {
		return nil, err
	}
	bounded := &boundedText{Reader: decoded, room: bytesPerNumber*float64(limit) + 1<<20, limit: limit}
	text := bufio.NewReaderSize(bounded, 1<<16)
	for startsWith(text, ByteOrderMark) {
		_, _ = text.Discard(len(ByteOrderMark)) // it has been peeked
	}
	head, err := text.Peek(1 << 12)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if bytes.IndexByte(head, 0) >= 0 {
		return nil, errors.New("the file is binary, and not .npy or .npz; " +
			"export it as one of those, or as CSV, JSON or Matrix Market")
	}
	return text, nil
}

func startsWith(in *bufio.Reader, mark string) bool {
	start, _ := in.Peek(len(mark)) // an error shows again when the text is read
	return string(start) == mark
}

// withoutUTF16 knows that encoding by its mark, or by the zero bytes of two ASCII characters.
func withoutUTF16(in *bufio.Reader) (io.Reader, error) {
	start, _ := in.Peek(4) // an error shows again when the text is read
	looksLittle := len(start) == 4 && start[0] != 0 && start[1] == 0 && start[3] == 0
	looksBig := len(start) == 4 && start[0] == 0 && start[1] != 0 && start[2] == 0
	switch {
	case startsWith(in, "\xff\xfe\x00\x00"), startsWith(in, "\x00\x00\xfe\xff"):
		return nil, errors.New("the text is in UTF-32; save it as UTF-8")
	case looksLittle, startsWith(in, "\xff\xfe"):
		return &utf16Reader{in: in, order: binary.LittleEndian}, nil
	case looksBig, startsWith(in, "\xfe\xff"):
		return &utf16Reader{in: in, order: binary.BigEndian}, nil
	}
	return in, nil
}

type boundedText struct {
	io.Reader
	room  float64 // in bytes
	limit int
}

func (b *boundedText) Read(p []byte) (int, error) {
	if b.room < 0 {
		what := fmt.Sprintf("the text runs past %d bytes for each number allowed", bytesPerNumber)
		return 0, store.TooLarge(what, b.limit)
	}
	n, err := b.Reader.Read(p)
	b.room -= float64(n)
	return n, err
}

type utf16Reader struct {
	in      *bufio.Reader
	order   binary.ByteOrder
	decoded bytes.Buffer // and not yet read
}

func (u *utf16Reader) Read(p []byte) (int, error) {
	if u.decoded.Len() == 0 {
		err := u.decodeBlock()
		if err != nil {
			return 0, err
		}
	}
	return u.decoded.Read(p)
}

func (u *utf16Reader) decodeBlock() error {
	const block, unit = 1 << 12, 2
	raw, err := u.in.Peek(block)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return err
	case len(raw) == 0:
		return io.EOF
	case len(raw) < unit:
		return errors.New("the file is truncated inside a UTF-16 character")
	}
	end := min(len(raw), block-unit) // the last unit of a block waits, in case it starts a pair
	used := 0
	for used+unit <= end {
		r := rune(u.order.Uint16(raw[used:]))
		used += unit
		if utf16.IsSurrogate(r) && used+unit <= len(raw) {
			r = utf16.DecodeRune(r, rune(u.order.Uint16(raw[used:])))
			if r != utf8.RuneError {
				used += unit
			}
		}
		u.decoded.WriteRune(r)
	}
	_, err = u.in.Discard(used)
	return err
}

// windows1252 holds the characters 0x80 to 0x9f; the rest of that code page is Latin-1.
var windows1252 = []rune("€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ")

// AsText reads bytes that are not UTF-8 as Windows-1252. A wrong guess can only
// misspell a name: digits are the same in every such code page.
func AsText(raw []byte) string {
	if utf8.Valid(raw) {
		return string(raw)
	}
	var text strings.Builder
	for _, b := range raw {
		if b >= 0x80 && b < 0xa0 {
			text.WriteRune(windows1252[b-0x80])
		} else {
			text.WriteRune(rune(b))
		}
	}
	return text.String()
}
