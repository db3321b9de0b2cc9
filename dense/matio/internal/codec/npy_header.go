package codec

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

const npyMagic = "\x93NUMPY"

type npyHeader struct {
	npyType
	shape     []int
	isFortran bool
	length    int64 // in bytes, up to the data
}

// readNPYHeader reads the magic, the version, the length of the dictionary, and the dictionary.
func readNPYHeader(r io.Reader) (npyHeader, error) {
	const longest = 1 << 16
	start := make([]byte, len(npyMagic)+2)
	err := fillHeader(r, start)
	if err != nil {
		return npyHeader{}, err
	}
	if !bytes.HasPrefix(start, []byte(npyMagic)) {
		return npyHeader{}, errors.New("not a .npy file")
	}
	version := start[len(npyMagic)]
	if version < 1 || version > 3 {
		return npyHeader{}, fmt.Errorf(".npy version %d is unknown; versions 1 to 3 are read", version)
	}

	var field [4]byte
	width := len(field)
	if version == 1 {
		width = 2
	}
	err = fillHeader(r, field[:width])
	if err != nil {
		return npyHeader{}, err
	}
	length := binary.LittleEndian.Uint32(field[:])
	if length > longest {
		return npyHeader{}, fmt.Errorf("the .npy header claims %d bytes; the limit is %d", length, longest)
	}

	dictionary := make([]byte, length)
	err = fillHeader(r, dictionary)
	if err != nil {
		return npyHeader{}, err
	}
	header, err := parseNPYHeader(string(dictionary))
	header.length = int64(len(start) + width + len(dictionary))
	return header, err
}

func fillHeader(r io.Reader, part []byte) error {
	_, err := io.ReadFull(r, part)
	if isEnd(err) {
		return errors.New("the file is truncated inside its .npy header")
	}
	return err
}

// The header is a Python dictionary with these three keys, in any order.
var (
	descrEntry = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|[\[{(])`)
	orderEntry = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeEntry = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

func parseNPYHeader(dictionary string) (npyHeader, error) {
	descr := descrEntry.FindStringSubmatch(dictionary)
	order := orderEntry.FindStringSubmatch(dictionary)
	shape := shapeEntry.FindStringSubmatch(dictionary)
	if descr == nil || order == nil || shape == nil {
		shown := lex.Quote(strings.TrimSpace(dictionary))
		return npyHeader{}, fmt.Errorf("the .npy header %s lacks descr, fortran_order or shape", shown)
	}
	header := npyHeader{npyType: parseType(descr[1]), isFortran: order[1] == "True"}
	for word := range strings.FieldsSeq(strings.ReplaceAll(shape[1], ",", " ")) {
		length, err := strconv.Atoi(strings.TrimSuffix(word, "L")) // Python 2 wrote 2L
		if err != nil || length < 0 {
			return npyHeader{}, fmt.Errorf("the .npy header gives the length %s for an axis", lex.Quote(word))
		}
		header.shape = append(header.shape, length)
	}
	if len(header.shape) > maxAxes {
		return npyHeader{}, fmt.Errorf("the .npy header gives more than %d axes", maxAxes)
	}
	return header, nil
}
