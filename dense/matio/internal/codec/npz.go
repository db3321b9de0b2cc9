package codec

import (
	"archive/zip"
	"bufio"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
)

var (
	errNotNPY     = errors.New("that member of the archive is not a .npy file")
	errOfficeFile = errors.New("this is a spreadsheet or other office file, such as .xlsx or .ods; export it as CSV")
)

// npzReader reads the members of an archive under one limit.
type npzReader struct {
	options Options
	size    int64 // of the archive
	room    budget
	in      *bufio.Reader // of the member being read
}

func readNPZ(in *source, options Options) (Array, error) {
	content, size, err := in.randomAccess(options.Limit) // the index of an archive comes last
	if err != nil {
		return Array{}, err
	}
	archive, err := zip.NewReader(content, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return Array{}, fmt.Errorf("the .npz archive is truncated or damaged: %w", err)
	}
	if slices.ContainsFunc(archive.File, marksOfficeFile) {
		return Array{}, errOfficeFile
	}

	z := npzReader{options: options, size: size, room: budget{limit: options.Limit}, in: bufio.NewReader(nil)}
	var all members
	for _, file := range slices.DeleteFunc(archive.File, isClutter) {
		m, err := z.read(file)
		if err != nil {
			return Array{}, inArray(m.name, err)
		}
		all = append(all, m)
	}

	hasArrays := slices.ContainsFunc(all, func(m member) bool { return !errors.Is(m.refusal, errNotNPY) })
	switch {
	case len(all) > 0 && !hasArrays:
		const text = "this zip archive holds no arrays in NumPy's format, but %s; unzip it first, or use gzip"
		return Array{}, fmt.Errorf(text, all.names())
	case isSciPySparse(all):
		return sciPySparse(all, &z.room)
	}
	return all.choose(options.Array)
}

func marksOfficeFile(file *zip.File) bool {
	return file.Name == "[Content_Types].xml" || file.Name == "mimetype"
}

// isClutter reports a folder, or one of the shadows that macOS adds to an archive.
func isClutter(file *zip.File) bool {
	return strings.HasSuffix(file.Name, "/") || strings.HasPrefix(path.Base(file.Name), "._")
}

func inArray(name string, err error) error { return fmt.Errorf("array %s: %w", lex.Quote(name), err) }

// read goes by a member's content, as NumPy does. Its errors are those that spoil the whole archive.
func (z *npzReader) read(file *zip.File) (member, error) {
	name, hasSuffix := strings.CutSuffix(file.Name, ".npy")
	if !z.options.wants(name) {
		return member{name: name}, nil
	}
	foreign := member{name: name, refusal: errNotNPY, isAside: true}
	content, err := file.Open()
	if err != nil && !hasSuffix {
		return foreign, nil
	}
	if err != nil {
		return member{name: name}, err
	}
	defer func() { _ = content.Close() }() // only read

	z.in.Reset(content)
	magic, _ := z.in.Peek(len(npyMagic)) // an error shows again below
	if string(magic) != npyMagic && !hasSuffix {
		return foreign, nil
	}
	size := int64(UnknownSize) // what a deflated member says of itself proves nothing
	if file.Method == zip.Store && file.UncompressedSize64 <= uint64(z.size) {
		size = int64(file.UncompressedSize64)
	}
	return z.readArray(name, size)
}

func (z *npzReader) readArray(name string, size int64) (member, error) {
	m := member{name: name}
	header, err := readNPYHeader(z.in)
	if err != nil {
		return m, err
	}
	refusal := header.checkNumbers(z.options.Complex)
	if refusal == nil {
		m.isBoolean = header.kind == booleanKind
		m.Array, err = header.readNumbers(z.in, size, &z.room)
		return m, err
	}

	isList := len(header.shape) < 2
	m.refusal = inArray(name, refusal)
	m.isAside = header.isText() || (header.code == "O" && isList) // pandas keeps names as objects
	isNeeded := isLabelMember(name) || name == sparseFormatMember
	if header.isText() && isList && isNeeded {
		m.texts, err = header.readTexts(z.in, &z.room)
	}
	return m, err
}
