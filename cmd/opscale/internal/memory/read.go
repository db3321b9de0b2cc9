package memory

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"runtime/metrics"

	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/internal/advice"
)

// readingBytes is the most that the readers of arrays hold for each number: an
// archive from a stream, the numbers in blocks, the numbers in one piece, and a margin.
const readingBytes = 28

var errNoRoom = errors.New("too large: the file holds more than can be read")

// Read is matio.Read within the cap.
func (b Budget) Read(in io.Reader, options matio.Options) (matio.Data, error) {
	if b.isSet() && !isBinaryFile(in) {
		in = &watchedReader{in: in, room: b.Room}
	}
	lowered := options
	if b.lowers(options) {
		lowered.MaxElements = int(b.Room / readingBytes)
		collectEagerly()
	}
	data, err := matio.Read(in, lowered)
	const large = 1 << 22
	if max(len(data.Values), SizeOf(data).Entries) > large {
		debug.FreeOSMemory() // or the reader's buffers would add to the solver's peak
	}
	return data, b.Explain(err, options)
}

// ReadText reads a whole stream within the cap, for a parser that keeps one more copy of it.
func (b Budget) ReadText(in io.Reader) ([]byte, error) {
	if !b.isSet() {
		return io.ReadAll(in)
	}
	const heldPerByte = 8 // each size that the buffer has had, and the copy
	most := int64(b.Room / heldPerByte)
	text, err := io.ReadAll(io.LimitReader(in, most+1))
	if int64(len(text)) > most {
		need := fmt.Sprintf("at least %d times the file's size", heldPerByte)
		return nil, errors.New("too large: " + b.shortfall(need))
	}
	return text, err
}

// lowers reports whether the cap allows fewer numbers than the options do.
func (b Budget) lowers(options matio.Options) bool {
	allowed := cmp.Or(options.MaxElements, matio.DefaultMaxElements)
	return b.isSet() && b.Room/readingBytes < float64(allowed)
}

// Explain rewords a refusal that the cap caused, which no option would lift. Other errors pass.
func (b Budget) Explain(err error, options matio.Options) error {
	isLowered := errors.Is(err, matio.ErrTooLarge) && b.lowers(options)
	if !isLowered && !errors.Is(err, errNoRoom) {
		return err
	}
	need := b.Footprint.rate()
	var declared *advice.Oversized
	if errors.As(err, &declared) {
		size := Size{Shape: declared.Shape, IsComplex: declared.IsComplex}
		reading := Footprint{Number: readingBytes, ComplexRatio: 2}
		need = describeNeed(max(b.Footprint.Need(size), reading.Need(size)))
	}
	var refusal *advice.Error
	if errors.As(err, &refusal) {
		withoutRemedies := *refusal
		withoutRemedies.Remedies = nil
		err = &withoutRemedies
	}
	return errors.New(err.Error() + " under the memory cap; " + b.shortfall(need))
}

// isBinaryFile reports an .npy or .npz file, which is read with less memory if the reader gets the file itself.
func isBinaryFile(in io.Reader) bool {
	file, isFile := in.(*os.File)
	if !isFile {
		return false
	}
	var head [4]byte
	_, err := file.ReadAt(head[:], 0)
	magic := string(head[:])
	return err == nil && (magic == "\x93NUM" || magic == "PK\x03\x04")
}

// watchedReader bounds what a count of numbers does not: labels, names and the positions of entries.
type watchedReader struct {
	in   io.Reader
	room float64
}

func (w *watchedReader) Read(p []byte) (int, error) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	held := float64(live[0].Value.Uint64())
	if held > w.room/3 { // putting the pieces together takes up to twice as much again
		return 0, errNoRoom
	}
	if held > w.room/16 {
		collectEagerly()
	}
	const step = 16 << 10 // small, since gzip can inflate it a thousandfold
	return w.in.Read(p[:min(len(p), step)])
}
