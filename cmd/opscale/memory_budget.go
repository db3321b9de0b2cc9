package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"strconv"
	"strings"

	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
)

// budget keeps a command within its cap, since Go cannot recover from a failed allocation.
type budget struct {
	memoryCap
	command string
}

// readingBytes is the most that the readers of arrays hold for each number: an
// archive from a stream, the numbers in blocks, the numbers in one piece, and a margin.
const readingBytes = 28

var errNoRoom = errors.New("too large: the file holds more than can be read")

// lowers reports whether the cap allows fewer numbers than --max-size does.
func (b budget) lowers(options matio.Options) bool {
	return b.source != "" && b.room/readingBytes < float64(cmp.Or(options.MaxElements, matio.DefaultMaxElements))
}

// read is matio.Read within the cap.
func (b budget) read(in io.Reader, options matio.Options) (matio.Data, error) {
	if b.source != "" && !isBinaryFile(in) {
		in = &watchedReader{in, b}
	}
	lowered := options
	if b.lowers(options) {
		lowered.MaxElements = int(b.room / readingBytes)
		collectEagerly()
	}
	data, err := matio.Read(in, lowered)
	return data, b.explain(err, options)
}

// isBinaryFile reports an .npy or .npz file, which is read with less memory if the reader gets the file itself.
func isBinaryFile(in io.Reader) bool {
	file, isFile := in.(*os.File)
	if !isFile {
		return false
	}
	var head [4]byte
	_, err := file.ReadAt(head[:], 0)
	return err == nil && (string(head[:]) == "\x93NUM" || string(head[:]) == "PK\x03\x04")
}

// watchedReader bounds what a count of numbers does not: labels, names and the positions of entries.
type watchedReader struct {
	in io.Reader
	budget
}

func (w *watchedReader) Read(p []byte) (int, error) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	switch held := float64(live[0].Value.Uint64()); {
	case held > w.room/3: // putting the pieces together takes up to twice as much again
		return 0, errNoRoom
	case held > w.room/16:
		collectEagerly()
	}
	const step = 16 << 10 // small, since gzip can inflate it a thousandfold
	return w.in.Read(p[:min(len(p), step)])
}

// collectEagerly holds garbage to the tenth that the footprints allow for. It costs little, as numbers need no scanning.
func collectEagerly() { debug.SetGCPercent(10) }

var declaredShape = regexp.MustCompile(`declares (?:a )?(\d+(?: x \d+)+) array`)

// explain rewords a refusal that the cap caused, which --max-size would not lift. Other errors pass.
func (b budget) explain(err error, options matio.Options) error {
	isCaused := errors.Is(err, errNoRoom) || (errors.Is(err, matio.ErrTooLarge) && b.lowers(options))
	if !isCaused {
		return err
	}
	f := footprints[b.command].adjusted(strings.Contains(err.Error(), "a complex entry"))
	need := f.rate()
	if match := declaredShape.FindStringSubmatch(err.Error()); match != nil {
		var declared matio.Data
		for word := range strings.SplitSeq(match[1], " x ") {
			length, _ := strconv.Atoi(word) // the reader printed it
			declared.Shape = append(declared.Shape, length)
		}
		need = describeNeed(max(f.need(declared, nil), footprint{number: readingBytes}.need(declared, nil)))
	}
	var refusal *matio.Error
	if errors.As(err, &refusal) {
		err = &matio.Error{Line: refusal.Line, Column: refusal.Column, Name: refusal.Name, Cause: refusal.Cause}
	}
	return errors.New(err.Error() + " under the memory cap; " + b.shortfall(need))
}

// admit refuses data that --max-dim or the cap rules out, before a job spends memory on it.
func (b budget) admit(data matio.Data, sample []int, options scaling.Options) error {
	const largestDim = 1 << 15
	f := footprints[b.command].adjusted(data.Imag != nil)
	limit := min(cmp.Or(options.MaxDim, scaling.DefaultMaxDim), largestDim)
	for _, side := range f.factorSides(data.Shape, sample) {
		if side > limit {
			return fmt.Errorf("%w: a factor would be %d x %[2]d, and the limit is %d x %[3]d", scaling.ErrTooLarge, side, limit)
		}
	}
	need := f.need(data, sample)
	if b.countsFreed() {
		need += min(freedHeap(), need/2)
	}
	switch {
	case b.source == "":
	case need > b.room:
		return errors.New("too large: " + b.shortfall(describeNeed(need)))
	case need > b.room/4:
		collectEagerly()
	}
	return nil
}

// freedHeap is what reading has used and let go. It lies in pieces, which a large array may not fit.
func freedHeap() float64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapIdle)
}

func describeNeed(bytes float64) string { return "about " + describeBytes(bytes) + " of memory" }

func (b budget) shortfall(need string) string {
	return fmt.Sprintf("%s needs %s, and %s leaves %s", b.command, need, b.source, describeBytes(b.room))
}
