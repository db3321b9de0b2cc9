//go:build unix

package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// TestMain lets the test binary stand in for opscale, for what only a whole process shows.
func TestMain(m *testing.M) {
	if os.Getenv("OPSCALE_TEST_AS_COMMAND") != "" {
		main()
	}
	os.Exit(m.Run())
}

// shell prepares a script, to run in folder, in which opscale is the command.
func shell(t *testing.T, folder, script string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	require.NoError(t, err)
	cmd := exec.Command("/bin/sh", "-c", `opscale() { "$OPSCALE" "$@"; }; `+script)
	cmd.Dir = folder
	cmd.Env = append(os.Environ(), "OPSCALE_TEST_AS_COMMAND=1", "OPSCALE="+self, "GORACE=atexit_sleep_ms=0")
	return cmd
}

func finish(t *testing.T, cmd *exec.Cmd) invocation {
	t.Helper()
	var out, errOut strings.Builder
	cmd.Stdout, cmd.Stderr = &out, &errOut
	err := cmd.Run()
	require.NotNil(t, cmd.ProcessState, err)
	return invocation{cmd.ProcessState.ExitCode(), out.String(), errOut.String()}
}

// requireRefusal tells a refusal from a stack trace, which also exits with 2.
func requireRefusal(t *testing.T, pattern string, got invocation) {
	t.Helper()
	require.Equal(t, exitBadInput, got.code, got.errOut)
	require.Regexp(t, `^opscale: .*`+pattern+`.*\n$`, got.errOut)
	require.Empty(t, got.out)
}
