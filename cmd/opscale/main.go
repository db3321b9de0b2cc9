// Command opscale scales operators from the command line. Run "opscale --help".
//
// Each verb is a [command] in a file of its own, listed in [commands]. Those that solve share a [solver].
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"unicode"

	"github.com/opscale/opscale/cmd/opscale/internal/memory"
	"github.com/opscale/opscale/cmd/opscale/internal/safefile"
	"github.com/opscale/opscale/scaling"
)

// The exit codes are a contract with scripts.
const (
	exitOK          = 0
	exitWriteFailed = 1
	exitBadInput    = 2
	exitNotSolved   = 3
	exitNotScalable = 4
	exitCanceled    = 130
)

func exitCode(status scaling.Status) int {
	switch status {
	case scaling.Converged:
		return exitOK
	case scaling.Invalid:
		return exitBadInput
	case scaling.NotScalable:
		return exitNotScalable
	case scaling.Canceled:
		return exitCanceled
	}
	return exitNotSolved
}

func exitOfWriting(err error) (int, error) {
	if err != nil {
		return exitWriteFailed, err
	}
	return exitOK, nil
}

// console is the world outside a command.
type console struct {
	in          io.Reader
	out, errOut io.Writer
	isTerminal  bool // errOut is
	budget      memory.Budget
	outputs     []safefile.File // the files that the command has claimed
	// interruptible returns a context that Ctrl-C ends. Until it is called, Ctrl-C ends the process.
	interruptible func() (context.Context, context.CancelFunc)
}

func main() {
	budget := memory.Budget{Cap: memory.ProcessCap()}
	info, err := os.Stderr.Stat()
	c := &console{
		in: os.Stdin, out: os.Stdout, errOut: os.Stderr,
		isTerminal:    err == nil && info.Mode()&os.ModeCharDevice != 0,
		budget:        budget,
		interruptible: untilSignal,
	}
	os.Exit(c.run(os.Args[1:]))
}

// untilSignal catches the first Ctrl-C. A second one ends the process at once.
func untilSignal() (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

func (c *console) run(args []string) int {
	code, err := c.dispatch(args)
	if err != nil {
		fmt.Fprintln(c.errOut, "opscale:", printable(err.Error()))
	}
	return code
}

// printable escapes what a terminal would act on, so that a name from the user
// stays text and a message stays on one line.
func printable(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			safe.WriteRune(r)
		} else {
			safe.WriteString(strings.Trim(fmt.Sprintf("%+q", r), "'"))
		}
	}
	return safe.String()
}
