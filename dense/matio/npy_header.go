package matio

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// maxAxes limits the axes of an array, and so the nesting of JSON.
const maxAxes = 32

type npyHeader struct {
	element
	descr     string
	shape     []int
	isFortran bool
	bytes     int64 // before the data
}

func readNPYHeader(r io.Reader) (npyHeader, error) {
	const longest = 1 << 16
	var header npyHeader
	read := func(n int) ([]byte, error) {
		buffer := make([]byte, n, n+2)
		_, err := io.ReadFull(r, buffer)
		if header.bytes += int64(n); isEnd(err) {
			err = errors.New("the file is truncated inside its .npy header")
		}
		return buffer, err
	}
	start, err := read(len(npyMagic) + 2)
	if err != nil {
		return header, err
	}
	version := int(start[len(npyMagic)])
	if !strings.HasPrefix(string(start), npyMagic) {
		return header, errors.New("not a .npy file")
	} else if version < 1 || version > 3 {
		return header, fmt.Errorf(".npy version %d is unknown; versions 1 to 3 are read", version)
	}
	field, err := read(min(2*version, 4))
	if err != nil {
		return header, err
	}
	length := binary.LittleEndian.Uint32(field[:4])
	if length > longest {
		return header, fmt.Errorf("the .npy header claims %d bytes; the limit is %d", length, longest)
	}
	text, err := read(int(length))
	if err != nil {
		return header, err
	}
	return header, header.parse(string(text))
}

// The header is a Python dictionary with these three keys, in any order.
var (
	descrEntry = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|[\[{(])`)
	orderEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

func (h *npyHeader) parse(text string) (err error) {
	descr, order, shape := descrEntry.FindStringSubmatch(text), orderEntry.FindStringSubmatch(text), shapeEntry.FindStringSubmatch(text)
	if descr == nil || order == nil || shape == nil {
		return fmt.Errorf("the .npy header %s lacks descr, fortran_order or shape", quote(strings.TrimSpace(text)))
	}
	h.descr, h.isFortran = descr[1], order[1] == "True"
	if h.element, err = parseElement(h.descr); err != nil {
		return err
	}
	for _, word := range strings.Fields(strings.ReplaceAll(shape[1], ",", " ")) {
		length, err := strconv.Atoi(strings.TrimSuffix(word, "L")) // Python 2 wrote 2L
		if err != nil || length < 0 {
			return fmt.Errorf("the .npy header gives the length %s for an axis", quote(word))
		}
		if h.shape = append(h.shape, length); len(h.shape) > maxAxes {
			return fmt.Errorf("the .npy header gives more than %d axes", maxAxes)
		}
	}
	return nil
}

func parseElement(descr string) (element, error) {
	code := strings.TrimLeft(descr, "<>|=")
	switch code {
	case "f2", "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "b1":
		return element{kind: code[0], size: int(code[1] - '0'), isBigEndian: descr[0] == '>'}, nil
	case "":
		return element{}, errors.New("the array has a record (structured) type; save a plain array of real numbers")
	}
	name, isKnown := map[byte]string{
		'O': "object", 'c': "complex", 'V': "record (structured)", 'U': "string", 'S': "string",
		'M': "datetime", 'm': "timedelta", 'f': "long double",
	}[code[0]]
	if !isKnown {
		name = "unknown"
	}
	return element{}, fmt.Errorf("the array has the %s type %s; save a plain array of real numbers, such as float64", name, quote(descr))
}
