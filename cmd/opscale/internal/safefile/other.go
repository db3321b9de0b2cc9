//go:build !unix

package safefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
)

func writeDescriptor(name string, write func(io.Writer) error) error {
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	err = write(f)
	return errors.Join(err, f.Close())
}

// mayWrite leaves pipes and devices alone, since opening one can disturb its reader.
func mayWrite(path string) error {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return f.Close()
}

// mayReplace has nothing to add where folders are never sticky.
func mayReplace(string, fs.FileInfo) error { return nil }
