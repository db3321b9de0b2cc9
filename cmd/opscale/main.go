// Command opscale scales operators from the command line. Run "opscale --help".
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"unicode"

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

// console is the world outside a command.
type console struct {
	in          io.Reader
	out, errOut io.Writer
	isTerminal  bool // errOut is
	memory      budget
	// interruptible returns a context that Ctrl-C ends. Until it is called, Ctrl-C ends the process.
	interruptible func() (context.Context, context.CancelFunc)
}

// command is one verb. setup declares its flags and returns its action.
type command struct {
	name, operand, summary, details string
	setup                           func(*flag.FlagSet) action
}

type action func(c *console, operand string) (exitCode int, err error)

func commands() []command {
	return []command{
		solveCommand, frameCommand, tylerCommand, kroneckerCommand, filterCommand, balanceCommand, brascampLiebCommand,
		exampleCommand, reproduceCommand, versionCommand,
	}
}

func main() {
	info, err := os.Stderr.Stat()
	c := &console{
		in: os.Stdin, out: os.Stdout, errOut: os.Stderr,
		isTerminal:    err == nil && info.Mode()&os.ModeCharDevice != 0,
		interruptible: untilSignal,
		memory:        budget{memoryCap: learnCap(os.DirFS("/"))},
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

func (c *console) dispatch(args []string) (int, error) {
	if len(args) == 0 {
		printOverview(c.errOut)
		return exitBadInput, nil
	}
	name, args := args[0], args[1:]
	if name == "help" || name == "-h" || name == "-help" || name == "--help" {
		if len(args) == 0 {
			printOverview(c.out)
			return exitOK, nil
		}
		name, args = args[0], []string{"--help"}
	}
	if name == "--version" {
		name = "version"
	}
	for _, cmd := range commands() {
		if cmd.name != name {
			continue
		}
		flags := flag.NewFlagSet(name, flag.ContinueOnError)
		act := cmd.setup(flags)
		operand, err := parseArguments(flags, args, cmd.operand)
		if errors.Is(err, flag.ErrHelp) {
			printHelp(c.out, cmd, flags)
			return exitOK, nil
		} else if err != nil {
			return exitBadInput, fmt.Errorf("%w; see opscale %s --help", err, name)
		}
		c.memory.command = name
		return act(c, operand)
	}
	return exitBadInput, fmt.Errorf("unknown command %q; see opscale --help", name)
}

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
