package codec

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/store"
)

// npyType is a NumPy type.
type npyType struct {
	descr       string // as the file has it
	code        string // such as f8
	kind        byte   // 0 if it is not read
	size        int    // in bytes
	isBigEndian bool
}

// The kinds are NumPy's letters. The one that is not listed is 'u', for unsigned integers.
const (
	floatKind   = 'f'
	complexKind = 'c'
	signedKind  = 'i'
	booleanKind = 'b'
	unicodeKind = 'U'
	bytesKind   = 'S'
)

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

var readableCode = regexp.MustCompile(`^(f[248]|c8|c16|[iu][1248]|b1|[US]\d{1,6})$`)

// refusedTypes names types by the first letter of their code.
var refusedTypes = map[byte]string{
	'O': "object", 'c': "complex", 'V': "record (structured)", 'U': "string", 'S': "string",
	'M': "datetime", 'm': "timedelta", 'f': "long double", 'g': "long double",
}

func parseType(descr string) npyType {
	name := strings.TrimLeft(descr, "<>|=")
	t := npyType{descr: descr, code: cmp.Or(typeAliases[name], name)}
	if !readableCode.MatchString(t.code) {
		return t
	}
	t.kind = t.code[0]
	t.isBigEndian = descr[0] == '>'
	t.size, _ = strconv.Atoi(t.code[1:]) // a few digits
	if t.kind == unicodeKind {
		t.size *= 4
	}
	return t
}

func (t npyType) isText() bool { return t.kind == unicodeKind || t.kind == bytesKind }

// checkNumbers refuses every type but numbers, by name.
func (t npyType) checkNumbers(takesComplex bool) error {
	isNumber := t.kind != 0 && !t.isText()
	isLongComplex := t.code == "c32" || t.code == "c24" || t.code == "G"
	switch {
	case isNumber && (t.kind != complexKind || takesComplex):
		return nil
	case isLongComplex && takesComplex:
		return fmt.Errorf("the array has the complex long double type %s; save it as complex128", lex.Quote(t.descr))
	case t.code == "":
		return errors.New("the array has a record (structured) type; save a plain array of real numbers")
	}
	name := cmp.Or(refusedTypes[t.code[0]], "unknown")
	return fmt.Errorf("the array has the %s type %s; save a plain array of real numbers, such as float64",
		name, lex.Quote(t.descr))
}

// decodeAll adds the numbers in raw.
func (t npyType) decodeAll(numbers *store.Parts, raw []byte) {
	if t.kind != complexKind {
		t.decodeEvery(t.size, &numbers.Re, raw)
		return
	}
	part := npyType{kind: floatKind, size: t.size / 2, isBigEndian: t.isBigEndian}
	part.decodeEvery(t.size, &numbers.Re, raw)
	part.decodeEvery(t.size, &numbers.Im, raw[part.size:])
}

// decodeEvery adds the real numbers that start stride bytes apart.
func (t *npyType) decodeEvery(stride int, values *store.Growing[float64], raw []byte) {
	isUsual := t.kind == floatKind && t.size == 8 && !t.isBigEndian
	for at := 0; at < len(raw); at += stride {
		if isUsual {
			values.Add(math.Float64frombits(binary.LittleEndian.Uint64(raw[at:])))
		} else {
			values.Add(t.decode(raw[at:]))
		}
	}
}

// decode converts the real number at the start of raw.
func (t *npyType) decode(raw []byte) float64 {
	var bits uint64
	switch {
	case t.isBigEndian:
		for _, b := range raw[:t.size] {
			bits = bits<<8 | uint64(b)
		}
	case t.size == 8:
		bits = binary.LittleEndian.Uint64(raw)
	default:
		for i, b := range raw[:t.size] {
			bits |= uint64(b) << (8 * i)
		}
	}

	switch {
	case t.kind == floatKind && t.size == 8:
		return math.Float64frombits(bits)
	case t.kind == floatKind && t.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	case t.kind == floatKind:
		return halfFloat(uint16(bits))
	case t.kind == signedKind:
		unused := 64 - 8*t.size
		return float64(int64(bits<<unused) >> unused)
	case t.kind == booleanKind:
		return float64(min(bits, 1))
	}
	return float64(bits)
}

// halfFloat decodes IEEE binary16: a sign, 5 bits of exponent and 10 of fraction.
func halfFloat(bits uint16) float64 {
	sign := 1 - 2*float64(bits>>15)
	exponent := int(bits >> 10 & 31)
	fraction := float64(bits & 1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}

// decodeText converts bytes or UTF-32, padded with zeros.
func (t npyType) decodeText(raw []byte) string {
	if t.kind == bytesKind {
		return lex.AsText(bytes.TrimRight(raw, "\x00"))
	}
	var text []byte
	for unit := range slices.Chunk(raw, 4) {
		if t.isBigEndian {
			slices.Reverse(unit)
		}
		text = utf8.AppendRune(text, rune(binary.LittleEndian.Uint32(unit)))
	}
	return string(bytes.TrimRight(text, "\x00"))
}
