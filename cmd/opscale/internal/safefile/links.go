package safefile

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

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
		path = next
		if !filepath.IsAbs(next) {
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
