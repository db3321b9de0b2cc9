// Package safefile writes output files so that a failure leaves the old file whole, and
// finds out beforehand whether they can be written. Links, pipes and descriptors stay what they are.
//
//   - A file is refused if the user may not write it, or may not replace it because it is another
//     user's in a sticky folder such as /tmp. So is a file that is an input, by name or as standard
//     input, and one to which standard output or standard error is redirected.
//   - A symbolic link is followed and kept, even if the file that it names does not exist yet.
//   - /dev/stdout, /dev/stderr and /dev/fd/N are written where the stream stands, so
//     "--history /dev/stdout >> log" appends to the log. Pipes and devices are written directly too.
//   - Any other file is written under a temporary name, and then renamed.
package safefile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// File is a file to be written.
type File struct {
	Path  string
	Write func(io.Writer) error
}

// refusal names the file once, and never its temporary name.
func (f File) refusal(err error) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", f.Path, err)
}

// WriteAll writes every file that it can, and returns their names.
func WriteAll(files []File) (written []string, firstErr error) {
	for _, f := range files {
		err := f.save()
		if err == nil {
			written = append(written, f.Path)
		} else if firstErr == nil {
			firstErr = f.refusal(err)
		}
	}
	return written, firstErr
}

func (f File) save() error {
	target, err := followLinks(f.Path)
	if err != nil {
		return err
	}
	if isDescriptor(target) {
		return writeDescriptor(target, f.Write)
	}
	old, err := os.Stat(f.Path)
	if err == nil && !old.Mode().IsRegular() { // a pipe or a device must not be replaced
		return f.writeThrough()
	}
	return f.replace(target, old)
}

// replace leaves either the old file, which may be nil, or the whole new one.
func (f File) replace(target string, old fs.FileInfo) error {
	temporary, err := createBeside(target)
	if err != nil {
		return err
	}
	if old != nil {
		_ = temporary.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	err = f.Write(temporary)
	err = errors.Join(err, temporary.Sync(), temporary.Close())
	if err == nil {
		err = os.Rename(temporary.Name(), target)
	}
	if err != nil {
		_ = os.Remove(temporary.Name()) // the first error is the one to report
	}
	return err
}

func (f File) writeThrough() error {
	stream, err := os.OpenFile(f.Path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	err = f.Write(stream)
	return errors.Join(err, stream.Close())
}

// createBeside differs from os.CreateTemp in leaving the permissions to the umask.
func createBeside(path string) (*os.File, error) {
	name := filepath.Join(filepath.Dir(path), fmt.Sprintf(".opscale-%016x.tmp", rand.Uint64()))
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}
