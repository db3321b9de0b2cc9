package codec

import (
	"archive/zip"
	"bufio"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/opscale/opscale/dense/matio/internal/lex"
	"github.com/opscale/opscale/dense/matio/internal/store"
)

// readNPZStream buffers an archive that arrives as a stream, since its index comes last.
func readNPZStream(r io.Reader, options Options) (Array, error) {
	const headers = 1 << 20
	limit := options.Limit
	most := 8*int64(limit) + headers
	var blocks blockList
	for size := int64(0); size <= most; {
		block := make([]byte, blockBytes)
		got, err := io.ReadFull(r, block)
		blocks, size = append(blocks, block[:got]), size+int64(got)
		if isEnd(err) {
			return readNPZ(blocks, size, options)
		} else if err != nil {
			return Array{}, err
		}
	}
	return Array{}, store.TooLarge(fmt.Sprintf("the archive is over %d bytes", most), limit)
}

const blockBytes = 1 << 16

// blockList is a file in memory, in blocks of blockBytes.
type blockList [][]byte

func (b blockList) ReadAt(p []byte, offset int64) (done int, err error) {
	for done < len(p) {
		at := offset + int64(done)
		if at < 0 || at/blockBytes >= int64(len(b)) || int(at%blockBytes) >= len(b[at/blockBytes]) {
			return done, io.EOF
		}
		done += copy(p[done:], b[at/blockBytes][at%blockBytes:])
	}
	return done, nil
}

func readNPZ(r io.ReaderAt, size int64, options Options) (Array, error) {
	archive, err := zip.NewReader(r, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return Array{}, fmt.Errorf("the .npz archive is truncated or damaged: %w", err)
	}
	if slices.ContainsFunc(archive.File, func(f *zip.File) bool { return f.Name == "[Content_Types].xml" || f.Name == "mimetype" }) {
		return Array{}, errors.New("this is a spreadsheet or other office file, such as .xlsx or .ods; export it as CSV")
	}
	var members []namedData
	limit := options.Limit
	z := npzReader{size: size, room: limit, takesComplex: options.Complex, in: bufio.NewReader(nil)}
	for _, file := range archive.File {
		member := namedData{name: strings.TrimSuffix(file.Name, ".npy")}
		if strings.HasSuffix(file.Name, "/") || strings.HasPrefix(path.Base(file.Name), "._") { // macOS adds such shadows to an archive
			continue
		}
		if isWanted(member.name, options.Array) {
			if err := z.read(file, &member); errors.Is(err, store.ErrTooLarge) && z.room < limit {
				return Array{}, store.TooLarge("the arrays together are larger", limit)
			} else if err != nil {
				return Array{}, fmt.Errorf("array %s: %w", lex.Quote(member.name), err)
			}
		}
		members = append(members, member)
	}
	switch {
	case len(members) > 0 && !slices.ContainsFunc(members, func(m namedData) bool { return !errors.Is(m.refusal, errNotNPY) }):
		return Array{}, fmt.Errorf("this zip archive holds no arrays in NumPy's format, but %s; unzip it first, or use gzip", memberNames(members))
	case isSciPySparse(members):
		return sciPySparse(members, limit)
	}
	return chooseArray(members, options.Array)
}

var errNotNPY = errors.New("that member of the archive is not a .npy file")

// npzReader reads the members of an archive under one limit.
type npzReader struct {
	size int64
	room int
	in   *bufio.Reader

	takesComplex bool
}

// read goes by a member's content, as NumPy does. Its errors are those that spoil the whole archive.
func (z *npzReader) read(file *zip.File, member *namedData) error {
	content, err := file.Open()
	var magic []byte
	if err == nil {
		defer func() { _ = content.Close() }() // only read
		z.in.Reset(content)
		magic, _ = z.in.Peek(len(npyMagic)) // an error shows again below
	}
	if string(magic) != npyMagic && !strings.HasSuffix(file.Name, ".npy") {
		member.refusal, member.isAside = errNotNPY, true
		return nil
	} else if err != nil {
		return err
	}
	header, err := readNPYHeader(z.in)
	if err != nil {
		return err
	}
	if err := header.checkNumbers(z.takesComplex); err != nil {
		member.refusal = fmt.Errorf("array %s: %w", lex.Quote(member.name), err)
		member.isAside = header.isText() || (typeCode(header.descr) == "O" && len(header.shape) < 2) // pandas keeps names as objects
		if !header.isText() || len(header.shape) > 1 || (!isLabelMember(member.name) && member.name != sparseFormatMember) {
			return nil
		}
		texts, cost, err := readNPYTexts(z.in, header, z.room)
		member.texts, z.room = texts, z.room-cost
		return err
	}
	size := int64(UnknownSize) // what a deflated member says of itself proves nothing
	if file.Method == zip.Store && file.UncompressedSize64 <= uint64(z.size) {
		size = int64(file.UncompressedSize64)
	}
	member.Array, err = readNPYValues(z.in, header, size, z.room)
	z.room -= len(member.Values) + len(member.Imag)
	return err
}
