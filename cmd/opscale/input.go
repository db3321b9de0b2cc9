package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime/debug"

	"github.com/opscale/opscale/dense/matio"
	"github.com/opscale/opscale/scaling"
)

// decoder reads a command's input within the memory cap.
type decoder func(budget, io.Reader, matio.Options) (matio.Data, error)

func (c *console) read(file string, options matio.Options) (matio.Data, error) {
	return c.readWith(budget.read, file, options)
}

func (c *console) readWith(decode decoder, file string, options matio.Options) (matio.Data, error) {
	in := c.in
	if file != "-" {
		f, err := os.Open(file)
		if err != nil {
			return matio.Data{}, err
		}
		defer func() { _ = f.Close() }() // only read
		in = f
	}
	data, err := decode(c.memory, in, options)
	data.Warnings = warningsWithFlags(data.Warnings, data.Doubts)
	const large = 1 << 22
	if len(data.Values) > large || (data.Sparse != nil && len(data.Sparse.Values) > large) {
		debug.FreeOSMemory() // or the reader's buffers would add to the solver's peak
	}
	return data, err
}

// withHint names the flag that would lift a refusal.
func withHint(err error) error {
	switch {
	case hasRemedies(err):
		return withFlags(err)
	case errors.Is(err, matio.ErrAmbiguous):
		return fmt.Errorf("%w; settle it with --decimal point or --decimal comma", err)
	case errors.Is(err, matio.ErrTooLarge):
		return fmt.Errorf("%w; --max-size raises it", err)
	case errors.Is(err, scaling.ErrTooLarge):
		return fmt.Errorf("%w; --max-dim raises it", err)
	}
	return err
}

// inFile puts the file's name, once, in front of an error.
func inFile(file string, err error) error {
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", displayName(file), err)
}

func displayName(file string) string {
	if file == "-" {
		return "standard input"
	}
	return file
}
