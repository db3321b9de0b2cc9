package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// output is a file to be written.
type output struct {
	path  string
	write func(io.Writer) error
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// checkOutputs refuses a file that cannot be written, or that would replace the
// input or another output.
func checkOutputs(outputs []output, inputs ...string) error {
	seen := map[string]bool{}
	for _, o := range outputs {
		target := o.target()
		if slices.ContainsFunc(inputs, func(input string) bool { return isSameFile(input, target) }) {
			return fmt.Errorf("cannot write %s: it is the input", o.path)
		}
		if seen[target] {
			return fmt.Errorf("cannot write %s: two flags name it", o.path)
		}
		seen[target] = true
		if err := o.probe(); err != nil {
			return fmt.Errorf("cannot write %w", inFile(o.path, err))
		}
	}
	return nil
}

func isSameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

// target follows symbolic links, so that a link survives the write.
func (o output) target() string {
	path := o.path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	return path
}

func (o output) probe() error {
	switch info, err := os.Stat(o.path); {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return err
	case err != nil:
	case info.IsDir():
		return errors.New("it is a folder")
	case !info.Mode().IsRegular():
		return nil
	case info.Mode().Perm()&0o222 == 0:
		return errors.New("it is read-only")
	}
	temporary, err := createBeside(o.target())
	if err != nil {
		return err
	}
	return errors.Join(temporary.Close(), os.Remove(temporary.Name()))
}

// createBeside differs from os.CreateTemp in leaving the permissions to the umask.
func createBeside(path string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".opscale-%016x.tmp", rand.Uint64()))
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// writeAll writes every file that it can, and returns their names.
func writeAll(outputs []output) (written []string, firstErr error) {
	for _, o := range outputs {
		if err := o.writeAtomically(); err == nil {
			written = append(written, o.path)
		} else if firstErr == nil {
			firstErr = fmt.Errorf("cannot write %w", inFile(o.path, err))
		}
	}
	return written, firstErr
}

// writeAtomically leaves either the old file or the whole new one.
func (o output) writeAtomically() error {
	old, err := os.Stat(o.path)
	if err == nil && !old.Mode().IsRegular() { // a pipe or a device must not be replaced
		return o.writeThrough()
	}
	target := o.target()
	temporary, err := createBeside(target)
	if err != nil {
		return err
	}
	if old != nil {
		_ = temporary.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	if err = errors.Join(o.write(temporary), temporary.Sync(), temporary.Close()); err == nil {
		err = os.Rename(temporary.Name(), target)
	}
	if err != nil {
		_ = os.Remove(temporary.Name()) // the first error is the one to report
	}
	return err
}

func (o output) writeThrough() error {
	f, err := os.OpenFile(o.path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(o.write(f), f.Close())
}
