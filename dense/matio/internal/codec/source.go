package codec

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/opscale/opscale/dense/matio/internal/store"
)

// source is the content of a file, inflated if it was gzipped.
type source struct {
	*bufio.Reader
	size int64    // in bytes, or UnknownSize
	file *os.File // has the same bytes, if their size is known
}

func newBuffer(r io.Reader) *bufio.Reader { return bufio.NewReaderSize(r, 1<<16) }

func open(r io.Reader) (*source, error) {
	file, _ := r.(*os.File)
	in := &source{size: wholeSize(file), file: file, Reader: newBuffer(r)}
	head, _ := in.Peek(2) // an error shows again when the file is read
	if string(head) != "\x1f\x8b" {
		return in, nil
	}
	inflated, err := gzip.NewReader(in.Reader)
	if err != nil {
		return nil, gzipError(err)
	}
	return &source{size: UnknownSize, Reader: newBuffer(gzipStream{inflated})}, nil
}

// wholeSize returns the length of a regular file that is at its start.
func wholeSize(file *os.File) int64 {
	if file == nil {
		return UnknownSize
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return UnknownSize
	}
	at, err := file.Seek(0, io.SeekCurrent)
	if err != nil || at != 0 {
		return UnknownSize
	}
	return info.Size()
}

type gzipStream struct{ io.Reader }

func (g gzipStream) Read(p []byte) (int, error) {
	n, err := g.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = gzipError(err)
	}
	return n, err
}

// gzipError does not wrap its cause, lest a cut-off stream pass for the end of its content.
func gzipError(cause error) error {
	return errors.New("the gzip stream is truncated or damaged: " + cause.Error())
}

func isEnd(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }

// randomAccess returns the bytes and their number. It holds a stream in memory.
func (s *source) randomAccess(limit int) (io.ReaderAt, int64, error) {
	if s.size != UnknownSize {
		return s.file, s.size, nil
	}
	const headers = 1 << 20
	most := 8*float64(limit) + headers
	var blocks blockList
	var size int64
	for float64(size) <= most {
		block := make([]byte, blockBytes)
		got, err := io.ReadFull(s, block)
		blocks = append(blocks, block[:got])
		size += int64(got)
		if isEnd(err) {
			return blocks, size, nil
		}
		if err != nil {
			return nil, 0, err
		}
	}
	return nil, 0, store.TooLarge(fmt.Sprintf("the archive is over %.0f bytes", most), limit)
}

const blockBytes = 1 << 16

// blockList is a file in memory, in blocks of blockBytes.
type blockList [][]byte

func (b blockList) ReadAt(p []byte, offset int64) (int, error) {
	done := 0
	for done < len(p) {
		at := offset + int64(done)
		block, within := at/blockBytes, int(at%blockBytes)
		if at < 0 || block >= int64(len(b)) || within >= len(b[block]) {
			return done, io.EOF
		}
		done += copy(p[done:], b[block][within:])
	}
	return done, nil
}
