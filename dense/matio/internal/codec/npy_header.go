package codec

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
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

func (h *npyHeader) parse(text string) error {
	descr, order, shape := descrEntry.FindStringSubmatch(text), orderEntry.FindStringSubmatch(text), shapeEntry.FindStringSubmatch(text)
	if descr == nil || order == nil || shape == nil {
		return fmt.Errorf("the .npy header %s lacks descr, fortran_order or shape", lex.Quote(strings.TrimSpace(text)))
	}
	h.descr, h.isFortran = descr[1], order[1] == "True"
	h.element = parseElement(h.descr)
	for _, word := range strings.Fields(strings.ReplaceAll(shape[1], ",", " ")) {
		length, err := strconv.Atoi(strings.TrimSuffix(word, "L")) // Python 2 wrote 2L
		if err != nil || length < 0 {
			return fmt.Errorf("the .npy header gives the length %s for an axis", lex.Quote(word))
		}
		if h.shape = append(h.shape, length); len(h.shape) > maxAxes {
			return fmt.Errorf("the .npy header gives more than %d axes", maxAxes)
		}
	}
	return nil
}

// typeAliases gives the kind and size for NumPy's type letters and names. C's long
// has 8 bytes here; where it had 4, the length of the data gives that away.
var typeAliases = map[string]string{
	"e": "f2", "half": "f2", "float16": "f2",
	"f": "f4", "single": "f4", "float32": "f4",
	"d": "f8", "double": "f8", "float64": "f8", "float": "f8", "float_": "f8",
	"F": "c8", "csingle": "c8", "complex64": "c8",
	"D": "c16", "cdouble": "c16", "complex128": "c16", "complex": "c16",
	"?": "b1", "bool": "b1", "bool_": "b1", "bool8": "b1",
	"b": "i1", "byte": "i1", "int8": "i1", "B": "u1", "ubyte": "u1", "uint8": "u1",
	"h": "i2", "short": "i2", "int16": "i2", "H": "u2", "ushort": "u2", "uint16": "u2",
	"i": "i4", "intc": "i4", "int32": "i4", "I": "u4", "uintc": "u4", "uint32": "u4",
	"q": "i8", "longlong": "i8", "int64": "i8", "Q": "u8", "ulonglong": "u8", "uint64": "u8",
	"l": "i8", "long": "i8", "int": "i8", "int_": "i8", "L": "u8", "ulong": "u8", "uint": "u8",
	"p": "i8", "intp": "i8", "P": "u8", "uintp": "u8",
}

var textType = regexp.MustCompile(`^[US]\d{1,6}$`)

func typeCode(descr string) string {
	code := strings.TrimLeft(descr, "<>|=")
	return cmp.Or(typeAliases[code], code)
}

func parseElement(descr string) element {
	code := typeCode(descr)
	isNumber := slices.Contains([]string{"f2", "f4", "f8", "c8", "c16", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "b1"}, code)
	if !isNumber && !textType.MatchString(code) {
		return element{}
	}
	size, _ := strconv.Atoi(code[1:]) // a few digits
	if code[0] == 'U' {
		size *= 4
	}
	return element{kind: code[0], size: size, isBigEndian: descr[0] == '>'}
}

func (e element) isText() bool { return e.kind == 'U' || e.kind == 'S' }

// checkNumbers refuses every type but numbers, by name.
func (h npyHeader) checkNumbers(takesComplex bool) error {
	code := typeCode(h.descr)
	switch {
	case h.kind != 0 && !h.isText() && (h.kind != 'c' || takesComplex):
		return nil
	case takesComplex && (code == "c32" || code == "c24" || code == "G"):
		return fmt.Errorf("the array has the complex long double type %s; save it as complex128", lex.Quote(h.descr))
	case code == "":
		return errors.New("the array has a record (structured) type; save a plain array of real numbers")
	}
	name := map[byte]string{
		'O': "object", 'c': "complex", 'V': "record (structured)", 'U': "string", 'S': "string",
		'M': "datetime", 'm': "timedelta", 'f': "long double", 'g': "long double",
	}[code[0]]
	return fmt.Errorf("the array has the %s type %s; save a plain array of real numbers, such as float64", cmp.Or(name, "unknown"), lex.Quote(h.descr))
}
