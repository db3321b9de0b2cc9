package memory

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

// spare is address space that Go's runtime reserves at its start if it can, and otherwise does without.
// So a ulimit -v that just allows it leaves less for data than a lower one.
const spare = 512 << 20

// limitVariable hands the real ulimit -v to a restarted process.
const limitVariable = "OPSCALE_RESTARTED_UNDER"

// ProcessCap returns the cap on this process. Call it first in main: where the runtime
// has taken most of a ulimit -v for itself, it starts the program again in less.
func ProcessCap() Cap {
	root := os.DirFS("/")
	isRestarted := restoreLimit()
	c := learn(root)
	switch {
	case isRestarted:
		c.Room = min(c.Room, spare) // or a higher limit, which causes no restart, would leave less
	case c.Source == addressSpace.name && c.Room < spare:
		restartWithoutSpare(root)
	}
	return c
}

// restartWithoutSpare replaces the process by one that starts under a limit too low for the spare.
// It returns if that cannot be done. A shell sets that limit, which this process already exceeds.
func restartWithoutSpare(root fs.FS) {
	used := addressSpace.used(root)
	hasSpare := used > 2*spare
	self, err := os.Executable()
	if err != nil || !hasSpare {
		return
	}
	const shell = "/bin/sh"
	script := fmt.Sprintf(`ulimit -S -v %.0f && exec "$0" "$@"`, (used-spare/2)/kB)
	bytes, _ := numberAfter(root, addressSpace.file, addressSpace.key)
	environment := append(os.Environ(), fmt.Sprintf("%s=%.0f", limitVariable, bytes))

	// No release of Go promises to start without the spare, so try it first.
	trial := exec.Command(shell, "-c", script, self, "--help")
	trial.Env = environment
	err = trial.Run()
	if err != nil {
		return
	}
	args := append([]string{shell, "-c", script, self}, os.Args[1:]...)
	_ = syscall.Exec(shell, args, environment) // on failure, this process carries on
}

// restoreLimit gives a restarted process its real limit back, and reports whether this is one.
func restoreLimit() bool {
	bytes, err := strconv.ParseUint(os.Getenv(limitVariable), 10, 64)
	if err != nil {
		return false
	}
	var current syscall.Rlimit
	err = syscall.Getrlimit(syscall.RLIMIT_AS, &current)
	if err == nil {
		current.Cur = bytes
		_ = syscall.Setrlimit(syscall.RLIMIT_AS, &current) // on failure, the lower limit is the one learned
	}
	return true
}
