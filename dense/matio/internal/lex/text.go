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

// bytesPerNumber bounds text by the limit on numbers, so that endless padding ends too.
const bytesPerNumber = 40

// decodeText returns text without a byte-order mark and not in UTF-16.
func DecodeText(in *bufio.Reader, limit int) (*bufio.Reader, error) {
	start, _ := in.Peek(4) // an error shows again below
	var r io.Reader = in
	switch {
	case bytes.HasPrefix(start, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(start, []byte("\x00\x00\xfe\xff")):
		return nil, errors.New("the text is in UTF-32; save it as UTF-8")
	case bytes.HasPrefix(start, []byte("\xff\xfe")), len(start) == 4 && start[0] != 0 && start[1] == 0 && start[3] == 0:
		r = &utf16Reader{in: in, order: binary.LittleEndian}
	case bytes.HasPrefix(start, []byte("\xfe\xff")), len(start) == 4 && start[0] == 0 && start[1] != 0 && start[2] == 0:
		r = &utf16Reader{in: in, order: binary.BigEndian}
	}
	text := bufio.NewReaderSize(&boundedText{r, bytesPerNumber*float64(limit) + 1<<20, limit}, 1<<16)
	for mark, _ := text.Peek(len(ByteOrderMark)); string(mark) == ByteOrderMark; mark, _ = text.Peek(len(ByteOrderMark)) {
		_, _ = text.Discard(len(ByteOrderMark)) // it has been peeked
	}
	head, err := text.Peek(1 << 12)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if bytes.IndexByte(head, 0) >= 0 {
		return nil, errors.New("the file is binary, and not .npy or .npz; export it as one of those, or as CSV, JSON or Matrix Market")
	}
	return text, nil
}

const ByteOrderMark = "\xef\xbb\xbf"

type boundedText struct {
	io.Reader
	room  float64
	limit int
}

func (b *boundedText) Read(p []byte) (int, error) {
	if b.room < 0 {
		return 0, store.TooLarge(fmt.Sprintf("the text runs past %d bytes for each number allowed", bytesPerNumber), b.limit)
	}
	n, err := b.Reader.Read(p)
	b.room -= float64(n)
	return n, err
}

type utf16Reader struct {
	in      *bufio.Reader
	order   binary.ByteOrder
	pending []byte // decoded, and not yet read
	buffer  []byte
}

func (u *utf16Reader) Read(p []byte) (int, error) {
	if len(u.pending) == 0 {
		raw, err := u.in.Peek(1 << 12)
		if len(raw) == 1 && errors.Is(err, io.EOF) {
			return 0, errors.New("the file is truncated inside a UTF-16 character")
		} else if err != nil && (len(raw) == 0 || !errors.Is(err, io.EOF)) {
			return 0, err
		}
		u.buffer = u.buffer[:0]
		used := 0
		for ; used+2 <= len(raw) && used < 1<<12-2; used += 2 { // the last unit waits, in case it starts a pair
			r := rune(u.order.Uint16(raw[used:]))
			if utf16.IsSurrogate(r) && used+4 <= len(raw) {
				if pair := utf16.DecodeRune(r, rune(u.order.Uint16(raw[used+2:]))); pair != utf8.RuneError {
					r, used = pair, used+2
				}
			}
			u.buffer = utf8.AppendRune(u.buffer, r)
		}
		_, _ = u.in.Discard(used) // it has been peeked
		u.pending = u.buffer
	}
	n := copy(p, u.pending)
	u.pending = u.pending[n:]
	return n, nil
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

const (
	LongestLine = 1 << 24
	mostIdle    = 1 << 22 // lines without data
)

// lines reads lines that end in LF, CR LF or CR.
type Lines struct {
	scanner *bufio.Scanner
	Number  int
	Idle    int
}

func NewLines(r io.Reader) *Lines {
	scanner := bufio.NewScanner(r)
	scanner.Buffer(make([]byte, 1<<16), LongestLine)
	scanner.Split(splitLine)
	return &Lines{scanner: scanner}
}

func splitLine(data []byte, atEnd bool) (advance int, line []byte, err error) {
	// Looking in growing windows keeps this linear whichever line end the file lacks.
	for window := 256; ; window *= 4 {
		ahead := data[:min(window, len(data))]
		end := bytes.IndexByte(ahead, '\n')
		if end >= 0 {
			ahead = ahead[:end]
		}
		cr := bytes.IndexByte(ahead, '\r')
		switch {
		case cr >= 0 && cr+1 < len(data) && data[cr+1] == '\n':
			return cr + 2, data[:cr], nil
		case cr >= 0 && (cr+1 < len(data) || atEnd):
			return cr + 1, data[:cr], nil
		case end >= 0:
			return end + 1, data[:end], nil
		case window >= len(data) && atEnd && len(data) > 0:
			return len(data), bytes.TrimSuffix(data, []byte{0x1a}), nil // DOS ended a file with Ctrl-Z
		case window >= len(data):
			return 0, nil, nil
		}
	}
}

// next returns the next line, good until the following call, or io.EOF.
func (l *Lines) Next() ([]byte, error) {
	isRead := l.scanner.Scan()
	switch err := l.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fmt.Errorf("line %d is longer than %d bytes", l.Number+1, LongestLine)
	case err != nil:
		return nil, err
	case l.Idle > mostIdle:
		return nil, fmt.Errorf("line %d: over %d lines are empty or comments", l.Number, mostIdle)
	case !isRead:
		return nil, io.EOF
	}
	l.Number++
	return l.scanner.Bytes(), nil
}
