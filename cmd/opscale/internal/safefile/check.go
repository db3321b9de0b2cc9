package safefile

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
)

// Check refuses a file that cannot be written, or that would replace another of the files.
func Check(files []File) error {
	var targets []string
	for _, f := range files {
		target, err := followLinks(f.Path)
		if err != nil {
			return f.refusal(err)
		}
		isRepeated := slices.ContainsFunc(targets, func(other string) bool { return isSamePlace(other, target) })
		if isRepeated {
			return f.refusal(errors.New("two flags name it"))
		}
		err = f.probe(target)
		if err != nil {
			return f.refusal(err)
		}
		targets = append(targets, target)
	}
	return nil
}

// Spare refuses a file that would replace the input.
func Spare(input *os.File, files []File) error {
	for _, f := range files {
		if f.isOpenAs(input) {
			return f.refusal(errors.New("it is the input"))
		}
	}
	return nil
}

func (f File) isOpenAs(stream *os.File) bool {
	info, err := stream.Stat()
	return err == nil && info.Mode().IsRegular() && leadsTo(f.Path, info)
}

// probe tries all that writing needs, and changes nothing.
func (f File) probe(target string) error {
	old, err := os.Stat(f.Path)
	exists := err == nil
	switch {
	case !exists && !errors.Is(err, fs.ErrNotExist):
		return err
	case exists && old.IsDir():
		return errors.New("it is a folder")
	case isDescriptor(target):
		return writeDescriptor(target, writeNothing)
	case !exists:
		return probeFolder(target)
	case !old.Mode().IsRegular():
		return mayWrite(f.Path)
	case old.Mode().Perm()&0o222 == 0:
		return errors.New("it is read-only")
	case f.isOpenAs(os.Stdout) || f.isOpenAs(os.Stderr):
		return errors.New("standard output or standard error already goes to it")
	}
	return cmp.Or(mayWrite(target), mayReplace(target, old), probeFolder(target))
}

// writeNothing fails unless w is open for writing.
func writeNothing(w io.Writer) error {
	_, err := w.Write(nil)
	return err
}

func probeFolder(target string) error {
	temporary, err := createBeside(target)
	if err != nil {
		return err
	}
	return errors.Join(temporary.Close(), os.Remove(temporary.Name()))
}
