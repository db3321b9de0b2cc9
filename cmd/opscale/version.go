package main

import (
	"cmp"
	"flag"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/opscale/opscale/linalg"
)

// version is set by make dist. Other builds take theirs from the module.
var version string

var versionCommand = command{
	name: "version", summary: "print the version and the kernel in use",
	details: `Prints the version, and the vector kernel chosen for this processor. Setting
OPSCALE_KERNEL to avx2 or go selects a slower one.`,
	setup: func(*flag.FlagSet) task { return task{input: noInput, run: printVersion} },
}

func printVersion(c *console) (int, error) {
	var ofModule string
	info, isKnown := debug.ReadBuildInfo()
	if isKnown {
		ofModule = info.Main.Version
	}
	fmt.Fprintf(c.out, "opscale %s, kernel %s, %s %s/%s\n",
		cmp.Or(version, ofModule, "(devel)"), linalg.Kernel(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return exitOK, nil
}
