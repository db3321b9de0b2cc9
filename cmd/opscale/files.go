package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/opscale/opscale/cmd/opscale/internal/safefile"
	"github.com/opscale/opscale/dense/matio"
)

// claim checks, before any work is done, that each file can be written. No input may then be one of them.
func (c *console) claim(outputs ...safefile.File) error {
	c.outputs = outputs
	return safefile.Check(outputs)
}

// withInput opens a file, or standard input for "-", and hands it to use. An error names the file.
func (c *console) withInput(file string, use func(io.Reader) error) error {
	in := c.in
	if file != "-" {
		f, err := os.Open(file)
		if err != nil {
			return inFile(file, err)
		}
		defer func() { _ = f.Close() }() // only read
		in = f
	}
	f, isFile := in.(*os.File)
	if isFile {
		err := safefile.Spare(f, c.outputs)
		if err != nil {
			return err
		}
	}
	return inFile(file, withFlags(withoutPath(use(in))))
}

// read reads an array or a table within the memory cap. Its errors and warnings name flags.
func (c *console) read(file string, options matio.Options) (matio.Data, error) {
	var data matio.Data
	err := c.withInput(file, func(in io.Reader) (err error) {
		data, err = c.budget.Read(in, options)
		return err
	})
	data.Warnings = warningsWithFlags(data.Warnings, data.Doubts)
	return data, err
}

// inFile puts the file's name, once, in front of an error, if there are both.
func inFile(file string, err error) error {
	if err == nil || file == "" {
		return err
	}
	return fmt.Errorf("%s: %w", displayName(file), withoutPath(err))
}

func withoutPath(err error) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		return pathErr.Err
	}
	return err
}

func displayName(file string) string {
	if file == "-" {
		return "standard input"
	}
	return file
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// checkExtension refuses a flag's file, if it has one, that is of none of the kinds.
func checkExtension(flagName, path string, kinds ...string) error {
	if path == "" || slices.Contains(kinds, extension(path)) {
		return nil
	}
	last := len(kinds) - 1
	allowed := kinds[last]
	if last > 0 {
		allowed = strings.Join(kinds[:last], ", ") + " or " + allowed
	}
	return fmt.Errorf("%s %s: the name must end in %s", flagName, path, allowed)
}
