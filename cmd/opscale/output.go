package main

import (
	"cmp"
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

// checkOutputs refuses a file that cannot be written, or that would replace an
// input or another output. An input of "-" is standard input.
func checkOutputs(outputs []output, inputs ...string) error {
	var targets []string
	for _, o := range outputs {
		target, err := followLinks(o.path)
		switch {
		case err != nil:
		case slices.ContainsFunc(inputs, o.isInput):
			err = errors.New("it is the input")
		case slices.ContainsFunc(targets, func(other string) bool { return isSamePlace(other, target) }):
			err = errors.New("two flags name it")
		default:
			err = o.probe(target)
		}
		if err != nil {
			return fmt.Errorf("cannot write %w", inFile(o.path, err))
		}
		targets = append(targets, target)
	}
	return nil
}

func (o output) isInput(input string) bool {
	if input == "-" {
		return o.isOpenAs(os.Stdin)
	}
	info, err := os.Stat(input)
	return err == nil && info.Mode().IsRegular() && leadsTo(o.path, info)
}

func (o output) isOpenAs(stream *os.File) bool {
	info, err := stream.Stat()
	return err == nil && info.Mode().IsRegular() && leadsTo(o.path, info)
}

func leadsTo(path string, file fs.FileInfo) bool {
	info, err := os.Stat(path)
	return err == nil && os.SameFile(info, file)
}

// isSamePlace compares two names, whose files need not exist.
func isSamePlace(a, b string) bool {
	folder, err := os.Stat(filepath.Dir(a))
	return err == nil && filepath.Base(a) == filepath.Base(b) && leadsTo(filepath.Dir(b), folder)
}

// followLinks returns the name to write to so that links survive, even one whose
// file does not exist yet. It stops at the name of an open descriptor.
func followLinks(path string) (string, error) {
	const mostLinks = 40
	for range mostLinks {
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(cmp.Or(folder, "."))
		if err != nil {
			return "", err
		}
		path = filepath.Join(folder, name)
		next, err := os.Readlink(path)
		if err != nil || isDescriptor(path) {
			return path, nil
		}
		if path = next; !filepath.IsAbs(next) {
			path = folder + string(filepath.Separator) + next // Join would cancel ".." against a link
		}
	}
	return "", errors.New("too many levels of symbolic links")
}

// isDescriptor reports a name such as /dev/fd/1, to which /dev/stdout leads.
func isDescriptor(target string) bool {
	folder, err := filepath.EvalSymlinks("/dev/fd")
	return err == nil && filepath.Dir(target) == folder
}

func (o output) probe(target string) error {
	switch info, err := os.Stat(o.path); {
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return err
	case err == nil && info.IsDir():
		return errors.New("it is a folder")
	case isDescriptor(target):
		return writeDescriptor(target, func(w io.Writer) error {
			_, err := w.Write(nil) // fails unless it is open for writing
			return err
		})
	case err != nil:
	case !info.Mode().IsRegular():
		return mayWrite(o.path)
	case info.Mode().Perm()&0o222 == 0:
		return errors.New("it is read-only")
	case o.isOpenAs(os.Stdout) || o.isOpenAs(os.Stderr):
		return errors.New("standard output or standard error already goes to it")
	default:
		if err := cmp.Or(mayWrite(target), mayReplace(target, info)); err != nil {
			return err
		}
	}
	temporary, err := createBeside(target)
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
	target, err := followLinks(o.path)
	if err != nil {
		return err
	}
	if isDescriptor(target) {
		return writeDescriptor(target, o.write)
	}
	old, err := os.Stat(o.path)
	if err == nil && !old.Mode().IsRegular() { // a pipe or a device must not be replaced
		return o.writeThrough()
	}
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
