//go:build unix

package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const smallTable = "1,2\n3,4\n"

func folderWithTable(t *testing.T) string {
	folder := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(folder, "in.csv"), []byte(smallTable), 0o644))
	return folder
}

func TestADescriptorIsWrittenWhereItStands(t *testing.T) {
	for _, c := range []struct{ script, want string }{
		{"opscale balance in.csv --history /dev/stdout >> log", `(?s)^earlier\n[^\n]*residual.*converged`},
		{"opscale balance in.csv --history /dev/stderr 2>> log", `^earlier\n.*residual`},
		{"opscale balance in.csv --history /dev/fd/5 5>> log", `^earlier\n.*residual`},
		{
			"{ echo first; opscale balance in.csv --history /dev/stdout; } > log",
			`(?s)^first\n[^\n]*residual.*converged`,
		},
		{"opscale balance in.csv --history /dev/stdout | cat >> log", `(?s)^earlier\n[^\n]*residual.*converged`},
		{"ln -s /dev/stdout o.json; opscale balance in.csv --out o.json >> log", `(?s)^earlier\n.*"scaled".*converged`},
	} {
		folder := folderWithTable(t)
		got := finish(t, shell(t, folder, "echo earlier > log; "+c.script))
		require.Equal(t, exitOK, got.code, got.errOut)
		assert.Regexp(t, c.want, readFile(t, filepath.Join(folder, "log")), c.script)
	}
}

func TestAnOutputNeverReplacesARedirectedFile(t *testing.T) {
	for script, message := range map[string]string{
		"opscale balance - --out in.csv < in.csv":                 "it is the input",
		"opscale balance /dev/stdin --out in.csv < in.csv":        "it is the input",
		"ln in.csv b.csv; opscale balance - --out b.csv < in.csv": "it is the input",
		"opscale balance in.csv --history /dev/stdout >> in.csv":  "it is the input",
		"opscale balance - --history in.csv >> in.csv":            "already goes to it",
		"opscale balance - --history /dev/fd/5 5< in.csv":         "bad file descriptor",
		"opscale balance - --history /dev/fd/99":                  "not an open descriptor",
	} {
		folder := folderWithTable(t)
		requireRefusal(t, message, finish(t, shell(t, folder, script)))
		assert.Equal(t, smallTable, readFile(t, filepath.Join(folder, "in.csv")), script)
	}
}

func TestADanglingLinkIsFollowed(t *testing.T) {
	folder := t.TempDir()
	at := func(name string) string { return filepath.Join(folder, name) }
	require.NoError(t, os.MkdirAll(at("a/b"), 0o700))
	for link, target := range map[string]string{
		"first.json": "second",
		"second":     "deep/../r.json",
		"deep":       "a/b",
		"loop.json":  "loop.json",
		"lost.json":  "absent/r.json",
	} {
		require.NoError(t, os.Symlink(target, at(link)))
	}
	assertRefused(t, "two flags name it", "", "solve", "-", "--out", at("first.json"), "--history", at("a/r.json"))
	assertRefused(t, "too many levels", "", "solve", "-", "--out", at("loop.json"))
	assertRefused(t, "no such file", "", "solve", "-", "--out", at("lost.json"))

	report(t, exitOK, smallStack, "solve", "-", "--out", at("first.json"))
	assert.Contains(t, readFile(t, at("a/r.json")), `"L"`)
	target, err := os.Readlink(at("first.json"))
	require.NoError(t, err)
	assert.Equal(t, "second", target)
}

func TestAnotherUsersFileIsRefusedBeforeTheSolve(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can make files for two users")
	}
	const user = 65534
	folder := folderWithTable(t)
	require.NoError(t, os.Chmod(filepath.Dir(folder), 0o755))
	require.NoError(t, os.Chmod(folder, 0o777|fs.ModeSticky))
	setup := finish(t, shell(t, folder, `set -e; cp "$OPSCALE" opscale; mkdir -m 777 open; mkfifo -m 644 pipe
		touch open/closed.csv open/shared.csv shared.csv own.csv; chown 65534 own.csv
		chmod 755 opscale; chmod 644 in.csv open/closed.csv; chmod 666 shared.csv open/shared.csv`))
	require.Zero(t, setup.code, setup.errOut)
	asUser := func(arguments string) invocation {
		cmd := shell(t, folder, "./opscale balance "+arguments)
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: user, Gid: user}}
		return finish(t, cmd)
	}
	requireRefusal(t, "closed.csv: permission denied", asUser("- --out open/closed.csv"))
	requireRefusal(t, "pipe: permission denied", asUser("- --history pipe"))
	requireRefusal(t, "its folder is sticky", asUser("- --out shared.csv"))
	for _, name := range []string{"own.csv", "new.csv", "open/shared.csv"} {
		got := asUser("in.csv --out " + name)
		assert.Equal(t, exitOK, got.code, got.errOut)
	}
}
