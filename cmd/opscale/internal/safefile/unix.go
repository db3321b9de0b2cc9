//go:build unix

package safefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
)

// writeDescriptor writes where the descriptor stands. Opening its name anew would start at the top of the file.
func writeDescriptor(name string, write func(io.Writer) error) error {
	descriptor, err := strconv.Atoi(filepath.Base(name))
	if err == nil {
		descriptor, err = syscall.Dup(descriptor)
	}
	if err != nil {
		return errors.New("it is not an open descriptor")
	}
	f := os.NewFile(uintptr(descriptor), name)
	err = write(f)
	return errors.Join(err, f.Close())
}

// mayWrite does not open the file, which would disturb the reader of a pipe.
func mayWrite(path string) error {
	const writeAccess = 2
	return syscall.Access(path, writeAccess)
}

// mayReplace applies the rule of a sticky folder: only root, or the owner of the file or of the folder, may.
func mayReplace(path string, file fs.FileInfo) error {
	folder, err := os.Stat(filepath.Dir(path))
	if err != nil {
		return err
	}
	isSticky := folder.Mode()&fs.ModeSticky != 0
	isEntitled := os.Geteuid() == 0 || isOwn(file) || isOwn(folder)
	if !isSticky || isEntitled {
		return nil
	}
	return errors.New("it belongs to another user, and its folder is sticky")
}

func isOwn(info fs.FileInfo) bool {
	stat, ok := info.Sys().(*syscall.Stat_t)
	return ok && int(stat.Uid) == os.Geteuid()
}
