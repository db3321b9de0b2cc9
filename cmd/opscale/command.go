package main

import (
	"errors"
	"flag"
	"fmt"
	"slices"

	"github.com/opscale/opscale/cmd/opscale/internal/memory"
)

// command is one verb.
type command struct {
	name    string
	operand string // such as FILE, or empty if it takes none
	summary string
	details string
	memory  memory.Footprint
	// setup declares the flags, and returns the task that they set.
	setup func(*flag.FlagSet) task
}

// task is one use of a command. The memory check comes between its two steps.
type task struct {
	// input checks the flags, claims the outputs, reads the input and measures it.
	input func(c *console, operand string) (memory.Size, error)
	run   func(c *console) (exitCode int, err error)
}

func commands() []command {
	return []command{
		solveCommand, frameCommand, tylerCommand, kroneckerCommand, filterCommand, balanceCommand, rakeCommand,
		brascampLiebCommand, exampleCommand, reproduceCommand, versionCommand,
	}
}

func (c *console) dispatch(args []string) (int, error) {
	if len(args) == 0 {
		printOverview(c.errOut)
		return exitBadInput, nil
	}
	name, args := args[0], args[1:]
	asksForHelp := slices.Contains([]string{"help", "-h", "-help", "--help"}, name)
	switch {
	case asksForHelp && len(args) == 0:
		printOverview(c.out)
		return exitOK, nil
	case asksForHelp:
		name, args = args[0], []string{"--help"}
	}
	if name == "--version" {
		name = "version"
	}
	for _, cmd := range commands() {
		if cmd.name == name {
			return c.execute(cmd, args)
		}
	}
	return exitBadInput, fmt.Errorf("unknown command %q; see opscale --help", name)
}

// execute is the only way in which a command runs.
func (c *console) execute(cmd command, args []string) (int, error) {
	flags := flag.NewFlagSet(cmd.name, flag.ContinueOnError)
	t := cmd.setup(flags)
	operand, err := parseArguments(flags, args, cmd.operand)
	if errors.Is(err, flag.ErrHelp) {
		printHelp(c.out, cmd, flags)
		return exitOK, nil
	}
	if err != nil {
		return exitBadInput, fmt.Errorf("%w; see opscale %s --help", err, cmd.name)
	}

	c.budget.Command = cmd.name
	c.budget.Footprint = cmd.memory
	size, err := t.input(c, operand)
	if err != nil {
		return exitBadInput, err
	}
	err = c.budget.Admit(size)
	if err != nil {
		return exitBadInput, inFile(operand, err)
	}
	return t.run(c)
}

// noInput is the input of a command that reads nothing, and whose size no flag changes.
func noInput(*console, string) (memory.Size, error) { return memory.Size{}, nil }
