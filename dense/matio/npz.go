package matio

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

// readNPZStream buffers an archive that arrives as a stream, since its index comes last.
func readNPZStream(r io.Reader, limit int) (Data, error) {
	const overhead = 1 << 20
	most := 8*int64(limit) + overhead
	var blocks blockList
	for size := int64(0); size <= most; {
		block := make([]byte, blockBytes)
		got, err := io.ReadFull(r, block)
		blocks, size = append(blocks, block[:got]), size+int64(got)
		if isEnd(err) {
			return readNPZ(blocks, size, limit)
		} else if err != nil {
			return Data{}, err
		}
	}
	return Data{}, tooLarge(fmt.Sprintf("the archive is over %d bytes", most), limit)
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

func readNPZ(r io.ReaderAt, size int64, limit int) (Data, error) {
	archive, err := zip.NewReader(r, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return Data{}, fmt.Errorf("the .npz archive is truncated or damaged: %w", err)
	}
	var members []namedData
	room := limit
	for _, file := range archive.File {
		name, isArray := strings.CutSuffix(file.Name, ".npy")
		if file.Name == "[Content_Types].xml" || file.Name == "mimetype" {
			return Data{}, errors.New("this is a spreadsheet or other office file; export it as CSV")
		}
		if !isArray || strings.HasPrefix(path.Base(name), "._") { // macOS adds such shadows to an archive
			continue
		}
		data, err := readMember(file, size, room)
		if errors.Is(err, ErrTooLarge) && room < limit {
			return Data{}, tooLarge("the arrays together are larger", limit)
		} else if err != nil {
			return Data{}, fmt.Errorf("array %s: %w", quote(name), err)
		}
		members, room = append(members, namedData{name, data}), room-len(data.Values)
	}
	return chooseArray(members)
}

func readMember(file *zip.File, archiveSize int64, limit int) (Data, error) {
	member, err := file.Open()
	if err != nil {
		return Data{}, err
	}
	defer func() { _ = member.Close() }() // only read
	size := int64(unknownSize)            // what a deflated member says of itself proves nothing
	if file.Method == zip.Store && file.UncompressedSize64 <= uint64(archiveSize) {
		size = int64(file.UncompressedSize64)
	}
	return readNPY(member, size, limit)
}
