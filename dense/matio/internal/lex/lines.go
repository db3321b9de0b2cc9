package lex

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/opscale/opscale/internal/advice"
)

// LongestLine is in bytes.
const LongestLine = 1 << 24

// mostIdle limits the lines without data.
const mostIdle = 1 << 22

// Lines reads lines that end in LF, CR LF or CR.
type Lines struct {
	// Number is that of the latest line, counted from 1.
	Number int
	// Idle is where the caller counts lines without data. Too many of them end the reading.
	Idle int

	scanner   *bufio.Scanner
	endLength int
}

// NewLines returns the lines of r.
func NewLines(r io.Reader) *Lines {
	l := &Lines{scanner: bufio.NewScanner(r)}
	l.scanner.Buffer(make([]byte, 1<<16), LongestLine)
	l.scanner.Split(func(data []byte, atEnd bool) (int, []byte, error) {
		advance, line := splitLine(data, atEnd)
		l.endLength = advance - len(line)
		return advance, line, nil
	})
	return l
}

// Next returns the next line, good until the following call, or io.EOF.
func (l *Lines) Next() ([]byte, error) {
	isRead := l.scanner.Scan()
	err := l.scanner.Err()
	switch {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, &advice.Error{Line: l.Number + 1, Cause: fmt.Errorf("it is longer than %d bytes", LongestLine)}
	case err != nil:
		return nil, err
	case l.Idle > mostIdle:
		return nil, &advice.Error{Line: l.Number, Cause: fmt.Errorf("over %d lines are empty or comments", mostIdle)}
	case !isRead:
		return nil, io.EOF
	}
	l.Number++
	return l.scanner.Bytes(), nil
}

// EndLength is the number of bytes that ended the latest line.
func (l *Lines) EndLength() int { return l.endLength }

func splitLine(data []byte, atEnd bool) (advance int, line []byte) {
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
			return cr + 2, data[:cr]
		case cr >= 0 && (cr+1 < len(data) || atEnd):
			return cr + 1, data[:cr]
		case end >= 0:
			return end + 1, data[:end]
		case window >= len(data) && atEnd && len(data) > 0:
			return len(data), bytes.TrimSuffix(data, []byte{0x1a}) // DOS ended a file with Ctrl-Z
		case window >= len(data):
			return 0, nil
		}
	}
}
