package main

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// invocation is one finished run of the command.
type invocation struct {
	code        int
	out, errOut string
}

func invokeWithin(ctx context.Context, stdin string, args ...string) invocation {
	var out, errOut strings.Builder
	c := &console{
		in: strings.NewReader(stdin), out: &out, errOut: &errOut,
		interruptible: func() (context.Context, context.CancelFunc) { return context.WithCancel(ctx) },
	}
	code := c.run(args)
	return invocation{code, out.String(), errOut.String()}
}

func invoke(stdin string, args ...string) invocation {
	return invokeWithin(context.Background(), stdin, args...)
}

// report runs with --json and requires the exit code.
func report(t *testing.T, code int, stdin string, args ...string) jsonReport {
	t.Helper()
	got := invoke(stdin, append(args, "--json")...)
	require.Equal(t, code, got.code, "%s%s", got.out, got.errOut)
	var parsed jsonReport
	require.NoError(t, json.Unmarshal([]byte(got.out), &parsed))
	return parsed
}

// assertRefused checks the contract for bad input: exit 2, and one line on standard error alone.
func assertRefused(t *testing.T, message, stdin string, args ...string) {
	t.Helper()
	got := invoke(stdin, args...)
	assert.Equal(t, exitBadInput, got.code, "%v", args)
	assert.Empty(t, got.out)
	assert.Contains(t, got.errOut, message)
	assert.Equal(t, 1, strings.Count(got.errOut, "\n"), got.errOut)
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}

func missing(t *testing.T, what string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatal(what, "is required in CI")
	}
	t.Skip(what, "is not here")
}

// publicData returns the path of a public data set, which lives beside the repository.
func publicData(t *testing.T, name string) string {
	t.Helper()
	path := filepath.Join("..", "..", "..", "shared", "data", name)
	_, err := os.Stat(path)
	if err != nil {
		missing(t, "the public data file "+name)
	}
	return path
}

// numpy runs a script that checks files with NumPy, an independent reader and arithmetic.
func numpy(t *testing.T, script string, args ...string) {
	t.Helper()
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import numpy").Run() == nil {
			out, err := exec.Command(python,
				append([]string{"-c", "import sys, numpy as np\n" + script}, args...)...).CombinedOutput()
			require.NoError(t, err, "%s", out)
			return
		}
	}
	missing(t, "NumPy")
}
